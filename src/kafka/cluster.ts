// The client's view of one cluster. It chooses which broker to ask, and keeps the watched topics' metadata
// fresh.
import { firstSuccess, singleFlight } from '../base/async';
import { range } from '../base/collections';
import { TidemillError } from '../base/errors';
import { ignoreRetriable, RetriableError, type Lifetime } from '../base/lifetime';
import { addressText, type Address, type KafkaConfig } from './config';
import { checkSecuritySettings, mayBeSecurityMismatch } from './diagnose';
import { checkAll, isError } from './errors';
import { ClusterMetadata, type MetadataAnswer, type PartitionInfo } from './metadata';
import type { BrokerAnswer, TopicInfo } from './metadata';
import { nameOf, type TopicPartition } from './partitions';
import { Throttling } from './throttling';
import type { Api } from './wire/api';
import { ConnectionPool, type ConnectionPoolOptions } from './wire/connection-pool';
import { Metadata } from './wire/messages/topics';
import type { BrokerVersions } from './wire/versions';

/** If a broker takes longer than this to answer, the next one is asked as well. */
const HEDGE_AFTER_MS = 1000;
const ALL_BROKERS_TIMEOUT_MS = 2000;
/** One attempt tries up to this many live brokers, and then as many bootstrap addresses. */
const BROKERS_PER_ATTEMPT = 3;

export class Cluster {
  id = '';
  readonly throttling: Throttling;
  private readonly metadata: ClusterMetadata;
  private readonly watched = new Set<string>();
  private readonly topicListeners = new Set<(topic: string) => void>();
  private readonly connectionPools = new Set<ConnectionPool>();
  private readonly ownConnections: ConnectionPool;
  private rotation = 0;

  constructor(
    readonly config: KafkaConfig,
    readonly lifetime: Lifetime,
  ) {
    this.throttling = new Throttling(lifetime.log);
    this.ownConnections = this.newConnectionPool(lifetime);
    this.metadata = new ClusterMetadata({
      topicChanged: (topic) => this.topicListeners.forEach((listener) => listener(topic)),
      // A broker that is frozen or cut off would keep its requests until they time out.
      brokerLeft: (address) =>
        this.connectionPools.forEach((connections) => connections.disconnect(address, 'it left the cluster')),
    });
  }

  newConnectionPool(lifetime: Lifetime, options?: ConnectionPoolOptions): ConnectionPool {
    const onThrottle = (api: string, throttleMs: number): void => this.throttling.record(api, throttleMs);
    const connections = new ConnectionPool(this.config, lifetime, { ...options, onThrottle });
    this.connectionPools.add(connections);
    lifetime.onEnd(() => this.connectionPools.delete(connections));
    return connections;
  }

  /** Sends a request without retrying. Without an address, any broker is asked. */
  ask<Q, R>(address: Address | undefined, api: Api<Q, R>, request: NoInfer<Q>): Promise<R> {
    return address ? this.ownConnections.send(address, api, request) : this.askAny(api, request);
  }

  /** Sends a request without retrying. Several brokers may get it, so it must be safe to repeat. */
  askAny<Q, R>(api: Api<Q, R>, request: NoInfer<Q>): Promise<R> {
    return this.onAnyBroker((address) => this.ownConnections.send(address, api, request));
  }

  /** The API versions that this broker supports. Without an address, any broker is asked. */
  versions(address?: Address): Promise<BrokerVersions> {
    const read = (broker: Address): Promise<BrokerVersions> => this.ownConnections.versionsOf(broker);
    return address ? read(address) : this.lifetime.retry('reach Kafka', () => this.onAnyBroker(read));
  }

  async watch(topics: readonly string[]): Promise<void> {
    for (const topic of topics) this.watched.add(topic);
    await this.lifetime.retry('reach Kafka', async () => {
      const { answer } = await this.loadMetadata(topics);
      const present = answer.topics.filter(({ error }) => !isError(error, 'UNKNOWN_TOPIC_OR_PARTITION'));
      checkAll(present, ({ topic }) => `use the topic ${topic}`);
    });
  }

  unwatch(topic: string): void {
    this.watched.delete(topic);
    this.metadata.forget(topic);
  }

  /** The listener is called when a watched topic is deleted or recreated, or reappears. */
  onTopicChange(listener: (topic: string) => void): void {
    this.topicListeners.add(listener);
  }

  /** Reloads the watched topics' metadata without retrying, for callers that have their own retry loop. */
  readonly refresh = singleFlight(async () => {
    const { answer } = await this.loadMetadata([...this.watched]);
    // A topic's ACLs are often deleted with it, so an authorization error counts only if the topic exists.
    const refused = answer.topics.filter(({ error }) => isError(error, 'TOPIC_AUTHORIZATION_FAILED'));
    checkAll(
      refused.filter(({ topic }) => this.topic(topic)),
      ({ topic }) => `use the topic ${topic}`,
    );
  });

  async refreshIfPossible(): Promise<void> {
    await this.refresh().catch(ignoreRetriable);
  }

  /** Throws a retriable error unless the brokers agree on these topics. Call it before reporting data loss. */
  async confirmWithAllBrokers(topics: readonly string[]): Promise<void> {
    failIfDisputed(this.metadata.mergeConsensus(topics, await this.askAllBrokers(topics)));
  }

  /** Like `confirmWithAllBrokers`, but asks the others only if the first broker contradicts the cache. */
  async confirmWithOneBroker(topics: readonly string[]): Promise<void> {
    failIfDisputed((await this.loadMetadata(topics)).disputed);
  }

