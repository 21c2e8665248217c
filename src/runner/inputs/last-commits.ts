import { nameOf, type Checkpoint, type TopicPartition } from '../../kafka/partitions';

/**
 * The last committed offsets of the partitions that this copy has not handed over, kept even if the group
 * drops it. If someone deletes the group's offsets under a running job, they reveal that, and say where to
 * resume.
 */
export class LastCommits {
  private readonly checkpoints = new Map<string, Checkpoint>();

  get all(): Checkpoint[] {
    return [...this.checkpoints.values()];
  }

  of(partition: TopicPartition): Checkpoint | undefined {
    return this.checkpoints.get(nameOf(partition));
  }

  record(checkpoints: readonly Checkpoint[]): void {
    for (const checkpoint of checkpoints) this.checkpoints.set(nameOf(checkpoint), checkpoint);
  }

  forget(isForgotten: (partition: TopicPartition) => boolean): void {
    for (const [name, checkpoint] of this.checkpoints)
      if (isForgotten(checkpoint)) this.checkpoints.delete(name);
  }
}
