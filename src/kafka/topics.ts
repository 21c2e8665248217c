import { PassingFault, type Lifetime } from '../base/lifetime';
import type { Cluster } from './cluster';
import { checkAll, isError, kafkaError } from './errors';
import type { Position, TopicPartition } from './partitions';
import { CreateTopics, DescribeConfigs, ListOffsets } from './wire/messages';

/** What a topic demands of the records written to it. */
export interface TopicRules {
  readonly maxBatchBytes: number;
  readonly isCompacted: boolean;
  /** How far a record's timestamp may lie from the broker's clock. */
  readonly maxBehindMs: number;
  readonly maxAheadMs: number;
}

const DEFAULT_MAX_BATCH_BYTES = 1_048_588;

/** Empty for a client that may not read them. */
export function readSettings(cluster: Cluster, topic: string): Promise<Map<string, string | null>> {
  const what = `read the settings of the topic ${topic}`;
  return cluster.lifetime.retry(what, async () => {
    const { resources } = await cluster.askAny(DescribeConfigs, { resources: [{ topic, names: null }] });
    if (!isError(resources[0].error, 'TOPIC_AUTHORIZATION_FAILED')) checkAll(resources, () => what);
    return new Map(resources[0].configs.map(({ name, value }) => [name, value]));
  });
}

/** What is not known has Kafka's default. */
export async function readRules(cluster: Cluster, topic: string): Promise<TopicRules> {
  const settings = await readSettings(cluster, topic);
  const ignoresTimestamps = settings.get('message.timestamp.type') === 'LogAppendTime';
  const limit = (name: string): number =>
    ignoresTimestamps ? Infinity : Number(settings.get(name) ?? Infinity);
  return {
    maxBatchBytes: Math.min(
      Number(settings.get('max.message.bytes') ?? DEFAULT_MAX_BATCH_BYTES),
      Number(settings.get('segment.bytes') ?? Infinity),
    ),
    isCompacted: settings.get('cleanup.policy')?.includes('compact') ?? false,
    maxBehindMs: limit('message.timestamp.before.max.ms'),
    maxAheadMs: limit('message.timestamp.after.max.ms'),
  };
}

/** Returns false if it was there already. Its replication factor is the broker's default. */
export async function ensureTopic(
  cluster: Cluster,
  topic: string,
  partitions: number,
  settings: Readonly<Record<string, string>> = {},
): Promise<boolean> {
  await cluster.watch([topic]);
  if (cluster.partitionCount(topic) > 0) return false;
  const what = `create the topic ${topic}`;
  const configs = Object.entries(settings).map(([name, value]) => ({ name, value }));
  const request = { topics: [{ topic, partitions, configs }], timeoutMs: cluster.config.requestTimeoutMs };
  let isNew = false;
  await cluster.lifetime.retry(what, async () => {
    await cluster.refresh();
    if (cluster.partitionCount(topic) > 0) return;
    const [{ error, message }] = (await cluster.askController(CreateTopics, request)).topics;
    if (error !== 0 && !isError(error, 'TOPIC_ALREADY_EXISTS')) throw kafkaError(error, what, message);
    isNew ||= error === 0;
    throw new PassingFault('LEADER_NOT_AVAILABLE', 'the brokers do not show it yet');
  });
  return isNew;
}

/** `latest` stops before any open transaction, and `written` does not. A number is a time in milliseconds. */
export type Landmark = 'earliest' | 'latest' | 'written' | number;

export async function findOffsets(
  cluster: Cluster,
  partitions: readonly TopicPartition[],
  landmark: Landmark,
  lifetime?: Lifetime,
): Promise<Position[]> {
  // The end is read first, or a record written between the two questions would be passed over.
  const ends = typeof landmark === 'number' ? await findOffsets(cluster, partitions, 'latest', lifetime) : [];
  const timestamp = typeof landmark === 'number' ? Math.max(0, landmark) : landmark === 'earliest' ? -2 : -1;
  const found = await cluster.askLeaders(
    'look up offsets',
    partitions.map(({ topic, partition }) => ({ topic, partition, timestamp })),
    async (leader, own, lane) => {
      const answer = await lane.send(leader, ListOffsets, {
        readCommitted: landmark !== 'written',
        partitions: own,
      });
      checkAll(answer.partitions, ({ topic }) => `read the topic ${topic}`);
      return answer.partitions.map(({ topic, partition, offset }) => ({ topic, partition, offset }));
    },
    lifetime,
  );
  const endOf = ({ topic, partition }: Position): Position =>
    ends.find((end) => end.topic === topic && end.partition === partition)!;
  return found.map((position) => (position.offset < 0 ? endOf(position) : position));
}
