// One unbroken run of fetching, transforming and producing, which starts from the committed offsets. Any
// error that leaves its state uncertain ends it, and the runner starts another.
import { markHandled } from '../base/async';
import { LifetimeEnded, type Lifetime } from '../base/lifetime';
import { Fetcher } from '../kafka/fetch/fetcher';
import type { Membership } from '../kafka/group/membership';
import { GroupOffsets } from '../kafka/group/offsets';
import { findOffsets } from '../kafka/list-offsets';
import { nameOf, type Checkpoint, type Position, type TopicPartition } from '../kafka/partitions';
import type { TransactionConfig } from '../kafka/transactions';
import { commitPace } from './commit-pace';
import { Delivery } from './delivery';
import { startPartitions, type StartContext } from './inputs/start-positions';
import type { EndOffsets } from './inputs/until-end';
import { OrderedDispatcher, type DispatcherContext } from './ordered-dispatcher';

export interface RunnerContext extends DispatcherContext, StartContext {
  readonly membership: Membership;
  /** Ends when the pipeline starts to stop. */
  readonly running: Lifetime;
  readonly transactional?: TransactionConfig;
  /** The offsets to stop at, under `--until-end`. */
  readonly ends?: EndOffsets;
}

interface Stages {
  readonly fetcher: Fetcher;
  readonly dispatcher: OrderedDispatcher;
  readonly delivery: Delivery;
}

export class ProcessingLoop {
  private readonly lifetime: Lifetime;
  /** This ends before `lifetime`, so that records in flight can still be written and committed. */
  private readonly fetching: Lifetime;
  private readonly offsets: GroupOffsets;
  private readonly stages: Promise<Stages>;
  /**
   * The partitions to read. `addedBy` identifies the call of `add`, so that an earlier call's late lookup is
   * ignored.
   */
  private readonly wanted = new Map<string, TopicPartition & { readonly addedBy: unknown }>();
  private dispatcher?: OrderedDispatcher;
  private failure?: unknown;

  constructor(
    private readonly context: RunnerContext,
    parent: Lifetime,
  ) {
    this.lifetime = parent.child();
    this.fetching = this.lifetime.child();
    this.offsets = new GroupOffsets(context.cluster, context.pipeline.name, this.lifetime);
    this.stages = markHandled(this.fetching.race(this.open()));
    this.stages.catch(this.fail);
  }

  /** The likeliest reason why the loop is not committing, for the log. */
  get waitingFor(): string | undefined {
    return this.dispatcher?.waitingFor;
  }

  /** Settles after `stop`, `abandon` or a failure, once everything that can be committed has been. */
  async run(): Promise<void> {
    await new Promise<void>((resolve) => this.fetching.onEnd(resolve));
    const stages = await this.stages.catch(this.fail);
    await stages?.dispatcher.drained().catch(this.fail);
    await stages?.delivery.commit().catch(this.fail);
    this.lifetime.end();
    if (this.failure) throw this.failure;
  }

  /**
   * Stops fetching, but still writes and commits the records in flight. If there is a reason, `run` rejects
   * with it.
   */
  stop(reason?: Error): void {
    this.fail(reason);
  }

  /** Stops at once, and writes and commits nothing more. */
  abandon(reason: Error): void {
    this.failure ??= reason;
    this.lifetime.end();
  }

  add(partitions: readonly TopicPartition[]): void {
    const { cluster } = this.context;
    const known = partitions.filter((partition) => cluster.partition(partition));
    // The group's leader may have seen a new partition before this copy has. Waiting for it holds up no other.
    const unknown = partitions.filter((partition) => !cluster.partition(partition));
    for (const group of [known, unknown]) {
      for (const partition of group) this.wanted.set(nameOf(partition), { ...partition, addedBy: group });
      if (group.length > 0) this.startReading(group).catch(this.fail);
    }
  }

  /** Resolves when no more records of these partitions will be written or committed. Other partitions keep running. */
  async release(partitions: readonly TopicPartition[]): Promise<void> {
    try {
      await this.stopReading(partitions);
      await this.commit();
    } catch {
      await new Promise<void>((resolve) => this.lifetime.onEnd(resolve));
    }
  }

  /** Stops reading a topic that was deleted. */
  dropTopic(topic: string): void {
    this.stopReading([...this.wanted.values()].filter((one) => one.topic === topic)).catch(this.fail);
  }

  /** Stops committing the old offsets of a topic that was recreated. */
  discardOffsets(topic: string): void {
    this.stages.then(({ delivery }) => delivery.discardOffsets(topic), this.fail);
  }

  /** Waits for the output of all records fetched so far, and commits their offsets. */
  async commit(): Promise<void> {
    try {
      const { dispatcher, delivery } = await this.stages;
      await dispatcher.drained();
      await delivery.commit();
    } catch (error) {
      this.fail(error);
      throw error;
    }
  }

