import type { Lifetime } from '../../base/lifetime';
import type { Cluster } from '../cluster';
import { Coordinator } from '../coordinator';
import { check, checkAll, isError } from '../errors';
import type { Position, TopicPartition } from '../partitions';
import { OffsetCommit, OffsetDelete, OffsetFetch } from '../wire/messages';
import type { Member } from './membership';

/** May commit only while the group has no members. */
export const OUTSIDER: Member = { generation: -1, memberId: '', instanceId: null };

export class GroupOffsets {
  private readonly coordinator: Coordinator;

  constructor(
    cluster: Cluster,
    private readonly group: string,
    lifetime: Lifetime,
  ) {
    this.coordinator = new Coordinator(cluster, 'group', group, lifetime);
  }

  /** Leaves out partitions with no offset. With `requireStable`, it waits for transactions that hold one. */
  read(partitions: readonly TopicPartition[] | 'all', requireStable = true): Promise<Position[]> {
    const what = `read the offsets of the group ${this.group}`;
    return this.coordinator.ask(what, async (send) => {
      const answer = await send(OffsetFetch, { group: this.group, partitions, requireStable });
      check(answer, what);
      checkAll(answer.partitions, ({ topic }) => `${what} in the topic ${topic}`);
      return answer.partitions
        .filter(({ offset }) => offset >= 0)
        .map(({ topic, partition, offset }) => ({ topic, partition, offset }));
    });
  }

  commit(member: Member, offsets: readonly Position[]): Promise<void> {
    const what = `commit offsets for the group ${this.group}`;
    return this.coordinator.ask(what, async (send) => {
      const answer = await send(OffsetCommit, { group: this.group, ...member, offsets });
      checkAll(answer.partitions, ({ topic }) => `${what} in the topic ${topic}`);
    });
  }

  delete(partitions: readonly TopicPartition[]): Promise<void> {
    const what = `delete offsets of the group ${this.group}`;
    return this.coordinator.ask(what, async (send) => {
      const answer = await send(OffsetDelete, { group: this.group, partitions });
      if (!isError(answer.error, 'GROUP_ID_NOT_FOUND')) checkAll([answer, ...answer.partitions], () => what);
    });
  }
}
