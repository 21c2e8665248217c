// Writes records into one batch. A record is written in place, front to back, before its length is known.
import { ByteWriter, copyInto, putInt, sizeOfLength } from '../../base/byte-writer';
import { CODECS, COMPRESSIONS, type Compression } from '../../base/codecs';
import { setInt64 } from '../wire/fields';
import { AT, LENGTH_OVERHEAD, MAGIC } from './batch';
import type { Header, RecordCursor } from './reader';

export class BatchBuilder {
  readonly writer = new ByteWriter(2 ** 12);
  count = 0;
  compression: Compression = 'none';
  private baseTimestamp = 0;
  private maxTimestamp = 0;
  /** Where the last kept record ends. */
  private keptEnd: number = AT.records;
  private timestamp = 0;
  private recordRoom = 0;
  private valueAt = 0;
  private valueRoom = 0;

  /** With the record in hand, and before compression. */
  get size(): number {
    return this.writer.at;
  }

  /**
   * Starts a record, over any that was not kept. The key comes next, with its length. A wrong guess
   * at a length costs a move of the bytes and nothing else.
   */
  begin(timestamp: number, guessedLength: number): void {
    const { writer } = this;
    if (this.count === 0) this.baseTimestamp = this.maxTimestamp = timestamp;
    this.timestamp = timestamp;
    this.recordRoom = sizeOfLength(guessedLength);
    writer.at = this.keptEnd;
    writer.skip(this.recordRoom);
    writer.byte(0);
    writer.long(timestamp - this.baseTimestamp);
    writer.int(this.count);
  }

  beginValue(guessedLength: number): void {
    this.valueRoom = sizeOfLength(guessedLength);
    this.valueAt = this.writer.skip(this.valueRoom);
  }

  /** The headers come next. Returns the value's length. */
  endValue(): number {
    return this.putLength(this.valueAt, this.valueRoom);
  }

  /** Returns the record's length. */
  end(): number {
    return this.putLength(this.keptEnd, this.recordRoom);
  }

  keep(): void {
    this.keptEnd = this.writer.at;
    if (this.timestamp > this.maxTimestamp) this.maxTimestamp = this.timestamp;
    this.count++;
  }

  /** The plain way to add a record, where speed does not matter. */
  add(timestamp: number, key: Buffer | null, value: Buffer | null, headers: readonly Header[] = []): void {
    this.begin(timestamp, 0);
    writeNullable(this.writer, key);
    writeNullable(this.writer, value);
    writeHeaders(this.writer, headers);
    this.end();
    this.keep();
  }

  /** What the batch would take on the wire with the record in hand. */
  compressedSize(): number {
    return AT.records + this.compressed(this.writer.at).length;
  }

  /** Copies the kept records into a batch that lacks only its seal, and starts afresh. */
  finish(allocate: (length: number) => Buffer): Buffer {
    const records = this.compressed(this.keptEnd);
    const isCompressed = records.length < this.keptEnd - AT.records;
    const { view, bytes } = this.writer;
    bytes.fill(0, 0, AT.records);
    view.setInt32(AT.length, AT.records + records.length - LENGTH_OVERHEAD);
    view.setInt32(AT.leaderEpoch, -1);
    view.setInt8(AT.magic, MAGIC);
    view.setInt16(AT.attributes, isCompressed ? COMPRESSIONS.indexOf(this.compression) : 0);
    view.setInt32(AT.lastOffsetDelta, this.count - 1);
    setInt64(view, AT.baseTimestamp, this.baseTimestamp);
    setInt64(view, AT.maxTimestamp, this.maxTimestamp);
    view.setInt32(AT.count, this.count);
    const batch = allocate(AT.records + records.length);
    bytes.copy(batch, 0, 0, AT.records);
    copyInto(batch, AT.records, records);
    this.clear();
    return batch;
  }

  clear(): void {
    this.count = 0;
    this.keptEnd = AT.records;
  }

  /** The records as they are, if compression would not shrink them. */
  private compressed(end: number): Buffer {
    const plain = this.writer.bytes.subarray(AT.records, end);
    const packed = CODECS[this.compression].compress(plain);
    return packed.length < plain.length ? packed : plain;
  }

  private putLength(at: number, room: number): number {
    const { writer } = this;
    const length = writer.at - at - room;
    const needed = sizeOfLength(length);
    if (needed !== room) {
      writer.reserve(needed);
      writer.bytes.copyWithin(at + needed, at + room, writer.at);
      writer.at += needed - room;
    }
    putInt(writer.bytes, at, length);
    return length;
  }
}

function writeNullable(writer: ByteWriter, bytes: Buffer | null): void {
  if (bytes === null) writer.int(-1);
  else writer.prefixed(bytes);
}

/** `added` follow those of the record that `from` is at, which keep their bytes, but for any named `dropped`. */
export function writeHeaders(
  writer: ByteWriter,
  added: readonly Header[],
  from?: RecordCursor,
  dropped?: Buffer,
): void {
  const kept = from?.rawHeaders().filter(([name]) => !dropped?.equals(name)) ?? [];
  writer.int(kept.length + added.length);
  for (const [name, value] of [...kept, ...added]) {
    writer.prefixed(typeof name === 'string' ? Buffer.from(name) : name);
    writeNullable(writer, value);
  }
}
