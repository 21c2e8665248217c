// Asks a new leader whether its log still holds the records that were read from the old one.
import { RetriableError, type Lifetime } from '../../base/lifetime';
import type { Cluster } from '../cluster';
import type { Address } from '../config';
import { check } from '../errors';
import { findOffsets } from '../list-offsets';
import { byName, NO_EPOCH, type Checkpoint } from '../partitions';
import { OffsetForLeaderEpoch } from '../wire/messages/records';
import type { FetchCursor } from './cursor';
import { divergence, epochBefore, lastEpoch } from './leader-epochs';

export interface LogCheck {
  readonly leaderEpoch: number;
  /** Where to go on, if the log was cut back. */
  readonly truncatedTo?: Checkpoint;
}

/** One request for all the cursors, with a result for each, so that a fault of one holds up no other. */
export function checkLogs(
  cluster: Cluster,
  leader: Address,
  cursors: readonly FetchCursor[],
  lifetime: Lifetime,
): Promise<LogCheck>[] {
  const partitions = cursors.map((cursor) => ({
    topic: cursor.topic,
    partition: cursor.partition,
    currentLeaderEpoch: cluster.partition(cursor)!.leaderEpoch,
    leaderEpoch: lastEpoch(cursor.epochs),
  }));
  const asking = cluster.versions(leader).then(async (versions) => {
    if (versions.highestShared(OffsetForLeaderEpoch) < 0) return undefined;
    return byName((await cluster.ask(leader, OffsetForLeaderEpoch, { partitions })).partitions);
  });

  return cursors.map(async (cursor, i): Promise<LogCheck> => {
    const leaderEpoch = partitions[i].currentLeaderEpoch;
    const answer = (await asking)?.get(cursor.name);
    if (!answer) return { leaderEpoch };
    check(answer, `read the topic ${cursor.topic}`);
    const isFromLaterLeader = partitions[i].leaderEpoch > leaderEpoch;
    const hasNoEpochs = answer.leaderEpoch === NO_EPOCH || answer.endOffset < 0;
    const sharedEnd = hasNoEpochs ? Infinity : divergence(cursor.epochs, answer);
    if (sharedEnd >= cursor.offset && !isFromLaterLeader) return { leaderEpoch };

    // The request names the topic, so it may have reached a new topic of that name, or a leader that was deposed.
    await cluster.confirm([cursor.topic]);
    if (
      cluster.topic(cursor.topic) !== cursor.source ||
      cluster.partition(cursor)?.leaderEpoch !== leaderEpoch
    )
      throw new RetriableError('FENCED_LEADER_EPOCH', `the leader of ${cursor.name} has changed`);
    // Epochs never go back, so this is another log altogether.
    const [first] = isFromLaterLeader ? await findOffsets(cluster, [cursor], 'earliest', lifetime) : [];
    const offset = isFromLaterLeader ? (first?.offset ?? 0) : sharedEnd;
    const sharedEpoch = isFromLaterLeader
      ? NO_EPOCH
      : Math.min(answer.leaderEpoch, epochBefore(cursor.epochs, offset));
    return { leaderEpoch, truncatedTo: { ...cursor.checkpoint, offset, leaderEpoch: sharedEpoch } };
  });
}
