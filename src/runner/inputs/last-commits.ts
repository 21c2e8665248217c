import { byName, nameOf, type Checkpoint, type TopicPartition } from '../../kafka/partitions';

/**
 * The last committed offsets of the partitions that this copy has not handed over, kept even if the group
 * drops it. If someone deletes the group's offsets under a running job, they reveal that, and say where to
 * resume.
 */
export class LastCommits {
  private readonly checkpoints = new Map<string, Checkpoint>();
  private readonly outdated = new Set<string>();

  get all(): Checkpoint[] {
    return [...this.checkpoints.values()];
  }

  of(partition: TopicPartition): Checkpoint | undefined {
    return this.checkpoints.get(nameOf(partition));
  }

  record(checkpoints: readonly Checkpoint[]): void {
    for (const checkpoint of checkpoints) {
      this.checkpoints.set(nameOf(checkpoint), checkpoint);
      this.outdated.delete(nameOf(checkpoint));
    }
  }

  /** After a rebalance. The offsets of the other partitions still reveal a deletion, but their new owners will move them on. */
  keepResumable(assigned: readonly TopicPartition[]): void {
    const names = byName(assigned);
    for (const name of this.checkpoints.keys()) if (!names.has(name)) this.outdated.add(name);
  }

  /** Undefined unless it is still where the group was, as far as this copy can know. */
  resumableAt(partition: TopicPartition): Checkpoint | undefined {
    const checkpoint = this.of(partition);
    // Without a topic id, an offset might belong to a topic that was recreated unnoticed.
    return checkpoint?.topicId && !this.outdated.has(nameOf(partition)) ? checkpoint : undefined;
  }

  forget(isForgotten: (partition: TopicPartition) => boolean): void {
    for (const [name, checkpoint] of this.checkpoints)
      if (isForgotten(checkpoint) && this.checkpoints.delete(name)) this.outdated.delete(name);
  }
}
