// Files of records, as `tidemill apply` reads and writes them. They come in blocks of unframed values.
import type { Schema } from './format';

export interface Block {
  /** `count` values, one after the other. */
  readonly bytes: Buffer;
  readonly count: number;
  /** Where each value ends, if the file `isDelimited`. */
  readonly ends?: readonly number[];
  /** Where a record is in the file, for an error about it. */
  locate(index: number): string;
}

export interface RecordFile {
  readonly schema: Schema;
  /** False where only reading a value tells where it ends. */
  readonly isDelimited: boolean;
  /** A container file's metadata, which names its codec. It is carried over to the output. */
  readonly metadata: ReadonlyMap<string, Buffer>;
  blocks(): AsyncIterable<Block>;
}

/** A format's own kind of file, which holds a schema and records. */
export interface ContainerFormat {
  /** Peeks at the stream, and consumes nothing. */
  recognises(stream: ByteStream): Promise<boolean>;
  read(stream: ByteStream, path: string): Promise<RecordFile>;
  encoder(schema: Schema, metadata: ReadonlyMap<string, Buffer>): ContainerWriter;
}

export interface ContainerWriter {
  header(): Buffer;
  /** `values` lie end to end. */
  block(values: Buffer, count: number): Buffer;
}

/** A stream of bytes that can be read in any lengths. */
export class ByteStream {
  /** How many bytes have been taken. */
  position = 0;
  private buffered: Buffer = Buffer.alloc(0);
  private readonly chunks: AsyncIterator<Buffer>;

  constructor(source: AsyncIterable<Buffer>) {
    this.chunks = source[Symbol.asyncIterator]();
  }

  /** Returns fewer than `length` bytes only at the end of the stream. */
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

  /** Returns the bytes that have arrived, which are none only at the end of the stream. */
  async takeSome(): Promise<Buffer> {
    await this.peek(1);
    return this.take(this.buffered.length);
  }
}
