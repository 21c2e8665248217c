// Takes each fetch through the pool and on to the producer. Threads finish in any order; their results
// are released in the order fetched.
import { awaitedLater, Bell, Sequence } from '../base/async';
import { sum } from '../base/collections';
import type { Lifetime } from '../base/lifetime';
import { asBuffer } from '../base/slabs';
import type { Cluster } from '../kafka/cluster';
import type { FetchSize, Piece } from '../kafka/fetcher';
import type { Position } from '../kafka/partitions';
import type { Pipeline } from '../pipeline/file/load';
import { readClock } from '../sql/context';
import type { Delivery } from './delivery';
import type { Notice } from './notice';
import type { Plans } from './plans';
import type { Pool } from './pool';
import type { Routes } from './routes';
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
}

/** One on its way to the broker while the next is fetched. At the end of the log, more would each hold less. */
const OWN_ROUNDS = 2;

export class Rounds {
  private readonly releases = new Sequence();
  private readonly changed = new Bell();
  private lastWritten: Promise<void> = Promise.resolve();
  private inFlight = 0;
  private isBehind = true;
  private readonly sizes = new TaskSizes();

  /** What was fetched is still seen through after `intake` has ended, unless it needs the registry. */
  constructor(
    private readonly machinery: Machinery,
    private readonly delivery: Delivery,
    private readonly lifetime: Lifetime,
    private readonly intake: Lifetime,
    private readonly onFailure: (error: unknown) => void,
  ) {}

  async room(): Promise<FetchSize> {
    await this.changed.until(
      () => this.inFlight < OWN_ROUNDS || (this.isBehind && this.machinery.pool.hasRoom),
    );
    return this.sizes.nextFetch();
  }

  add(frame: Buffer, fetched: readonly Piece[]): void {
    const { cluster, stats, pool, pipeline } = this.machinery;
    const pieces = fetched.map((piece) => ({
      ...piece,
      partitionCount: cluster.partitionCount(piece.topic),
    }));
    const fetchedAt = performance.now();
    stats.fetched(pieces);
    this.inFlight++;
    pool.rounds++;
    this.isBehind = frame.length > SMALLEST_FETCH_BYTES || pieces.some(({ to, endOffset }) => to < endOffset);
    const first = awaitedLater(this.compute(frame, pieces));
    this.releases
      .add(() => this.release(first))
      .then(({ written }) => written)
      .finally(() => pool.rounds--)
      .then(() => {
        pool.onLatency?.(pipeline.name, (performance.now() - fetchedAt) / 1000);
        this.inFlight--;
        this.changed.ring();
      }, this.onFailure);
  }

  /** Counts these as done, after all that was fetched before. */
  skipTo(positions: readonly Position[]): Promise<void> {
    return this.releases
      .add(() => {
        this.lastWritten = awaitedLater(
          this.delivery.write([], positions).then(() => this.machinery.stats.reached(positions)),
        );
      })
      .then(() => this.lastWritten);
  }

  /** Resolves when all that was added so far is acknowledged. After a failure, it waits for what came before that. */
  async drained(): Promise<void> {
    await this.releases.finished().finally(() => this.lastWritten);
  }

  private async compute(frame: Buffer, pieces: readonly TaskPiece[]): Promise<[Task, Outcome]> {
    const { pool, job, plans, routes } = this.machinery;
    const slab = pool.slabs.take(this.sizes.spaceFor(bytesIn(pieces)));
    const space = Buffer.from(slab.buffer);
    const task = {
      job,
      plans: plans.notice,
      routes: routes.current(),
      frame,
      pieces,
      space,
      now: readClock(),
    };
    return [task, await this.lifetime.race(pool.run(task, this.lifetime))];
  }

  /** What a thread left undone is done here, in its turn. */
  private async release(first: Promise<[Task, Outcome]>): Promise<{ written: Promise<void> }> {
    for (let [task, outcome] = await first; ;) {
      const { frame, pieces } = task;
      const { stop } = outcome;
      const written = (this.lastWritten = awaitedLater(this.write(task, outcome)));
      if (!stop) {
        this.machinery.pool.slabs.giveBack(frame);
        return { written };
      }
      const piece = pieces[stop.piece];
      if (stop.reason === 'failed') throw new RecordError(stop.failure);
      if (stop.reason === 'needs-plan')
        await this.intake.race(this.machinery.plans.ensure(piece.topic, stop.key));
      await written;
      [task, outcome] = await this.compute(asBuffer(frame), [
        { ...piece, from: stop.offset },
        ...pieces.slice(stop.piece + 1),
      ]);
    }
  }

  private async write({ pieces, routes, space }: Task, outcome: Outcome): Promise<void> {
    const { stop } = outcome;
    const done = stop ? [...pieces.slice(0, stop.piece), { ...pieces[stop.piece], to: stop.offset }] : pieces;
    const reached = done.map(({ topic, partition, to }) => ({ topic, partition, offset: to }));
    const batches = outcome.batches.map(({ route, partition, bytes }) => ({
      topic: routes[route].topic,
      partition,
      records: asBuffer(bytes instanceof Uint8Array ? bytes : space.subarray(...bytes)),
    }));
    this.sizes.learn(bytesIn(pieces), sum(batches.map(({ records }) => records.length)), outcome);
    await this.delivery.write(batches, reached);
    this.machinery.pool.slabs.giveBack(space);
    this.machinery.stats.count(outcome);
    this.machinery.stats.reached(reached);
  }
}

function bytesIn(pieces: readonly Piece[]): number {
  return sum(pieces.map(({ start, end }) => end - start));
}
