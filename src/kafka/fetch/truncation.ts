// Asks a new leader whether its log still holds the records that were read from the old one.
import { RetriableError, type Lifetime } from '../../base/lifetime';
import type { Cluster } from '../cluster';
import type { Address } from '../config';
import { check } from '../errors';
import { findOffsets } from '../list-offsets';
import { byName, NO_EPOCH, type Checkpoint } from '../partitions';
import { OffsetForLeaderEpoch } from '../wire/messages/records';
import type { FetchCursor } from './cursor';
import { divergingOffset, epochBefore, lastEpoch } from './leader-epochs';

export interface TruncationCheck {
  readonly leaderEpoch: number;
  /** The position to resume from, if the log was truncated. */
  readonly truncatedTo?: Checkpoint;
}

/** Sends one request for all the cursors. Each has its own promise, so that one's error delays no other. */
export function checkForTruncation(
  cluster: Cluster,
  leader: Address,
  cursors: readonly FetchCursor[],
  lifetime: Lifetime,
): Promise<TruncationCheck>[] {
  const partitions = cursors.map((cursor) => ({
    topic: cursor.topic,
    partition: cursor.partition,
    currentLeaderEpoch: cluster.partition(cursor)!.leaderEpoch,
    leaderEpoch: lastEpoch(cursor.epochs),
  }));
  const answers = cluster.versions(leader).then(async (versions) => {
    if (versions.highestShared(OffsetForLeaderEpoch) < 0) return undefined;
    return byName((await cluster.ask(leader, OffsetForLeaderEpoch, { partitions })).partitions);
  });

  return cursors.map(async (cursor, i): Promise<TruncationCheck> => {
    const leaderEpoch = partitions[i].currentLeaderEpoch;
    const answer = (await answers)?.get(cursor.name);
    if (!answer) return { leaderEpoch };
    check(answer, `read the topic ${cursor.topic}`);
    const isFromLaterLeader = partitions[i].leaderEpoch > leaderEpoch;
    const hasNoEpochs = answer.leaderEpoch === NO_EPOCH || answer.endOffset < 0;
    const sharedEnd = hasNoEpochs ? Infinity : divergingOffset(cursor.epochs, answer);
    if (sharedEnd >= cursor.offset && !isFromLaterLeader) return { leaderEpoch };

    // The request names the topic without its id, so the answer may be a recreated topic's or a former
    // leader's.
    await cluster.confirmWithAllBrokers([cursor.topic]);
    if (
      cluster.topic(cursor.topic) !== cursor.topicInfo ||
      cluster.partition(cursor)?.leaderEpoch !== leaderEpoch
    )
      throw new RetriableError('FENCED_LEADER_EPOCH', `the leader of ${cursor.name} has changed`);
    // Leader epochs never decrease, so a leader with a lower epoch than was read has a different log.
    const [first] = isFromLaterLeader ? await findOffsets(cluster, [cursor], 'earliest', lifetime) : [];
    const offset = isFromLaterLeader ? (first?.offset ?? 0) : sharedEnd;
    const sharedEpoch = isFromLaterLeader
      ? NO_EPOCH
      : Math.min(answer.leaderEpoch, epochBefore(cursor.epochs, offset));
    return { leaderEpoch, truncatedTo: { ...cursor.checkpoint, offset, leaderEpoch: sharedEpoch } };
  });
}
