// Which topics a pipeline reads, and where its group starts in them.
import type { UsageError } from '../../base/errors';
import { didYouMean, nearest } from '../../base/suggest';
import { errorAt, type ConfigSource } from '../../config/source';
import type { StartPosition } from '../../config/times';
import { topicMatcher, type InputSetting } from '../../config/topics';
import type { Cluster } from '../../kafka/cluster';
import { hasCode } from '../../kafka/errors';
import { NON_MEMBER, type GroupOffsets } from '../../kafka/group/offsets';
import { findOffsets } from '../../kafka/list-offsets';

/** A topic that was created a moment ago may not have reached this broker yet. */
const MAX_LOOKUPS = 10;
const LOOKUP_PAUSE_MS = 200;

/** Returns the input topics that exist now, and has the cluster watch them. */
export async function findInputs(cluster: Cluster, input: InputSetting): Promise<string[]> {
  const topics = Array.isArray(input)
    ? [...new Set(input)]
    : (await cluster.listTopics()).filter(topicMatcher(input));
  await cluster.watch(topics);
  return topics.filter((topic) => cluster.partitionCount(topic) > 0);
}

/** Like `findInputs`, but throws if a topic that the pipeline names does not exist. */
export async function requireInputs(
  cluster: Cluster,
  input: InputSetting,
  source: ConfigSource,
): Promise<string[]> {
  for (let attempt = 1; ; attempt++) {
    const topics = await findInputs(cluster, input);
    const missing = Array.isArray(input) ? input.find((topic) => !topics.includes(topic)) : undefined;
    if (missing === undefined) return topics;
    if (attempt === MAX_LOOKUPS) throw await missingTopic(cluster, missing, source);
    await cluster.lifetime.sleep(LOOKUP_PAUSE_MS);
  }
}

async function missingTopic(cluster: Cluster, topic: string, source: ConfigSource): Promise<UsageError> {
  const message = `there is no topic ${topic}.${didYouMean(nearest(topic, await cluster.listTopics()))}`;
  return errorAt(source, { configPath: ['input'], message }, 'UNKNOWN_TOPIC');
}

/**
 * Commits the offsets for `start`, if the group has no offsets at all. A partition or topic that appears
 * later is read from its beginning.
 */
export async function commitStart(
  cluster: Cluster,
  offsets: GroupOffsets,
  topics: readonly string[],
  start: StartPosition,
): Promise<void> {
  if (start === 'earliest' || (await offsets.read('all')).length > 0) return;
  const positions = await findOffsets(cluster, cluster.partitionsOf(topics), start);
  const checkpoints = positions.map((position) => ({
    ...position,
    topicId: cluster.topic(position.topic)?.id,
  }));
  await offsets.commit(NON_MEMBER, checkpoints).catch((error) => {
    // Another copy has joined the group, so it has already committed the start offsets.
    if (!hasCode(error, 'UNKNOWN_MEMBER_ID', 'REBALANCE_IN_PROGRESS', 'ILLEGAL_GENERATION')) throw error;
  });
}
