// Records keep their timestamps, so old ones can be past an output's retention as soon as they are written.
import { sum } from '../../base/collections';
import type { Pipeline } from '../../config/load';
import type { Cluster } from '../../kafka/cluster';
import { GroupOffsets } from '../../kafka/group/offsets';
import { findOffsets } from '../../kafka/list-offsets';
import { byName, nameOf } from '../../kafka/partitions';

export function retentionWarning(topic: string, retentionMs: number, records: string): string {
  return (
    `the topic ${topic} has retention.ms=${retentionMs}, and ${records} have older timestamps, ` +
    'so Kafka may delete them as soon as they are written; raise its retention.ms'
  );
}

/** Counts the offsets that the group must still read before it reaches a record with a timestamp of `time` or later. */
export async function countUnreadBefore(
  cluster: Cluster,
  { name, start }: Pipeline,
  inputs: readonly string[],
  time: number,
): Promise<number> {
  const partitions = cluster.partitionsOf(inputs);
  const committed = byName(await new GroupOffsets(cluster, name, cluster.lifetime).read('all', false));
  const starts = byName(await findOffsets(cluster, partitions, committed.size > 0 ? 'earliest' : start));
  const recent = await findOffsets(cluster, partitions, time);
  return sum(
    recent.map((position) => {
      const next = Math.max(
        starts.get(nameOf(position))!.offset,
        committed.get(nameOf(position))?.offset ?? 0,
      );
      return Math.max(0, position.offset - next);
    }),
  );
}
