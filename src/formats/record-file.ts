// What container files and JSON lines have in common: they come in blocks of Avro bodies.
import type { AvroType } from './avro/schema';

export interface Block {
  /** `count` bodies, one after the other. */
  readonly bytes: Buffer;
  readonly count: number;
  /** Where a record is, for an error about it. */
  locate(index: number): string;
}

export interface RecordFile {
  readonly schema: AvroType;
  /** A container's own, with its codec. */
  readonly metadata: ReadonlyMap<string, Buffer>;
  blocks(): AsyncIterable<Block>;
}

/** A stream of bytes, taken in pieces of the reader's choosing. */
export class ByteStream {
  /** How many bytes have been taken. */
  position = 0;
  private buffered: Buffer = Buffer.alloc(0);
  private readonly chunks: AsyncIterator<Buffer>;

  constructor(source: AsyncIterable<Buffer>) {
    this.chunks = source[Symbol.asyncIterator]();
  }

  /** Fewer than `length` only at the end. */
  async peek(length: number): Promise<Buffer> {
    const parts = [this.buffered];
    for (let have = this.buffered.length; have < length;) {
      const { done, value } = await this.chunks.next();
      if (done) break;
      parts.push(value);
      have += value.length;
    }
    if (parts.length > 1) this.buffered = Buffer.concat(parts);
    return this.buffered.subarray(0, length);
  }

  async take(length: number): Promise<Buffer> {
    const bytes = await this.peek(length);
    this.buffered = this.buffered.subarray(bytes.length);
    this.position += bytes.length;
    return bytes;
  }

  /** Whatever has arrived. Empty at the end. */
  async takeSome(): Promise<Buffer> {
    await this.peek(1);
    return this.take(this.buffered.length);
  }
}
