// Takes each fetch through the pool and on to the producer. Threads finish in any order; their results
// are released in the order fetched.
import { awaitedLater, Bell, Sequence } from '../base/async';
import { sum } from '../base/collections';
import type { Lifetime } from '../base/lifetime';
import { asBuffer } from '../base/slabs';
import type { Cluster } from '../kafka/cluster';
import { checkpointIn, type FetchSize, type Piece } from '../kafka/fetch/fetcher';
import type { Checkpoint } from '../kafka/partitions';
import type { Pipeline } from '../pipeline/file/load';
import { readClock } from '../sql/context';
import type { AckRate } from './ack-rate';
import type { Delivery, Trial } from './delivery';
import type { Progress } from './health/progress';
import type { Notice } from './notice';
import type { Routes } from './outputs/routes';
import type { Plans } from './plans';
import type { Pool } from './pool';
import type { Stats } from './stats';
import { RecordError, type Job, type Outcome, type Task, type TaskPiece } from './task';
import { SMALLEST_FETCH_BYTES, TaskSizes } from './task-sizes';

export interface Machinery {
  readonly pipeline: Pipeline;
  readonly cluster: Cluster;
  readonly pool: Pool;
  readonly job: Notice<Job>;
  readonly plans: Plans;
  readonly routes: Routes;
  readonly stats: Stats;
  readonly progress: Progress;
  readonly ackRate: AckRate;
}

interface Computed {
  readonly task: Task;
  readonly outcome: Outcome;
  readonly routesVersion: number;
}

/** One on its way to the broker while the next is fetched. At the end of the log, more would each hold less. */
const OWN_ROUNDS = 2;
/** How long one task's output should take to write, unless transactions must be shorter. */
const WRITE_MS = 1000;

export class Rounds {
  private readonly releases = new Sequence();
  private readonly changed = new Bell();
  private lastWritten: Promise<unknown> = Promise.resolve();
  private inFlight = 0;
  private isBehind = true;
  private computing = 0;
  private writing = 0;
  private readonly sizes: TaskSizes;

  /** What was fetched is still seen through after `intake` has ended, unless it needs the registry. */
  constructor(
    private readonly machinery: Machinery,
    private readonly delivery: Delivery,
    private readonly lifetime: Lifetime,
    private readonly intake: Lifetime,
    private readonly onFailure: (error: unknown) => void,
  ) {
    const { ackRate, pipeline } = machinery;
    const writeMs = Math.min(WRITE_MS, pipeline.kafka.transactionTimeoutMs / 10);
    this.sizes = new TaskSizes(() => (ackRate.bytesPerSecond * writeMs) / 1000);
  }

  get waitingFor(): string {
    if (this.computing > 0) return 'the threads have not finished their records';
    return this.writing > 0
      ? 'the brokers have not acknowledged the output'
      : 'the brokers have not answered a fetch or a commit';
  }

  async room(): Promise<FetchSize> {
    const isOutputBackedUp = (): boolean => this.writing > 0 && this.sizes.isLimitedByOutput;
    await this.changed.until(
      () =>
        this.inFlight < OWN_ROUNDS || (this.isBehind && this.machinery.pool.hasRoom && !isOutputBackedUp()),
    );
    return this.sizes.nextFetch();
  }

  add(frame: Buffer, fetched: readonly Piece[]): void {
    const { cluster, progress, pool, pipeline } = this.machinery;
    const pieces = fetched.map((piece) => ({
      ...piece,
      partitionCount: cluster.partitionCount(piece.topic),
    }));
    const fetchedAt = performance.now();
    progress.sawEnds(
      pieces.map(({ topic, partition, endOffset }) => ({ topic, partition, offset: endOffset })),
    );
    this.inFlight++;
    pool.rounds++;
    this.isBehind = frame.length > SMALLEST_FETCH_BYTES || pieces.some(({ to, endOffset }) => to < endOffset);
    const first = awaitedLater(this.compute(frame, pieces));
    this.releases
      .add(() => this.release(first, fetchedAt))
      .then(({ written }) => written)
      .finally(() => pool.rounds--)
      .then(() => {
        pool.onLatency?.(pipeline.name, (performance.now() - fetchedAt) / 1000);
        this.inFlight--;
        this.changed.ring();
      }, this.onFailure);
  }

