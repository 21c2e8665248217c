// What is known of the brokers, and of who leads each partition.
import { shared } from '../base/async';
import { groupBy, range } from '../base/collections';
import { PassingFault, type Lifetime } from '../base/lifetime';
import type { Address, KafkaConfig } from './config';
import { diagnose, mayBeMismatch } from './diagnose';
import { check, isError } from './errors';
import { nameOf, type TopicPartition } from './partitions';
import { Lane, type LaneOptions } from './wire/lane';
import { Metadata, type Api, type ResponseOf } from './wire/messages';

export class Cluster {
  id = '';
  private brokers = new Map<number, Address>();
  private controllerId = -1;
  /** For each topic that is watched and exists, the leader of each partition. */
  private readonly leaders = new Map<string, readonly number[]>();
  private readonly watched = new Set<string>();
  private readonly ownLane: Lane;
  private turn = 0;

  constructor(
    readonly config: KafkaConfig,
    readonly lifetime: Lifetime,
  ) {
    this.ownLane = this.lane(lifetime);
  }

  lane(lifetime: Lifetime, options?: LaneOptions): Lane {
    return new Lane(this.config, lifetime, options);
  }

  /** One attempt, at whichever broker answered last. After a fault it is the next one's turn. */
  async askAny<Q, R>(api: Api<Q, R>, request: NoInfer<Q>): Promise<R> {
    const candidates = [...this.config.brokers, ...this.brokers.values()];
    const { turn } = this;
    const address = candidates[turn % candidates.length];
    try {
      return await this.ownLane.send(address, api, request);
    } catch (error) {
      this.turn = turn + 1;
      if (this.brokers.size === 0 && mayBeMismatch(error))
        await diagnose(address, this.config, this.lifetime);
      throw error;
    }
  }

  askController<Q, R>(api: Api<Q, R>, request: NoInfer<Q>): Promise<R> {
    const controller = this.brokers.get(this.controllerId);
    return controller ? this.ownLane.send(controller, api, request) : this.askAny(api, request);
  }

  async watch(topics: readonly string[]): Promise<void> {
    for (const topic of topics) this.watched.add(topic);
    await this.lifetime.retry('reach Kafka', () => this.load(topics));
  }

  /** One attempt, for callers that have a retry loop of their own. */
  readonly refresh = shared(() => this.load([...this.watched]));

  async refreshIfPossible(): Promise<void> {
    await this.refresh().catch((error) => {
      if (!(error instanceof PassingFault)) throw error;
    });
  }

  /** Those that this client may see, without Kafka's own. */
  async listTopics(): Promise<string[]> {
    const { topics } = await this.lifetime.retry('reach Kafka', () =>
      this.askAny(Metadata, { topics: null }),
    );
    return topics
      .filter(({ isInternal }) => !isInternal)
      .map(({ topic }) => topic)
      .sort();
  }

  /** Zero for a topic that does not exist. */
  partitionCount(topic: string): number {
    return this.leaders.get(topic)?.length ?? 0;
  }

  partitionsOf(topics: readonly string[]): TopicPartition[] {
    return topics.flatMap((topic) =>
      range(this.partitionCount(topic)).map((partition) => ({ topic, partition })),
    );
  }

  /** The same object for as long as a broker keeps its address. */
  leaderOf({ topic, partition }: TopicPartition): Address | undefined {
    return this.brokers.get(this.leaders.get(topic)?.[partition] ?? -1);
  }

  noLeader(place: TopicPartition): PassingFault {
    return new PassingFault('LEADER_NOT_AVAILABLE', `${nameOf(place)} has no leader, or was deleted`);
  }

  /** Asks each leader about its own partitions, until all have answered. */
  askLeaders<P extends TopicPartition, T>(
    what: string,
    partitions: readonly P[],
    ask: (leader: Address, own: P[], lane: Lane) => Promise<T[]>,
    lifetime = this.lifetime,
  ): Promise<T[]> {
    let isRetry = false;
    return lifetime.retry(what, async () => {
      if (isRetry) await this.refresh();
      isRetry = true;
      const answers = Array.from(
        groupBy(partitions, (place) => this.leaderOf(place)),
        ([leader, own]) => (leader ? ask(leader, own, this.ownLane) : Promise.reject(this.noLeader(own[0]))),
      );
      return (await Promise.all(answers)).flat();
    });
  }

  private async load(topics: readonly string[]): Promise<void> {
    const metadata = await this.askAny(Metadata, { topics });
    if (metadata.brokers.length === 0) throw new PassingFault('BROKER_NOT_AVAILABLE', 'no broker is up');
    this.id = metadata.clusterId;
    this.controllerId = metadata.controller;
    this.brokers = new Map(
      metadata.brokers.map(({ id, host, port }) => {
        const known = this.brokers.get(id);
        return [id, known?.host === host && known.port === port ? known : { host, port }];
      }),
    );
    for (const topic of metadata.topics) this.noteTopic(topic);
  }

  private noteTopic(info: ResponseOf<typeof Metadata>['topics'][number]): void {
    if (isError(info.error, 'UNKNOWN_TOPIC_OR_PARTITION')) {
      // A broker that has just started knows no topic yet, so a known one only loses its leaders.
      const known = this.leaders.get(info.topic);
      if (known)
        this.leaders.set(
          info.topic,
          known.map(() => -1),
        );
      return;
    }
    check(info, `use the topic ${info.topic}`);
    // Partitions are never removed, so a smaller count comes from a broker that lags.
    const leaders = new Array<number>(Math.max(info.partitions.length, this.partitionCount(info.topic))).fill(
      -1,
    );
    for (const { partition, leader } of info.partitions) leaders[partition] = leader;
    this.leaders.set(info.topic, leaders);
  }
}
