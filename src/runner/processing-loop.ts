// One unbroken run of fetching, transforming and producing, from the committed offsets on. Whatever
// leaves its state in doubt ends it, and the runner starts another.
import { awaitedLater } from '../base/async';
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
  /** Under `--until-end`. */
  readonly ends?: EndOffsets;
}

interface Stages {
  readonly fetcher: Fetcher;
  readonly dispatcher: OrderedDispatcher;
  readonly delivery: Delivery;
}

export class ProcessingLoop {
  private readonly lifetime: Lifetime;
  /** Ends first, so that what is in flight can still be written and committed. */
  private readonly fetching: Lifetime;
  private readonly offsets: GroupOffsets;
  private readonly stages: Promise<Stages>;
  /** Each partition has the call that added it, so that a late answer to an earlier one is ignored. */
  private readonly wanted = new Map<string, TopicPartition & { readonly call: unknown }>();
  private dispatcher?: OrderedDispatcher;
  private failure?: unknown;

  constructor(
    private readonly context: RunnerContext,
    parent: Lifetime,
  ) {
    this.lifetime = parent.child();
    this.fetching = this.lifetime.child();
    this.offsets = new GroupOffsets(context.cluster, context.pipeline.name, this.lifetime);
    this.stages = awaitedLater(this.fetching.race(this.open()));
    this.stages.catch(this.fail);
  }

  /** What keeps it from committing, as far as it can tell. */
  get waitingFor(): string | undefined {
    return this.dispatcher?.waitingFor;
  }

  /** Settles after `stop`, `abandon` or a failure, once all that can be committed is. */
  async run(): Promise<void> {
    await new Promise<void>((resolve) => this.fetching.onEnd(resolve));
    const stages = await this.stages.catch(this.fail);
    await stages?.dispatcher.drained().catch(this.fail);
    await stages?.delivery.commit().catch(this.fail);
    this.lifetime.end();
    if (this.failure) throw this.failure;
  }

  /** What is in flight is still written and committed. With a reason, `run` then rejects. */
  stop(reason?: Error): void {
    this.fail(reason);
  }

  /** Nothing more is written or committed. */
  abandon(reason: Error): void {
    this.failure ??= reason;
    this.lifetime.end();
  }

  add(partitions: readonly TopicPartition[]): void {
    const existing = partitions.filter((partition) => this.context.cluster.partition(partition));
    for (const partition of existing) this.wanted.set(nameOf(partition), { ...partition, call: existing });
    if (existing.length > 0) this.startReading(existing).catch(this.fail);
  }

  /** Resolves when nothing more of these will be written or committed. The others flow on meanwhile. */
  async release(partitions: readonly TopicPartition[]): Promise<void> {
    try {
      await this.stopReading(partitions);
      await this.commit();
    } catch {
      await new Promise<void>((resolve) => this.lifetime.onEnd(resolve));
    }
  }

  /** For a topic that was deleted. */
  dropTopic(topic: string): void {
    this.stopReading([...this.wanted.values()].filter((one) => one.topic === topic)).catch(this.fail);
  }

  /** For a topic that was made anew. */
  discardOffsets(topic: string): void {
    this.stages.then(({ delivery }) => delivery.discardOffsets(topic), this.fail);
  }

  /** All that has been fetched so far. */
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
      room: () => dispatcher.room(),
      receive: (frame, partitions) => dispatcher.add(frame, partitions),
      outOfRange: (position) => this.replaceLost(position, dispatcher),
      truncated: (position, truncatedTo) => {
        dataLoss.truncated(position, truncatedTo.offset);
        this.resumeAt(truncatedTo, dispatcher);
      },
      fail: onFailure,
    });
    return { fetcher, dispatcher, delivery };
  }

  private async startReading(partitions: readonly TopicPartition[]): Promise<void> {
    const { progress, ends } = this.context;
    const { fetcher, dispatcher } = await this.stages;
    const isWanted = (one: TopicPartition): boolean => this.wanted.get(nameOf(one))?.call === partitions;
    const start = async (checkpoint: Checkpoint): Promise<void> => {
      const stopAt = ends?.of(checkpoint) ?? Infinity;
      progress.started(checkpoint);
      // No fetch would be made, and so none would show that the offset is not in the log.
      const offset =
        checkpoint.offset > stopAt ? await this.replaceLost(checkpoint, dispatcher) : checkpoint.offset;
      const leaderEpoch = offset === checkpoint.offset ? checkpoint.leaderEpoch : undefined;
      if (isWanted(checkpoint)) fetcher.add({ ...checkpoint, offset, leaderEpoch }, stopAt);
    };
    await startPartitions(this.context, this.offsets, partitions, this.fetching, {
      isWanted,
      start: (checkpoint) => void start(checkpoint).catch(this.fail),
      commit: (checkpoints) => void dispatcher.skipTo(checkpoints).catch(this.fail),
    });
  }

  private async stopReading(partitions: readonly TopicPartition[]): Promise<void> {
    for (const partition of partitions) this.wanted.delete(nameOf(partition));
    (await this.stages).fetcher.remove(partitions);
  }

  /** Returns the same offset if the partition does have it. */
  private async replaceLost(position: Position, dispatcher: OrderedDispatcher): Promise<number> {
    const { cluster, dataLoss } = this.context;
    const { topic, partition, offset } = position;
    const owner = this.wanted.get(nameOf(position));
    const [first] = await findOffsets(cluster, [position], 'earliest', this.fetching);
    const [end] = await findOffsets(cluster, [position], 'written', this.fetching);
    if (!first || !end || (offset >= first.offset && offset <= end.offset)) return offset;
    // If the topic was made anew, that is the loss to report, and it ends this flow.
    await this.fetching.retry('look up topic ids', () => cluster.confirm([topic]));
    if (!owner || this.wanted.get(nameOf(position)) !== owner) return offset;
    dataLoss.outOfRange(position, first.offset, end.offset);
    this.resumeAt({ topic, partition, offset: first.offset, topicId: cluster.topic(topic)?.id }, dispatcher);
    return first.offset;
  }

  private resumeAt(checkpoint: Checkpoint, dispatcher: OrderedDispatcher): void {
    dispatcher.skipTo([checkpoint]).catch(this.fail);
    this.context.progress.restarted(checkpoint);
  }
}
