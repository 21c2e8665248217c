// The cached metadata of brokers and topics. A broker that lags, or is cut off from the controller, answers
// with stale metadata. So one broker's answer can only add topics and partitions, or raise leader epochs. Any
// other change to a topic needs the brokers to agree.
import { getOrAdd } from '../base/collections';
import type { Address } from './config';
import { isError } from './errors';
import { NO_EPOCH } from './partitions';
import type { ResponseOf } from './wire/api';
import type { Metadata } from './wire/messages/topics';

type FullAnswer = ResponseOf<typeof Metadata>;
export type MetadataAnswer = Pick<FullAnswer, 'brokers' | 'topics' | 'controller'>;
type TopicAnswer = FullAnswer['topics'][number];

export interface PartitionInfo {
  readonly leader: number;
  readonly leaderEpoch: number;
  readonly replicas: readonly number[];
  readonly inSync: readonly number[];
}

/** A topic keeps this object for its whole life, and a recreated topic gets a new one. */
export interface TopicInfo {
  /** The topic id, which is empty before Kafka 2.8. */
  id: string;
  readonly partitions: PartitionInfo[];
}

export interface BrokerAnswer {
  /** This is undefined for a bootstrap address that no broker advertises. */
  readonly brokerId?: number;
  readonly answer: MetadataAnswer;
}

export interface MetadataListener {
  /** The topic was deleted or recreated, or has reappeared. */
  topicChanged(topic: string): void;
  /** The cluster no longer counts this broker as alive. */
  brokerLeft(address: Address): void;
}

/** Brokers that have just started can all lack a topic for a moment. */
const CONFIRMATION_MS = 1000;

export class ClusterMetadata {
  controllerId = -1;
  /** The brokers that the last answer listed as alive. */
  liveBrokers = new Map<number, Address>();
  private readonly addresses = new Map<number, Address>();
  private readonly topics = new Map<string, TopicInfo>();
  private readonly deleted = new Set<string>();
  /** For each topic, the time since which all brokers have contradicted the cache. */
  private readonly contradictedAt = new Map<string, number>();

  constructor(private readonly listener: MetadataListener) {}

  topic(name: string): TopicInfo | undefined {
    return this.topics.get(name);
  }

  /** Returns the same object for as long as the broker keeps its address. */
  addressOf(broker: number): Address | undefined {
    return this.addresses.get(broker);
  }

  hasLeft(broker: number): boolean {
    return this.addresses.has(broker) && !this.liveBrokers.has(broker);
  }

  forget(topic: string): void {
    this.topics.delete(topic);
    this.deleted.delete(topic);
    this.contradictedAt.delete(topic);
  }

  /** Merges in what is newer in one broker's answer. Returns the topics on which it contradicts the cache. */
  merge(answer: MetadataAnswer): string[] {
    this.updateBrokers(answer);
    return answer.topics.filter((topic) => !this.mergeTopic(topic)).map(({ topic }) => topic);
  }

  /** Merges in what all brokers that can reach the controller agree on. Returns the topics still in dispute. */
  mergeConsensus(
    topics: readonly string[],
    brokerAnswers: readonly BrokerAnswer[],
    now = Date.now(),
  ): string[] {
    const answers = answersOfConnectedBrokers(brokerAnswers);
    if (answers.length > 0) this.updateBrokers(answers[0]);
    // A broker that is cut off still lists all the others, so alone it is no majority.
    const isMajority =
      2 * brokerAnswers.filter(({ brokerId }) => this.liveBrokers.has(brokerId ?? -1)).length >
      this.liveBrokers.size;
    return topics.filter((topic) => {
      const views = answers.flatMap((answer) => answer.topics.filter((view) => view.topic === topic));
      const dissenting = views.filter((view) => !this.mergeTopic(view));
      if (dissenting.length === 0) return views.length === 0;
      const [{ id, error }] = dissenting;
      const isUnanimous =
        dissenting.length === views.length && views.every((view) => view.id === id && view.error === error);
      return !(isMajority && isUnanimous && this.replaceTopic(dissenting[0], now));
    });
  }

  private updateBrokers({ brokers, controller }: MetadataAnswer): void {
    const before = this.liveBrokers;
    for (const { id, host, port } of brokers) {
      const known = this.addresses.get(id);
      if (known?.host !== host || known.port !== port) this.addresses.set(id, { host, port });
    }
    this.liveBrokers = new Map(brokers.map(({ id }) => [id, this.addresses.get(id)!]));
    this.controllerId = controller;
    for (const [id, address] of before) if (!this.liveBrokers.has(id)) this.listener.brokerLeft(address);
  }

  /** Returns false if the view contradicts the cache. */
  private mergeTopic(view: TopicAnswer): boolean {
    const { topic, id, error } = view;
    const known = this.topics.get(topic);
    if (error !== 0) return !(known && isMissing(view));
    if (!known && !this.deleted.has(topic)) this.topics.set(topic, topicInfoOf(view));
    else if (!known || (known.id && id && known.id !== id) || !mergePartitions(known, view)) return false;
    this.contradictedAt.delete(topic);
    return true;
  }

  /** Replaces or deletes the cached topic. Returns false if the view is not yet confirmed. */
  private replaceTopic(view: TopicAnswer, now: number): boolean {
    const { topic, id } = view;
    const known = this.topics.get(topic);
    const isProven = !known || (known.id !== '' && id !== '' && known.id !== id);
    if (!isProven && now - getOrAdd(this.contradictedAt, topic, () => now) < CONFIRMATION_MS) return false;
    this.contradictedAt.delete(topic);

    if (isMissing(view)) {
      this.topics.delete(topic);
      this.deleted.add(topic);
    } else {
      this.topics.set(topic, topicInfoOf(view));
      this.deleted.delete(topic);
    }
    this.listener.topicChanged(topic);
    return true;
  }
}

function isMissing({ error }: TopicAnswer): boolean {
  return isError(error, 'UNKNOWN_TOPIC_OR_PARTITION');
}

function topicInfoOf({ id, partitions }: TopicAnswer): TopicInfo {
  return { id, partitions: partitions.toSorted((a, b) => a.partition - b.partition) };
}

/**
 * Copies the partitions whose leader epoch is no older than the cached one. Returns false if any is older or
 * missing.
 */
function mergePartitions(known: TopicInfo, view: TopicAnswer): boolean {
  let isCurrent = view.partitions.length >= known.partitions.length;
  known.id ||= view.id;
  for (const [index, partition] of topicInfoOf(view).partitions.entries()) {
    const { leader, leaderEpoch } = partition;
    const before = known.partitions[index];
    const knownEpoch = before?.leaderEpoch ?? NO_EPOCH;
    if (leaderEpoch >= knownEpoch || leaderEpoch === NO_EPOCH) known.partitions[index] = partition;
    // Under ZooKeeper, a partition with no leader may be shown with any epoch.
    else if (leader >= 0) isCurrent = false;
  }
  return isCurrent;
}

/**
 * A broker that is cut off drops out of the others' lists, while its own list still has them all.
 * So the brokers that most answers list are the ones to believe.
 */
function answersOfConnectedBrokers(brokerAnswers: readonly BrokerAnswer[]): MetadataAnswer[] {
  const listings = brokerAnswers.map(
    ({ brokerId }) =>
      brokerAnswers.filter(({ answer }) => answer.brokers.some(({ id }) => id === brokerId)).length,
  );
  const most = Math.max(...listings);
  return brokerAnswers.filter((_, i) => listings[i] === most).map(({ answer }) => answer);
}
