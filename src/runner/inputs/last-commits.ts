import { nameOf, type Checkpoint, type TopicPartition } from '../../kafka/partitions';

/**
 * The committed offsets of the partitions that this copy has not handed over, even if the group has since dropped it.
 * They show when someone has deleted the group's offsets under a running job, and where to go on.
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
