// One unbroken run of fetching, transforming and producing, from the committed offsets on. Whatever
// leaves its state in doubt ends it, and the runner starts another.
import { awaitedLater } from '../base/async';
import { TidemillError } from '../base/errors';
import { Ended, type Lifetime } from '../base/lifetime';
import { Fetcher } from '../kafka/fetcher';
import type { Membership } from '../kafka/group/membership';
import { GroupOffsets } from '../kafka/group/offsets';
import { byName, nameOf, type Position, type TopicPartition } from '../kafka/partitions';
import { findOffsets } from '../kafka/topics';
import type { TransactionConfig } from '../kafka/transactions';
import { commitPace } from './commit-pace';
import { Delivery } from './delivery';
import { Rounds, type Machinery } from './rounds';

export interface FlowParts extends Machinery {
  readonly membership: Membership;
  readonly transactional?: TransactionConfig;
  /** Under `--until-end`, where each partition ends. */
  readonly ends?: ReadonlyMap<string, Position>;
}

interface Stages {
  readonly fetcher: Fetcher;
  readonly rounds: Rounds;
  readonly delivery: Delivery;
}

export class Flow {
  private readonly lifetime: Lifetime;
  /** Ends first, so that what is in flight can still be written and committed. */
  private readonly intake: Lifetime;
  private readonly offsets: GroupOffsets;
  private readonly stages: Promise<Stages>;
  /** Each partition maps to the call that added it, so that a late answer to an earlier one is ignored. */
  private readonly wanted = new Map<string, unknown>();
  private failure?: unknown;

  constructor(
    private readonly parts: FlowParts,
    parent: Lifetime,
  ) {
    this.lifetime = parent.child();
    this.intake = this.lifetime.child();
    this.offsets = new GroupOffsets(parts.cluster, parts.pipeline.name, this.lifetime);
    this.stages = awaitedLater(this.intake.race(this.open()));
    this.stages.catch(this.fail);
  }

  /** Settles after `stop`, `abandon` or a failure, once all that can be committed is. */
  async run(): Promise<void> {
    await new Promise<void>((resolve) => this.intake.onEnd(resolve));
    const stages = await this.stages.catch(this.fail);
    await stages?.rounds.drained().catch(this.fail);
    await stages?.delivery.commit().catch(this.fail);
    this.lifetime.end();
    if (this.failure) throw this.failure;
  }

  stop(): void {
    this.intake.end();
  }

  /** Nothing more is written or committed. */
  abandon(reason: Error): void {
    this.failure ??= reason;
    this.lifetime.end();
  }

  add(partitions: readonly TopicPartition[]): void {
    for (const place of partitions) this.wanted.set(nameOf(place), partitions);
    if (partitions.length > 0) this.startReading(partitions).catch(this.fail);
  }

  /** Resolves when nothing more of these will be written or committed. The others flow on meanwhile. */
  async release(partitions: readonly TopicPartition[]): Promise<void> {
    for (const place of partitions) this.wanted.delete(nameOf(place));
    try {
      (await this.stages).fetcher.remove(partitions);
      await this.commit();
    } catch {
      await new Promise<void>((resolve) => this.lifetime.onEnd(resolve));
    }
  }

  /** All that has been fetched so far. */
  async commit(): Promise<void> {
    try {
      const { rounds, delivery } = await this.stages;
      await rounds.drained();
      await delivery.commit();
    } catch (error) {
      this.fail(error);
      throw error;
    }
  }

  private readonly fail = (error: unknown): undefined => {
    if (!(error instanceof Ended)) this.failure ??= error;
    this.intake.end();
  };

  private async open(): Promise<Stages> {
    const { parts, lifetime, intake, offsets } = this;
    const { cluster, membership, transactional, pool, pipeline, stats } = parts;
    const onFailure = (error: unknown): void => this.fail(error);
    const delivery = await Delivery.open(
      { cluster, membership, offsets, lifetime, onFailure, pace: commitPace(pipeline, stats) },
      transactional,
    );
    const rounds = new Rounds(parts, delivery, lifetime, intake, onFailure);
    const fetcher = new Fetcher(cluster, intake, pool.slabs, {
      room: () => rounds.room(),
      receive: (frame, pieces) => rounds.add(frame, pieces),
      outOfRange: (position) => this.replaceLost(position, rounds),
      fail: onFailure,
    });
    return { fetcher, rounds, delivery };
  }

  private async startReading(partitions: readonly TopicPartition[]): Promise<void> {
    const { cluster, stats, ends } = this.parts;
    const { fetcher, rounds } = await this.stages;
    const committed = byName(await this.offsets.read(partitions));
    const fresh = await findOffsets(
      cluster,
      partitions.filter((place) => !committed.has(nameOf(place))),
      'earliest',
      this.intake,
    );
    const isWanted = (place: TopicPartition): boolean => this.wanted.get(nameOf(place)) === partitions;
    // Committed at once, so that a later loss to retention shows as one.
    if (fresh.some(isWanted)) rounds.skipTo(fresh.filter(isWanted)).catch(this.fail);

    for (let position of [...committed.values(), ...fresh]) {
      const stopAt = ends ? (ends.get(nameOf(position))?.offset ?? 0) : Infinity;
      if (position.offset > stopAt)
        position = { ...position, offset: await this.replaceLost(position, rounds) };
      if (!isWanted(position)) continue;
      stats.assigned(position);
      fetcher.add(position, stopAt);
    }
  }

  /** Returns the same offset if the partition does have it. */
  private async replaceLost(position: Position, rounds: Rounds): Promise<number> {
    const { cluster, pipeline } = this.parts;
    const { offset } = position;
    const owner = this.wanted.get(nameOf(position));
    const [{ offset: first }] = await findOffsets(cluster, [position], 'earliest', this.intake);
    const [{ offset: end }] = await findOffsets(cluster, [position], 'written', this.intake);
    if ((offset >= first && offset <= end) || !owner || this.wanted.get(nameOf(position)) !== owner)
      return offset;
    const problem =
      offset < first
        ? `offsets ${offset} to ${first - 1} of ${nameOf(position)} were deleted before they were read`
        : `${nameOf(position)} ends at ${end}, before the group's offset ${offset}, so it was made anew or has lost records`;
    if (pipeline.onDataLoss === 'fail')
      throw new TidemillError(
        'OFFSET_OUT_OF_RANGE',
        `${problem}; to go on from ${first}, set onDataLoss: skip`,
      );
    this.lifetime.log.error({ code: 'OFFSET_OUT_OF_RANGE' }, `${problem}; going on from ${first}`);
    rounds.skipTo([{ ...position, offset: first }]).catch(this.fail);
    this.parts.stats.released([position]);
    this.parts.stats.assigned({ ...position, offset: first });
    return first;
  }
}
