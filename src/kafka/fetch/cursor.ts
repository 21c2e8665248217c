import type { Backoff } from '../../base/lifetime';
import type { TopicInfo } from '../metadata';
import { nameOf, NO_EPOCH, type Checkpoint } from '../partitions';
import { historyFrom, lastEpoch, type EpochHistory } from './leader-epochs';
import type { WantedPartition } from './session';

/** The fetch position in one partition. */
export class FetchCursor implements WantedPartition {
  readonly name: string;
  readonly topic: string;
  readonly partition: number;
  offset = 0;
  epochs: EpochHistory = [];
  /** The epoch of the leader that the position was validated against. Other leaders reject a fetch with it. */
  currentLeaderEpoch = NO_EPOCH;
  /** The preferred read replica that the leader named, and when that choice expires. */
  follower?: { readonly id: number; readonly until: number };
  /** True while the partition is in a request, or is backing off after an error. */
  isBusy = false;

  /** The offsets belong to `topicInfo`, and never to a recreated topic of the same name. */
  constructor(
    start: Checkpoint,
    readonly topicInfo: TopicInfo | undefined,
    readonly stopAt: number,
    readonly backoff: Backoff,
  ) {
    this.name = nameOf(start);
    this.topic = start.topic;
    this.partition = start.partition;
    this.seek(start.offset, start.leaderEpoch);
  }

  get topicId(): string {
    return this.topicInfo?.id ?? '';
  }

  get checkpoint(): Checkpoint {
    const { topic, partition, offset, topicId } = this;
    return { topic, partition, offset, topicId, leaderEpoch: lastEpoch(this.epochs) };
  }

  seek(offset: number, leaderEpoch?: number): void {
    this.offset = offset;
    this.epochs = historyFrom(leaderEpoch);
  }

  /** Returns false if the position must first be validated against the leader of this epoch. */
  adoptLeader(leaderEpoch: number): boolean {
    const lastReadEpoch = lastEpoch(this.epochs);
    const needsNoCheck =
      lastReadEpoch === NO_EPOCH || leaderEpoch === NO_EPOCH || lastReadEpoch === leaderEpoch;
    if (needsNoCheck) this.currentLeaderEpoch = leaderEpoch;
    return this.currentLeaderEpoch === leaderEpoch;
  }
}
