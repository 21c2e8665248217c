import type { Lifetime } from '../../base/lifetime';
import type { Cluster } from '../cluster';
import { Coordinator } from '../coordinator';
import { check, checkAll, isError } from '../errors';
import { requireFeatures } from '../features';
import { NO_EPOCH, type Checkpoint, type TopicPartition } from '../partitions';
import type { RequestOf, ResponseOf } from '../wire/api';
import { OffsetCommit, OffsetDelete, OffsetFetch } from '../wire/messages/groups';
import type { Member } from './membership';
import { offsetMetadata, readOffsetMetadata } from './offset-metadata';

/** Kafka accepts a commit with this identity only while the group is empty. */
export const NON_MEMBER: Member = { generation: -1, memberId: '', instanceId: null };

export class GroupOffsets {
  private readonly coordinator: Coordinator;

  constructor(
    private readonly cluster: Cluster,
    private readonly group: string,
    lifetime: Lifetime,
  ) {
    this.coordinator = new Coordinator(cluster, 'group', group, lifetime);
  }

  /**
   * Leaves out partitions with no committed offset. With `requireStable`, it waits for pending transactional
   * commits.
   */
  read(partitions: readonly TopicPartition[] | 'all', requireStable = true): Promise<Checkpoint[]> {
    const what = `read the offsets of the group ${this.group}`;
    return this.coordinator.ask(what, async (send) => {
      const answer = await send(OffsetFetch, { group: this.group, partitions, requireStable });
      check(answer, what);
      checkAll(answer.partitions, ({ topic }) => `${what} in the topic ${topic}`);
      return answer.partitions
        .filter(({ offset }) => offset >= 0)
        .map(({ topic, partition, offset, leaderEpoch, metadata }) => {
          const { topicId, isFromOtherCluster } = readOffsetMetadata(metadata, this.cluster.id);
          return isFromOtherCluster
            ? { topic, partition, offset }
            : { topic, partition, offset, leaderEpoch, topicId };
        });
    });
  }

  commit(member: Member, checkpoints: readonly Checkpoint[]): Promise<void> {
    const what = `commit offsets for the group ${this.group}`;
    return this.coordinator.ask(what, (send) =>
      sendOffsets(this.cluster, what, checkpoints, (offsets) =>
        send(OffsetCommit, { group: this.group, ...member, offsets }),
      ),
    );
  }

  async delete(partitions: readonly TopicPartition[]): Promise<void> {
    await this.coordinator.lifetime.race(requireFeatures(this.cluster, { offsetDeletion: true }));
    const what = `delete offsets of the group ${this.group}`;
    return this.coordinator.ask(what, async (send) => {
      const answer = await send(OffsetDelete, { group: this.group, partitions });
      if (!isError(answer.error, 'GROUP_ID_NOT_FOUND')) checkAll([answer, ...answer.partitions], () => what);
    });
  }
}

/** Sends one commit, transactional or not, without retrying. Errors for deleted topics are ignored. */
export async function sendOffsets(
  cluster: Cluster,
  what: string,
  checkpoints: readonly Checkpoint[],
  send: (offsets: RequestOf<typeof OffsetCommit>['offsets']) => Promise<ResponseOf<typeof OffsetCommit>>,
): Promise<void> {
  const { partitions } = await send(
    checkpoints.map(({ topic, partition, offset, leaderEpoch = NO_EPOCH, topicId }) => {
      const metadata = topicId ? offsetMetadata(topicId, cluster.id) : '';
      return { topic, partition, offset, leaderEpoch, metadata };
    }),
  );
  const isUnknown = ({ error }: { error: number }): boolean => isError(error, 'UNKNOWN_TOPIC_OR_PARTITION');
  if (partitions.some(isUnknown)) await cluster.refreshIfPossible();
  checkAll(
    partitions.filter((result) => !isUnknown(result) || cluster.partition(result)),
    ({ topic }) => `${what} in the topic ${topic}`,
  );
}
