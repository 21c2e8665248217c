// For `--until-end`: the inputs' end offsets at startup, and whether the group has reached them.
import type { Lifetime } from '../../base/lifetime';
import type { Cluster } from '../../kafka/cluster';
import type { Membership } from '../../kafka/group/membership';
import type { GroupOffsets } from '../../kafka/group/offsets';
import { findOffsets } from '../../kafka/list-offsets';
import type { TopicInfo } from '../../kafka/metadata';
import { byName, nameOf, namesOf, type Position, type TopicPartition } from '../../kafka/partitions';
import type { Progress } from '../health/progress';

const CHECK_MS = 50;

export class EndOffsets {
  private readonly ends = new Map<string, Position>();
  /** Each topic's metadata when its end offsets were read, which reveals a recreated topic. */
  private readonly topicInfos = new Map<string, TopicInfo | undefined>();

  constructor(private readonly cluster: Cluster) {}

  /** Returns zero for a partition that was added after the end offsets were read. */
  of(partition: TopicPartition): number {
    return this.ends.get(nameOf(partition))?.offset ?? 0;
  }

  /** Reads the end offsets of the topics that are new or recreated. */
  async update(topics: readonly string[], lifetime: Lifetime): Promise<void> {
    const { cluster, topicInfos, ends } = this;
    for (const topic of topics) {
      const topicInfo = cluster.topic(topic);
      if (topicInfos.get(topic) === topicInfo) continue;
      const partitions = cluster.partitionsOf([topic]);
      const written = byName(await findOffsets(cluster, partitions, 'written', lifetime));
      const found = await findOffsets(cluster, partitions, 'latest', lifetime);
      const blocked = found.filter((end) => end.offset < (written.get(nameOf(end))?.offset ?? 0));
      if (blocked.length > 0)
        lifetime.log.warn(
          { code: 'OPEN_TRANSACTION' },
          `this run ends before a transaction that is open in ${namesOf(blocked)}, and leaves the records from there on`,
        );
      for (const [name, end] of ends) if (end.topic === topic) ends.delete(name);
      for (const end of found) ends.set(nameOf(end), end);
      topicInfos.set(topic, topicInfo);
    }
  }

  /** Resolves when the whole group is at the end, since a copy that dies leaves its partitions to the rest. */
  async waitUntilReached(
    { membership, progress }: { membership: Membership; progress: Progress },
    offsets: GroupOffsets,
    lifetime: Lifetime,
    commit: () => Promise<unknown>,
  ): Promise<void> {
    const { cluster } = this;
    const isAtEnd = (partition: TopicPartition, offset = -1): boolean =>
      !cluster.topic(partition.topic) ||
      (cluster.topic(partition.topic) === this.topicInfos.get(partition.topic) &&
        offset >= this.of(partition));
    for (;;) {
      await lifetime.sleep(CHECK_MS);
      const isDone = (partition: TopicPartition): boolean =>
        isAtEnd(partition, progress.reading.get(nameOf(partition))?.acknowledged);
      if (!membership.member || !membership.partitions.every(isDone)) continue;
      await commit();
      const all = [...this.ends.values()];
      const committed = byName(await offsets.read(all, false));
      if (all.every((end) => isAtEnd(end, committed.get(nameOf(end))?.offset))) return;
    }
  }
}