  /** Lists the topics that this client may describe, apart from internal ones. */
  async listTopics(): Promise<string[]> {
    const { topics } = await this.lifetime.retry('reach Kafka', () =>
      this.onAnyBroker((address) => this.askMetadata(address, null)),
    );
    return topics
      .filter(({ isInternal }) => !isInternal)
      .map(({ topic }) => topic)
      .sort();
  }

  get controller(): Address | undefined {
    return this.metadata.liveBrokers.get(this.metadata.controllerId);
  }

  get brokerCount(): number {
    return this.metadata.liveBrokers.size;
  }

  liveBroker(id: number): Address | undefined {
    return this.metadata.liveBrokers.get(id);
  }

  hasLeft(broker: number): boolean {
    return this.metadata.hasLeft(broker);
  }

  topic(name: string): TopicInfo | undefined {
    return this.metadata.topic(name);
  }

  partition({ topic, partition }: TopicPartition): PartitionInfo | undefined {
    return this.topic(topic)?.partitions[partition];
  }

  /** Returns zero for a topic that does not exist. */
  partitionCount(topic: string): number {
    return this.topic(topic)?.partitions.length ?? 0;
  }

  partitionsOf(topics: readonly string[]): TopicPartition[] {
    return topics.flatMap((topic) =>
      range(this.partitionCount(topic)).map((partition) => ({ topic, partition })),
    );
  }

  /** Returns the same object for as long as the broker keeps its address, so it can be a map key. */
  leaderOf(partition: TopicPartition): Address | undefined {
    return this.metadata.addressOf(this.partition(partition)?.leader ?? -1);
  }

  noLeaderError(partition: TopicPartition): RetriableError {
    const state = this.partition(partition) ? 'has no leader' : 'does not exist';
    return new RetriableError('LEADER_NOT_AVAILABLE', `${nameOf(partition)} ${state}`);
  }

  /** Each call starts with a different broker, so that one stale broker cannot keep the metadata stale. */
  private async onAnyBroker<T>(work: (address: Address) => Promise<T>): Promise<T> {
    const isFirstContact = this.brokerCount === 0;
    const attempts = this.brokersToTry().map((address) => async () => {
      try {
        return await work(address);
      } catch (error) {
        if (isFirstContact && mayBeSecurityMismatch(error))
          await checkSecuritySettings(address, this.config, this.lifetime);
        throw error;
      }
    });
    const isFatal = (error: unknown): boolean => !(error instanceof RetriableError);
    return firstSuccess(attempts, HEDGE_AFTER_MS, (error) => isFirstContact && isFatal(error)).catch(
      ({ errors }: AggregateError) => Promise.reject(errors.find(isFatal) ?? errors[0]),
    );
  }

  private brokersToTry(): Address[] {
    const rotation = this.rotation++;
    const rotated = (addresses: readonly Address[]): Address[] =>
      range(Math.min(BROKERS_PER_ATTEMPT, addresses.length)).map(
        (i) => addresses[(rotation + i) % addresses.length],
      );
    const live = [...this.metadata.liveBrokers.values()];
    // A broker that lists only itself may be isolated, so the bootstrap addresses take turns with it.
    const preferred = live.length === 1 ? distinct([...live, ...this.config.brokers]) : live;
    return distinct([...rotated(preferred), ...rotated(this.config.brokers)]);
  }

  private async loadMetadata(
    topics: readonly string[],
  ): Promise<{ answer: MetadataAnswer; disputed: string[] }> {
    const answer = await this.onAnyBroker((address) => this.askMetadata(address, topics));
    const disputed = this.metadata.merge(answer);
    if (disputed.length === 0) return { answer, disputed };
    return { answer, disputed: this.metadata.mergeConsensus(disputed, await this.askAllBrokers(disputed)) };
  }

  /** Leaves out the brokers that fail or do not answer in time. */
  private async askAllBrokers(topics: readonly string[]): Promise<BrokerAnswer[]> {
    const addresses = distinct([...this.metadata.liveBrokers.values(), ...this.config.brokers]);
    const answers: BrokerAnswer[] = [];
    const ask = async (address: Address): Promise<void> => {
      const answer = await this.askMetadata(address, topics);
      const brokerId = answer.brokers.find((broker) => addressText(broker) === addressText(address))?.id;
      answers.push({ brokerId, answer });
    };
    await this.lifetime
      .withTimeout(ALL_BROKERS_TIMEOUT_MS, () => Promise.allSettled(addresses.map(ask)))
      .catch(() => {});
    this.lifetime.throwIfEnded();
    return [...answers];
  }

  private async askMetadata(address: Address, topics: readonly string[] | null): Promise<MetadataAnswer> {
    const answer = await this.ownConnections.send(address, Metadata, {
      topics: topics && topics.map((topic) => ({ topic })),
    });
    const broker = `the broker ${addressText(address)}`;
    if (answer.brokers.length === 0)
      throw new RetriableError('BROKER_NOT_AVAILABLE', `${broker} is starting`);
    this.id ||= answer.clusterId;
    if (answer.clusterId && answer.clusterId !== this.id)
      throw new TidemillError(
        'CLUSTER_CHANGED',
        `${broker} belongs to the cluster ${answer.clusterId}, and this process began with the cluster ${this.id}`,
      );
    return answer;
  }
}

function failIfDisputed([topic]: readonly string[]): void {
  if (topic) throw new RetriableError('STALE_METADATA', `the brokers do not agree on the topic ${topic}`);
}

function distinct(addresses: readonly Address[]): Address[] {
  return [...new Map(addresses.map((address) => [addressText(address), address])).values()];
}
