// Finds the offsets at which a copy starts to read newly assigned partitions.
import type { Lifetime } from '../../base/lifetime';
import type { Cluster } from '../../kafka/cluster';
import type { GroupOffsets } from '../../kafka/group/offsets';
import { streamOffsets } from '../../kafka/list-offsets';
import { byName, nameOf, type Checkpoint, type TopicPartition } from '../../kafka/partitions';
import type { DataLoss } from './data-loss';
import type { InputTopics } from './input-topics';
import type { LastCommits } from './last-commits';

export interface StartContext {
  readonly cluster: Cluster;
  readonly inputs: InputTopics;
  readonly dataLoss: DataLoss;
  readonly lastCommits: LastCommits;
}

export interface PartitionReader {
  isWanted(partition: TopicPartition): boolean;
  start(checkpoint: Checkpoint): void;
  /** Commits these checkpoints as if the records before them had been processed. */
  commit(checkpoints: readonly Checkpoint[]): void;
}

/**
 * Kafka deletes a topic's offsets with the topic. Committing this in place of a topic id keeps the loss known
 * across restarts, until `onDataLoss: skip` or a reset of the offsets accepts it.
 */
const DELETED_TOPIC_ID = 'deleted';

export async function startPartitions(
  context: StartContext,
  offsets: GroupOffsets,
  partitions: readonly TopicPartition[],
  lifetime: Lifetime,
  reader: PartitionReader,
): Promise<void> {
  const { cluster, inputs, dataLoss, lastCommits } = context;
  const committed = byName(await lifetime.race(offsets.read(partitions)));
  const uncommitted = partitions.filter((one) => !committed.has(nameOf(one)) && !inputs.wasRecreated(one));
  const restored = await restoreDeletedOffsets(context, offsets, uncommitted, lifetime);
  for (const checkpoint of restored) committed.set(nameOf(checkpoint), checkpoint);
  if (restored.some(reader.isWanted)) reader.commit(restored.filter(reader.isWanted));

  const isOfOtherTopic = ({ topic, topicId }: Checkpoint): boolean => {
    const presentId = cluster.topic(topic)?.id;
    return topicId === DELETED_TOPIC_ID || (!!topicId && !!presentId && topicId !== presentId);
  };
  // This copy's metadata may be what is out of date.
  const mismatchedTopics = topicsOf([...committed.values()].filter(isOfOtherTopic));
  if (mismatchedTopics.length > 0)
    await lifetime.retry('look up topic ids', () => cluster.confirmWithAllBrokers(mismatchedTopics));

  const wanted = partitions.filter(reader.isWanted);
  const recreated = byName(
    wanted.filter((partition) => {
      const checkpoint = committed.get(nameOf(partition));
      return checkpoint ? isOfOtherTopic(checkpoint) : inputs.wasRecreated(partition);
    }),
  );
  if (recreated.size > 0 && dataLoss.stopsTheJob)
    reader.commit(
      Array.from(recreated.values(), (one) => ({ ...one, offset: 0, topicId: DELETED_TOPIC_ID })),
    );
  for (const topic of topicsOf([...recreated.values()])) dataLoss.recreated(topic);

  const fresh: TopicPartition[] = [];
  for (const partition of wanted) {
    const checkpoint = committed.get(nameOf(partition));
    if (!checkpoint || recreated.has(nameOf(partition))) {
      fresh.push(partition);
      continue;
    }
    lastCommits.record([{ ...checkpoint, topicId: cluster.topic(partition.topic)?.id }]);
    reader.start(checkpoint);
  }
  await streamOffsets(cluster, fresh, 'earliest', lifetime, {
    isWanted: reader.isWanted,
    receive(positions) {
      const found = positions
        .filter(reader.isWanted)
        .map((one) => ({ ...one, topicId: cluster.topic(one.topic)?.id }));
      // The start offsets are committed at once, so that records which retention later deletes are reported
      // as lost.
      if (found.length > 0) reader.commit(found);
      for (const checkpoint of found) reader.start(checkpoint);
    },
  });
}

/**
 * Restores offsets from `lastCommits` if the group's were deleted. The `uncommitted` partitions have no
 * offset, which is normal for new ones, unless offsets that this copy committed are gone too.
 */
async function restoreDeletedOffsets(
  { cluster, dataLoss, lastCommits }: StartContext,
  offsets: GroupOffsets,
  uncommitted: readonly TopicPartition[],
  lifetime: Lifetime,
): Promise<Checkpoint[]> {
  const known = lastCommits.all;
  if (uncommitted.length === 0 || known.length === 0) return [];
  const present = byName(await lifetime.race(offsets.read(known, false)));
  const gone = known.filter((checkpoint) => !present.has(nameOf(checkpoint)));
  if (gone.length === 0) return [];
  // Kafka also deletes offsets with their topic. In that case, this lookup makes `lastCommits` forget them.
  await lifetime.retry('look up topic ids', () => cluster.confirmWithAllBrokers(topicsOf(gone)));
  if (!gone.some((checkpoint) => lastCommits.of(checkpoint) && cluster.partition(checkpoint))) return [];

  const restored = uncommitted.flatMap((partition) => lastCommits.resumableAt(partition) ?? []);
  const restoredNames = byName(restored);
  dataLoss.offsetsDeleted(
    restored,
    uncommitted.filter((partition) => !restoredNames.has(nameOf(partition))),
  );
  return restored;
}

function topicsOf(partitions: readonly TopicPartition[]): string[] {
  return [...new Set(partitions.map(({ topic }) => topic))];
}
