import type { BatchBuilder } from '../../kafka/records/builder';
import type { BuiltBatch } from '../task';

/** The shared memory that a task's finished batches are copied to. A batch that does not fit gets its own buffer. */
export class OutputBuffer {
  readonly batches: BuiltBatch[] = [];
  private at = 0;

  constructor(private readonly memory: Buffer) {}

  /** Finishes the builder's kept records as one batch, and leaves the builder empty. */
  add(topicIndex: number, builder: BatchBuilder): void {
    const start = this.at;
    const batch = builder.finish((length) => {
      if (start + length > this.memory.length) return Buffer.allocUnsafeSlow(length);
      this.at += length;
      return this.memory.subarray(start, this.at);
    });
    this.batches.push({
      topicIndex,
      partition: builder.partition,
      bytes: this.at > start ? [start, this.at] : batch,
    });
  }
}