  private readonly fail = (error: unknown): undefined => {
    if (!(error instanceof LifetimeEnded)) this.failure ??= error;
    this.fetching.end();
  };

  private async open(): Promise<Stages> {
    const { context, lifetime, fetching, offsets } = this;
    const { cluster, progress, transactional, pool, pipeline, dataLoss } = context;
    const onFailure = (error: unknown): void => this.fail(error);
    const pace = commitPace(pipeline, progress);
    const delivery = await Delivery.open({ ...context, offsets, lifetime, onFailure, pace }, transactional);
    const dispatcher = new OrderedDispatcher(context, delivery, lifetime, fetching, onFailure);
    this.dispatcher = dispatcher;
    const fetcher = new Fetcher(cluster, fetching, pool.buffers, {
      waitForCapacity: () => dispatcher.waitForCapacity(),
      receive: (frame, partitions) => dispatcher.add(frame, partitions),
      outOfRange: (position) => this.resetIfOutOfRange(position, dispatcher),
      truncated: (position, truncatedTo) => {
        dataLoss.truncated(position, truncatedTo.offset);
        this.resumeAt(truncatedTo, dispatcher);
      },
      fail: onFailure,
    });
    return { fetcher, dispatcher, delivery };
  }

  private async startReading(partitions: readonly TopicPartition[]): Promise<void> {
    const { cluster, progress, ends } = this.context;
    const { fetcher, dispatcher } = await this.stages;
    const isWanted = (one: TopicPartition): boolean =>
      this.wanted.get(nameOf(one))?.addedBy === partitions && cluster.topic(one.topic) !== undefined;
    await this.waitForMetadata(() => partitions.filter(isWanted));
    const start = async (checkpoint: Checkpoint): Promise<void> => {
      const stopAt = ends?.of(checkpoint) ?? Infinity;
      progress.markStarted(checkpoint);
      // An offset past `stopAt` is never fetched, so no broker would report that it is out of range.
      const offset =
        checkpoint.offset > stopAt ? await this.resetIfOutOfRange(checkpoint, dispatcher) : checkpoint.offset;
      const leaderEpoch = offset === checkpoint.offset ? checkpoint.leaderEpoch : undefined;
      if (isWanted(checkpoint)) fetcher.add({ ...checkpoint, offset, leaderEpoch }, stopAt);
    };
    await startPartitions(this.context, this.offsets, partitions, this.fetching, {
      isWanted,
      start: (checkpoint) => void start(checkpoint).catch(this.fail),
      commit: (checkpoints) => void dispatcher.skipTo(checkpoints).catch(this.fail),
    });
  }

  /** Until the metadata has all of these partitions. One that was deleted is soon revoked, and so leaves the list. */
  private waitForMetadata(partitions: () => readonly TopicPartition[]): Promise<void> {
    const { cluster } = this.context;
    const findUnknown = (): TopicPartition | undefined => partitions().find((one) => !cluster.partition(one));
    return this.fetching.retry('look up new partitions', async () => {
      if (findUnknown()) await cluster.refresh();
      const unknown = findUnknown();
      if (unknown) throw cluster.noLeaderError(unknown);
    });
  }

  private async stopReading(partitions: readonly TopicPartition[]): Promise<void> {
    for (const partition of partitions) this.wanted.delete(nameOf(partition));
    (await this.stages).fetcher.remove(partitions);
  }

  /**
   * Reports data loss and returns the log start offset. If the offset is in range after all, it returns that
   * offset.
   */
  private async resetIfOutOfRange(position: Position, dispatcher: OrderedDispatcher): Promise<number> {
    const { cluster, dataLoss } = this.context;
    const { topic, partition, offset } = position;
    const owner = this.wanted.get(nameOf(position));
    const [first] = await findOffsets(cluster, [position], 'earliest', this.fetching);
    const [end] = await findOffsets(cluster, [position], 'written', this.fetching);
    if (!first || !end || (offset >= first.offset && offset <= end.offset)) return offset;
    // If the topic was recreated, this lookup reports that loss instead, which ends this processing loop.
    await this.fetching.retry('look up topic ids', () => cluster.confirmWithAllBrokers([topic]));
    if (!owner || this.wanted.get(nameOf(position)) !== owner) return offset;
    dataLoss.outOfRange(position, first.offset, end.offset);
    this.resumeAt({ topic, partition, offset: first.offset, topicId: cluster.topic(topic)?.id }, dispatcher);
    return first.offset;
  }

  private resumeAt(checkpoint: Checkpoint, dispatcher: OrderedDispatcher): void {
    dispatcher.skipTo([checkpoint]).catch(this.fail);
    this.context.progress.markRestarted(checkpoint);
  }
}
