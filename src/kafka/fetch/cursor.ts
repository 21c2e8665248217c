import type { Backoff } from '../../base/lifetime';
import type { TopicInfo } from '../metadata';
import { nameOf, NO_EPOCH, type Checkpoint } from '../partitions';
import { historyFrom, lastEpoch, type EpochHistory } from './leader-epochs';
import type { WantedPartition } from './session';

/** Where the fetcher is in one partition. */
export class FetchCursor implements WantedPartition {
  readonly name: string;
  readonly topic: string;
  readonly partition: number;
  offset = 0;
  epochs: EpochHistory = [];
  /** The epoch of the leader whose log is known to hold what was read. Any other leader refuses a fetch with it. */
  currentLeaderEpoch = NO_EPOCH;
  /** The replica that the leader has sent this client to, and until when. */
  follower?: { readonly id: number; readonly until: number };
  /** While it is in a request, or is waiting out a fault. */
  isTaken = false;

  /** The offsets belong to `source`, and never to a later topic of the same name. */
  constructor(
    start: Checkpoint,
    readonly source: TopicInfo | undefined,
    readonly stopAt: number,
    readonly backoff: Backoff,
  ) {
    this.name = nameOf(start);
    this.topic = start.topic;
    this.partition = start.partition;
    this.seek(start.offset, start.leaderEpoch);
  }

  get topicId(): string {
    return this.source?.id ?? '';
  }

  get checkpoint(): Checkpoint {
    const { topic, partition, offset, topicId } = this;
    return { topic, partition, offset, topicId, leaderEpoch: lastEpoch(this.epochs) };
  }

  seek(offset: number, leaderEpoch?: number): void {
    this.offset = offset;
    this.epochs = historyFrom(leaderEpoch);
  }

  /** False if the leader of this epoch must first be asked whether its log holds what was read. */
  adoptLeader(leaderEpoch: number): boolean {
    const read = lastEpoch(this.epochs);
    const needsNoCheck = read === NO_EPOCH || leaderEpoch === NO_EPOCH || read === leaderEpoch;
    if (needsNoCheck) this.currentLeaderEpoch = leaderEpoch;
    return this.currentLeaderEpoch === leaderEpoch;
  }
}
