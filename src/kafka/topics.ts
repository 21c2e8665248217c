// Creates topics, and reads their settings.
import { RetriableError } from '../base/lifetime';
import type { Cluster } from './cluster';
import { checkAll, hasCode, isError, kafkaError } from './errors';
import { CreateTopics, DescribeConfigs } from './wire/messages/topics';
import { UNSUPPORTED_VERSION } from './wire/versions';

export interface TopicSetting {
  readonly value: string;
  /** True where the topic has no value of its own, and follows the cluster's. */
  readonly isInherited: boolean;
}

/** The map is empty if this client may not describe the topic's configs, or the broker does not support that. */
export type TopicSettings = ReadonlyMap<string, TopicSetting>;

/** The `ConfigSource` values for a broker's dynamic, cluster-wide, static and default settings. */
const BROKER_SOURCES = [2, 3, 4, 5];

/** The leader of `partition` is asked first, since it is the broker that enforces the settings. */
export function readSettings(
  cluster: Cluster,
  topic: string,
  { partition = 0, lifetime = cluster.lifetime } = {},
): Promise<TopicSettings> {
  const what = `read the settings of the topic ${topic}`;
  let isRetry = false;
  return lifetime.retry(what, async () => {
    if (isRetry) await cluster.refresh();
    const broker = isRetry ? undefined : cluster.leaderOf({ topic, partition });
    isRetry = true;
    const settings = new Map<string, TopicSetting>();
    try {
      const { resources } = await cluster.ask(broker, DescribeConfigs, {
        resources: [{ topic, names: null }],
      });
      checkAll(resources, () => what);
      for (const { name, value, isDefault, source } of resources[0].configs)
        if (value !== null)
          settings.set(name, { value, isInherited: isDefault || BROKER_SOURCES.includes(source) });
    } catch (error) {
      const isDeleted = hasCode(error, 'UNKNOWN_TOPIC_OR_PARTITION') && !cluster.topic(topic);
      if (!isDeleted && !hasCode(error, 'TOPIC_AUTHORIZATION_FAILED', UNSUPPORTED_VERSION)) throw error;
    }
    return settings;
  });
}

export interface NewTopic {
  readonly partitions: number;
  /** The default is the cluster's replication factor. */
  readonly replicas?: number;
  readonly settings?: Readonly<Record<string, string>>;
}

/** Creates the topic if it is missing. Returns false if it already existed. */
export async function ensureTopic(cluster: Cluster, topic: string, wanted: NewTopic): Promise<boolean> {
  await cluster.watch([topic]);
  if (cluster.topic(topic)) return false;
  const what = `create the topic ${topic}`;
  let isNew = false;
  await cluster.lifetime.retry(what, async () => {
    await cluster.refresh();
    if (cluster.topic(topic)) return;
    if (await requestTopic(cluster, topic, wanted, false)) isNew = true;
    throw new RetriableError('LEADER_NOT_AVAILABLE', 'the brokers do not show it yet');
  });
  return isNew;
}

/** Throws the error that creating the topic would give, and creates nothing. */
export async function validateTopic(cluster: Cluster, topic: string, wanted: NewTopic): Promise<void> {
  await cluster.lifetime.retry(`create the topic ${topic}`, () => requestTopic(cluster, topic, wanted, true));
}

/** Sends one CreateTopics request, without retrying. Returns false if the topic exists. */
async function requestTopic(
  cluster: Cluster,
  topic: string,
  wanted: NewTopic,
  validateOnly: boolean,
): Promise<boolean> {
  const { partitions, replicas = await defaultReplicas(cluster), settings = {} } = wanted;
  const configs = Object.entries(settings).map(([name, value]) => ({ name, value }));
  const timeoutMs = cluster.config.requestTimeoutMs;
  const request = { topics: [{ topic, partitions, replicas, configs }], timeoutMs, validateOnly };
  const [{ error, message }] = (await cluster.ask(cluster.controller, CreateTopics, request)).topics;
  if (error !== 0 && !isError(error, 'TOPIC_ALREADY_EXISTS'))
    throw kafkaError(error, `create the topic ${topic}`, message);
  return error === 0;
}

/** Brokers before 2.4 cannot be asked to use their default. */
async function defaultReplicas(cluster: Cluster): Promise<number> {
  return (await cluster.versions()).highestShared(CreateTopics) >= 4 ? -1 : Math.min(3, cluster.brokerCount);
}
