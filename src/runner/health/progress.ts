// The group's offsets and lag. Lag counts from the committed offsets, since only those survive a crash.
import { sum } from '../../base/collections';
import { byName, nameOf, type Position, type TopicPartition } from '../../kafka/partitions';

export interface PartitionLag extends TopicPartition {
  committed: number;
  end: number;
}

export interface ReadingProgress extends PartitionLag {
  /** The offset at which this copy started to read. */
  readonly first: number;
  /** The output of all records before this offset is acknowledged. */
  acknowledged: number;
}

export interface BlockedPartition extends TopicPartition {
  /** The first offset of the oldest open transaction. */
  readonly offset: number;
  readonly records: number;
  readonly since: number;
}

export function lagOf({ committed, end }: PartitionLag): number {
  return Math.max(0, end - committed);
}

function backlogOf({ acknowledged, end }: ReadingProgress): number {
  return Math.max(0, end - acknowledged);
}

export class Progress {
  /** The partitions that this copy reads. */
  readonly reading = new Map<string, ReadingProgress>();
  /** When this copy last committed, or else when it started. */
  committedAt = Date.now();
  /** The records in this copy's partitions that an open transaction hides. They are not yet part of the lag. */
  blocked: readonly BlockedPartition[] = [];
  /** The partitions that are assigned to this copy, and that it has not begun to read. */
  private notStarted: readonly PartitionLag[] = [];
  private ownerless: readonly PartitionLag[] = [];
  private waitingSince = Date.now();
  private unstartedSince = Date.now();
  private unownedWaitingSince = Date.now();

  /** Records wait for `commitIntervalMs` on purpose, so that time does not count as a stall. */
  constructor(private readonly commitIntervalMs: number) {}

  get own(): PartitionLag[] {
    return [...this.reading.values(), ...this.notStarted.filter((one) => !this.reading.has(nameOf(one)))];
  }

  /** The input partitions that no member of the group has. */
  get unowned(): PartitionLag[] {
    return this.ownerless.filter((one) => !this.reading.has(nameOf(one)));
  }

  get ownLag(): number {
    return sum(this.own.map(lagOf));
  }

  get unownedLag(): number {
    return sum(this.unowned.map(lagOf));
  }

  /** The lag in records, over this copy's partitions and those with no owner. */
  get lag(): number {
    return this.ownLag + this.unownedLag;
  }

  /** The number of input records whose output is not yet acknowledged. */
  get backlog(): number {
    return sum(Array.from(this.reading.values(), backlogOf));
  }

  /** Whether the acknowledged offset has moved in any partition. */
  get hasAdvanced(): boolean {
    for (const { first, acknowledged } of this.reading.values()) if (acknowledged > first) return true;
    return false;
  }

  /** For how long a commit has been overdue, with records waiting in this copy's partitions. */
  get stalledMs(): number {
    // Commits in the other partitions must not hide one that is never started.
    const since = Math.min(this.waitingSince, this.hasUnstartedLag ? this.unstartedSince : Infinity);
    return this.ownLag > 0 ? Math.max(0, Date.now() - since - this.commitIntervalMs) : 0;
  }

  /** For how long records have waited in partitions with no owner. */
  get unownedMs(): number {
    return this.unownedLag > 0 ? Date.now() - this.unownedWaitingSince : 0;
  }

  backlogOf(topic: string): number {
    return sum([...this.reading.values()].filter((one) => one.topic === topic).map(backlogOf));
  }

  /** This is also called after a rewind to the committed offsets, which does not end a stall. */
  markStarted({ topic, partition, offset }: Position): void {
    const name = nameOf({ topic, partition });
    const { first = offset, end = offset } = this.reading.get(name) ?? {};
    this.reading.set(name, { topic, partition, first, acknowledged: offset, committed: offset, end });
  }

  /** Starts the partition's progress afresh, since its old offsets mean nothing after data loss. */
  markRestarted(position: Position): void {
    this.reading.delete(nameOf(position));
    this.markStarted(position);
  }

  markReleased(isReleased: (partition: TopicPartition) => boolean): void {
    for (const [name, partition] of this.reading) if (isReleased(partition)) this.reading.delete(name);
    this.notStarted = this.notStarted.filter((partition) => !isReleased(partition));
    this.blocked = this.blocked.filter((partition) => !isReleased(partition));
  }

  /** An end offset can also decrease, when an unclean election truncates records that were not yet read. */
  updateEndOffsets(ends: readonly Position[]): void {
    this.resetStallIfCaughtUp();
    for (const end of ends) {
      const progress = this.reading.get(nameOf(end));
      if (progress) progress.end = end.offset;
    }
  }

  /** `stable` holds the last stable offsets, and `written` the high watermarks that were read just before them. */
  updateOpenTransactions(stable: ReadonlyMap<string, Position>, written: readonly Position[]): void {
    const before = byName(this.blocked);
    this.blocked = written.flatMap(({ topic, partition, offset: end }) => {
      const name = nameOf({ topic, partition });
      const offset = stable.get(name)?.offset ?? end;
      const since = before.get(name)?.offset === offset ? before.get(name)!.since : Date.now();
      return offset < end ? { topic, partition, offset, records: end - offset, since } : [];
    });
  }

  updateIdlePartitions(notStarted: readonly PartitionLag[], unowned: readonly PartitionLag[]): void {
    this.resetStallIfCaughtUp();
    if (this.unownedLag === 0) this.unownedWaitingSince = Date.now();
    if (!this.hasUnstartedLag) this.unstartedSince = Date.now();
    this.notStarted = notStarted;
    this.ownerless = unowned;
  }

  markAcknowledged(positions: readonly Position[]): void {
    for (const position of positions) {
      const progress = this.reading.get(nameOf(position));
      if (progress) progress.acknowledged = position.offset;
    }
  }

  markCommitted(positions: readonly Position[]): void {
    this.committedAt = Date.now();
    for (const position of positions) {
      const progress = this.reading.get(nameOf(position));
      if (!progress || progress.committed === position.offset) continue;
      progress.committed = position.offset;
      this.waitingSince = this.committedAt;
    }
  }

  /** This runs for each fetch, so it stops at the first partition with lag. */
  private resetStallIfCaughtUp(): void {
    for (const partition of this.reading.values()) if (lagOf(partition) > 0) return;
    if (!this.hasUnstartedLag) this.waitingSince = Date.now();
  }

  private get hasUnstartedLag(): boolean {
    return this.notStarted.some((one) => lagOf(one) > 0 && !this.reading.has(nameOf(one)));
  }
}