  /** Counts these as done, after all that was fetched before. */
  async skipTo(reached: readonly Checkpoint[]): Promise<void> {
    await this.releases.add(() => {
      this.lastWritten = awaitedLater(this.delivery.write({ batches: [], reached }));
    });
    await this.lastWritten;
  }

  /** Resolves when all that was added so far is acknowledged. After a failure, it waits for what came before that. */
  async drained(): Promise<void> {
    await this.releases.finished().finally(() => this.lastWritten);
  }

  private async compute(frame: Buffer, pieces: readonly TaskPiece[]): Promise<Computed> {
    const { pool, job, plans, routes } = this.machinery;
    const slab = pool.slabs.take(this.sizes.spaceFor(bytesIn(pieces)));
    const task = {
      job,
      plans: plans.notice,
      routes: routes.current(),
      frame,
      pieces,
      space: Buffer.from(slab.buffer),
      maxOutputBytes: this.sizes.maxOutputBytes,
      now: readClock(),
    };
    const routesVersion = routes.version;
    this.computing++;
    const outcome = await this.lifetime.race(pool.run(task, this.lifetime)).finally(() => this.computing--);
    return { task, outcome, routesVersion };
  }

  /** What a thread left undone is done here, in its turn. */
  private async release(first: Promise<Computed>, fetchedAt: number): Promise<{ written: Promise<unknown> }> {
    const { pool, plans } = this.machinery;
    for (let computed = await first; ;) {
      const { task, outcome } = computed;
      const { pieces } = task;
      const { stop } = outcome;
      const frame = asBuffer(task.frame);
      const isCurrent = !outcome.brokeLimits || (await this.usedPresentLimits(computed, fetchedAt));
      const written = isCurrent && (this.lastWritten = awaitedLater(this.write(task, outcome)));
      if (!written || (outcome.trial && !(await written))) {
        pool.slabs.giveBack(task.space);
        computed = await this.compute(frame, pieces);
        continue;
      }
      if (!stop) {
        pool.slabs.giveBack(frame);
        return { written };
      }
      const piece = pieces[stop.piece];
      if (stop.reason === 'failed') throw new RecordError(stop.failure);
      if (stop.reason === 'needs-plan') await this.intake.race(plans.ensure(piece.topic, stop.key));
      await written;
      computed = await this.compute(frame, [
        { ...piece, from: stop.offset },
        ...pieces.slice(stop.piece + 1),
      ]);
    }
  }

  /** An operator may have raised a limit, so a record is bad only by settings that were read after it was fetched. */
  private async usedPresentLimits({ routesVersion }: Computed, fetchedAt: number): Promise<boolean> {
    const { routes } = this.machinery;
    await routes.refreshSince(fetchedAt, this.lifetime);
    return routes.version === routesVersion;
  }

  /** False if the broker refused the record that was on trial. Nothing is written then. */
  private async write({ pieces, routes, space }: Task, outcome: Outcome): Promise<boolean> {
    const { pool, stats, ackRate } = this.machinery;
    const { stop, counts, failures } = outcome;
    const done = stop ? [...pieces.slice(0, stop.piece), { ...pieces[stop.piece], to: stop.offset }] : pieces;
    const reached = done.map((piece) => checkpointIn(piece, piece.to));
    const all = outcome.batches.map(({ route, partition, bytes }) => ({
      route,
      topic: routes[route].topic,
      partition,
      records: asBuffer(bytes instanceof Uint8Array ? bytes : space.subarray(...bytes)),
    }));
    const bytes = sum(all.map(({ records }) => records.length));
    this.sizes.learn(bytesIn(pieces), bytes, outcome);
    this.machinery.routes.checkRetention(all);

    const { record = '', routes: doubted = [] } = outcome.trial ?? {};
    const trial: Trial | undefined = outcome.trial && {
      batches: all.filter(({ route }) => doubted.includes(route)),
      onVerdict: (batch, refusal) => this.machinery.routes.noteTrial(record, batch, !refusal),
    };
    const batches = trial ? all.filter(({ route }) => !doubted.includes(route)) : all;
    const sentAt = performance.now();
    const onVisible = (): void => stats.count({ counts, failures });
    this.writing++;
    const isWritten = await this.delivery.write({ batches, reached, onVisible }, trial);
    this.writing--;
    if (!isWritten) return false;
    if (bytes > 0) ackRate.record(bytes, sentAt);
    pool.slabs.giveBack(space);
    return true;
  }
}

function bytesIn(pieces: readonly Piece[]): number {
  return sum(pieces.map(({ start, end }) => end - start));
}
