import type { ByteReader } from '../base/byte-reader';
import { ByteWriter } from '../base/byte-writer';
import type { RecordContext } from '../sql/tree';
import type { RecordParts, RecordSink, TransformFunction } from './sink';

export interface OutputRecord extends RecordParts {
  /** A view of the sink's memory, which is valid until the sink is used again. */
  readonly value: Buffer;
}

/** The sink of `preview`, `test`, `apply` and the library. Values lie in it one after the other, with no framing. */
export class MemorySink implements RecordSink {
  private readonly writer = new ByteWriter(1024);
  private readonly ends: number[] = [];
  private readonly parts: (RecordParts | undefined)[] = [];

  get count(): number {
    return this.ends.length;
  }

  get size(): number {
    return this.writer.at;
  }

  begin(parts?: RecordParts): ByteWriter {
    this.parts.push(parts);
    return this.writer;
  }

  end(): void {
    this.ends.push(this.writer.at);
  }

  /** Adds all of one input record's results, or none if the transform throws. */
  add(transform: TransformFunction, reader: ByteReader, context: RecordContext): void {
    const { count } = this;
    try {
      transform(reader, this, context);
    } catch (error) {
      this.truncate(count);
      throw error;
    }
  }

  /** Clears the sink, and returns the results of this one input record. */
  resultsOf(transform: TransformFunction, reader: ByteReader, context: RecordContext): OutputRecord[] {
    this.clear();
    this.add(transform, reader, context);
    return this.records();
  }

  records(): OutputRecord[] {
    const { ends, parts, writer } = this;
    return ends.map((end, i) => ({ ...parts[i], value: writer.bytes.subarray(ends[i - 1] ?? 0, end) }));
  }

  /** All the values, end to end. */
  bytes(): Buffer {
    return this.writer.written();
  }

  clear(): void {
    this.truncate(0);
  }

  private truncate(count: number): void {
    this.ends.length = this.parts.length = count;
    this.writer.at = this.ends.at(-1) ?? 0;
  }
}
