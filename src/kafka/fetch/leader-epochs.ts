// Each batch carries the epoch of the leader that wrote it. Comparing the epochs that were read with a new
// leader's shows whether the log was truncated, and where (KIP-320).
import { NO_EPOCH } from '../partitions';

export interface EpochStart {
  readonly epoch: number;
  /** This is -1 if it is unknown, as it is for the epoch of a committed offset. */
  readonly firstOffset: number;
}

/** The epochs of the records that were read from one partition, oldest first. */
export type EpochHistory = readonly EpochStart[];

const MAX_EPOCHS_KEPT = 32;

export function historyFrom(epoch = NO_EPOCH): EpochHistory {
  return epoch === NO_EPOCH ? [] : [{ epoch, firstOffset: -1 }];
}

export function lastEpoch(history: EpochHistory): number {
  return history.at(-1)?.epoch ?? NO_EPOCH;
}

export function withBatch(history: EpochHistory, firstOffset: number, epoch: number): EpochHistory {
  return epoch > lastEpoch(history)
    ? [...history.slice(1 - MAX_EPOCHS_KEPT), { epoch, firstOffset }]
    : history;
}

/** The epoch of the record before `offset`. */
export function epochBefore(history: EpochHistory, offset: number): number {
  return history.findLast(({ firstOffset }) => firstOffset < offset)?.epoch ?? NO_EPOCH;
}

/**
 * The first offset at which the leader's log may differ from what was read. `shared` is the leader's answer
 * to OffsetForLeaderEpoch: its latest epoch that is no newer than the last one read, and that epoch's end
 * offset.
 */
export function divergingOffset(
  history: EpochHistory,
  shared: { leaderEpoch: number; endOffset: number },
): number {
  const firstUnshared = history.find(({ epoch }) => epoch > shared.leaderEpoch)?.firstOffset ?? -1;
  return firstUnshared < 0 ? shared.endOffset : Math.min(shared.endOffset, firstUnshared);
}
