import type { BatchBuilder } from '../../kafka/records/builder';
import type { BuiltBatch } from '../task';

/** The memory that a task's batches are copied to. */
export class OutputBuffer {
  readonly batches: BuiltBatch[] = [];
  private at = 0;

  constructor(private readonly space: Buffer) {}

  put(route: number, partition: number, builder: BatchBuilder): void {
    const start = this.at;
    const batch = builder.finish((length) =>
      start + length <= this.space.length
        ? this.space.subarray(start, (this.at += length))
        : Buffer.allocUnsafeSlow(length),
    );
    this.batches.push({ route, partition, bytes: this.at > start ? [start, this.at] : batch });
  }
}
