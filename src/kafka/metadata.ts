// What is known of the brokers and topics. A broker that lags, or is cut off from the controller, answers
// with old news, so one answer can only move this forward. Anything else needs the brokers to agree.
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

/** One object for the life of a topic. A topic that is deleted and made again gets a new one. */
export interface TopicInfo {
  /** Empty before Kafka 2.8. */
  id: string;
  readonly partitions: PartitionInfo[];
}

export interface SurveyAnswer {
  /** Undefined for a bootstrap address that no broker advertises. */
  readonly from?: number;
  readonly answer: MetadataAnswer;
}

export interface MetadataListener {
  /** The topic was deleted, made again, or has come back. */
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
  private readonly replacedIds = new Set<string>();
  /** Since when all brokers have contradicted what is known of a topic. */
  private readonly contradictedAt = new Map<string, number>();

  constructor(private readonly listener: MetadataListener) {}

  topic(name: string): TopicInfo | undefined {
    return this.topics.get(name);
  }

  /** The same object for as long as a broker keeps its address. */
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

  /** Takes what is new in one broker's answer, and returns the topics on which it contradicts what is known. */
  learn(answer: MetadataAnswer): string[] {
    this.learnBrokers(answer);
    return answer.topics.filter((topic) => !this.learnTopic(topic)).map(({ topic }) => topic);
  }

  /** Takes what all the brokers that are in touch with the controller agree on. Returns the topics still in dispute. */
  settle(topics: readonly string[], survey: readonly SurveyAnswer[], now = Date.now()): string[] {
    const answers = mostCurrent(survey);
    if (answers.length > 0) this.learnBrokers(answers[0]);
    return topics.filter((topic) => {
      const views = answers.flatMap((answer) => answer.topics.filter((view) => view.topic === topic));
      const dissenting = views.filter((view) => !this.learnTopic(view));
      if (dissenting.length === 0) return views.length === 0;
      const [{ id, error }] = dissenting;
      const isUnanimous =
        dissenting.length === views.length && views.every((view) => view.id === id && view.error === error);
      return !(isUnanimous && this.overrule(dissenting[0], now));
    });
  }

  private learnBrokers({ brokers, controller }: MetadataAnswer): void {
    const before = this.liveBrokers;
    for (const { id, host, port } of brokers) {
      const known = this.addresses.get(id);
      if (known?.host !== host || known.port !== port) this.addresses.set(id, { host, port });
    }
    this.liveBrokers = new Map(brokers.map(({ id }) => [id, this.addresses.get(id)!]));
    this.controllerId = controller;
    for (const [id, address] of before) if (!this.liveBrokers.has(id)) this.listener.brokerLeft(address);
  }

  /** False if the view contradicts what is known. */
  private learnTopic(view: TopicAnswer): boolean {
    const { topic, id, error } = view;
    const known = this.topics.get(topic);
    if (error !== 0) return !(known && isMissing(view));
    if (!known && !this.deleted.has(topic)) this.topics.set(topic, infoOf(view));
    else if (!known || (known.id && id && known.id !== id) || !advance(known, view)) return false;
    this.contradictedAt.delete(topic);
    return true;
  }

  /** False if it is too early to believe the view. */
  private overrule(view: TopicAnswer, now: number): boolean {
    const { topic, id } = view;
    const known = this.topics.get(topic);
    if (this.replacedIds.has(id)) return false;
    const isProven = !known || (known.id !== '' && id !== '' && known.id !== id);
    if (!isProven && now - getOrAdd(this.contradictedAt, topic, () => now) < CONFIRMATION_MS) return false;
    this.contradictedAt.delete(topic);

    if (isMissing(view)) {
      this.topics.delete(topic);
      this.deleted.add(topic);
    } else {
      if (known && isProven) this.replacedIds.add(known.id);
      this.topics.set(topic, infoOf(view));
      this.deleted.delete(topic);
    }
    this.listener.topicChanged(topic);
    return true;
  }
}

function isMissing({ error }: TopicAnswer): boolean {
  return isError(error, 'UNKNOWN_TOPIC_OR_PARTITION');
}

function infoOf({ id, partitions }: TopicAnswer): TopicInfo {
  return { id, partitions: partitions.toSorted((a, b) => a.partition - b.partition) };
}

/** Takes the partitions that are no older than what is known. False if any is older, or is missing. */
function advance(known: TopicInfo, view: TopicAnswer): boolean {
  let isCurrent = view.partitions.length >= known.partitions.length;
  known.id ||= view.id;
  for (const [index, partition] of infoOf(view).partitions.entries()) {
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
function mostCurrent(survey: readonly SurveyAnswer[]): MetadataAnswer[] {
  const listings = survey.map(
    ({ from }) => survey.filter(({ answer }) => answer.brokers.some(({ id }) => id === from)).length,
  );
  const most = Math.max(...listings);
  return survey.filter((_, i) => listings[i] === most).map(({ answer }) => answer);
}
