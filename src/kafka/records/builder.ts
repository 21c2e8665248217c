// Writes records into one batch. A record is written in place, front to back, before its length is known.
// It is then staged, and becomes part of the batch only when it is kept.
import { ByteReader } from '../../base/byte-reader';
import { ByteWriter, copyInto, putInt, sizeOfLength } from '../../base/byte-writer';
import { CODECS, COMPRESSIONS, type Compression } from '../../base/codecs';
import { setInt64 } from '../wire/fields';
import { AT, LENGTH_OVERHEAD, MAGIC } from './batch';
import type { Header, RecordCursor } from './reader';

/** A record outside any batch. `body` is its key, value and headers, in their wire encoding. */
export interface DetachedRecord {
  readonly timestamp: number;
  readonly body: Buffer;
}

export class BatchBuilder {
  readonly writer = new ByteWriter(2 ** 12);
  /** The partition that the batch is for. It is not part of the batch's bytes. */
  partition = 0;
  compression: Compression = 'none';
  /** The number of kept records. */
  count = 0;
  stagedCount = 0;
  private baseTimestamp = 0;
  private maxTimestamp = -Infinity;
  private maxStagedTimestamp = -Infinity;
  private keptEnd: number = AT.records;
  private stagedEnd: number = AT.records;
  private lastStagedAt = 0;
  /** The current record's timestamp, and the bytes that are reserved for its length and its value's length. */
  private timestamp = 0;
  private recordLengthBytes = 0;
  private valueAt = 0;
  private valueLengthBytes = 0;

  /** The batch's uncompressed size, staged records included. */
  get size(): number {
    return this.stagedEnd;
  }

  get isEmpty(): boolean {
    return this.stagedEnd === AT.records;
  }

  /**
   * Starts a record, and discards any that was begun and not ended. The caller writes the key next, with its
   * length. A wrong `guessedLength` only costs a move of the bytes.
   */
  begin(timestamp: number, guessedLength: number): void {
    const { writer } = this;
    const offsetDelta = this.count + this.stagedCount;
    if (offsetDelta === 0) this.baseTimestamp = timestamp;
    this.timestamp = timestamp;
    this.recordLengthBytes = sizeOfLength(guessedLength);
    writer.at = this.stagedEnd;
    writer.skip(this.recordLengthBytes);
    writer.byte(0);
    writer.long(timestamp - this.baseTimestamp);
    writer.int(offsetDelta);
  }

  beginValue(guessedLength: number): void {
    this.valueLengthBytes = sizeOfLength(guessedLength);
    this.valueAt = this.writer.skip(this.valueLengthBytes);
  }

  /** Returns the value's length. The caller writes the headers next. */
  endValue(): number {
    return this.putLength(this.valueAt, this.valueLengthBytes);
  }

  /** Stages the record, and returns its length. */
  end(): number {
    const length = this.putLength(this.stagedEnd, this.recordLengthBytes);
    this.lastStagedAt = this.stagedEnd;
    this.stagedEnd = this.writer.at;
    this.stagedCount++;
    if (this.timestamp > this.maxStagedTimestamp) this.maxStagedTimestamp = this.timestamp;
    return length;
  }

  keep(): void {
    this.count += this.stagedCount;
    this.stagedCount = 0;
    this.keptEnd = this.stagedEnd;
    this.maxTimestamp = this.maxStagedTimestamp;
  }

  rollBack(): void {
    this.stagedCount = 0;
    this.stagedEnd = this.keptEnd;
    this.maxStagedTimestamp = this.maxTimestamp;
  }

  /** Rolls the staged records back, and returns copies of them. */
  takeStaged(): DetachedRecord[] {
    const records = this.recordsIn(Buffer.from(this.writer.bytes.subarray(this.keptEnd, this.stagedEnd)));
    this.rollBack();
    return records;
  }

  /** The returned record's body is a view of this builder's memory. */
  lastStaged(): DetachedRecord {
    return this.recordsIn(this.writer.bytes.subarray(this.lastStagedAt, this.stagedEnd))[0];
  }

  stageCopy({ timestamp, body }: DetachedRecord): void {
    this.begin(timestamp, body.length);
    this.writer.raw(body);
    this.end();
  }

  /** Adds and keeps a whole record, for callers that are not on the hot path. */
  add(timestamp: number, key: Buffer | null, value: Buffer | null, headers: readonly Header[] = []): void {
    this.begin(timestamp, 0);
    writeNullable(this.writer, key);
    writeNullable(this.writer, value);
    writeHeaders(this.writer, headers);
    this.end();
    this.keep();
  }

  /** The batch's size on the wire, staged records included. */
  compressedSize(): number {
    return AT.records + this.compressed(this.stagedEnd).length;
  }

  /** Copies the kept records into a batch that lacks only its producer state and checksum, and starts afresh. */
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
    this.maxTimestamp = -Infinity;
    this.rollBack();
  }

  private recordsIn(bytes: Buffer): DetachedRecord[] {
    const reader = new ByteReader(bytes);
    const records: DetachedRecord[] = [];
    while (reader.at < reader.end) {
      const length = reader.int();
      const end = reader.at + length;
      // This skips the attributes before the timestamp and the offset delta after it, which `begin` writes
      // again.
      reader.take(1);
      const timestamp = this.baseTimestamp + Number(reader.long());
      reader.int();
      records.push({ timestamp, body: reader.slice(end - reader.at) });
    }
    return records;
  }

  /** Returns the records uncompressed if compression would not shrink them. */
  private compressed(end: number): Buffer {
    const plain = this.writer.bytes.subarray(AT.records, end);
    const packed = CODECS[this.compression].compress(plain);
    return packed.length < plain.length ? packed : plain;
  }

  private putLength(at: number, reserved: number): number {
    const { writer } = this;
    const length = writer.at - at - reserved;
    const needed = sizeOfLength(length);
    if (needed !== reserved) {
      writer.reserve(needed);
      writer.bytes.copyWithin(at + needed, at + reserved, writer.at);
      writer.at += needed - reserved;
    }
    putInt(writer.bytes, at, length);
    return length;
  }
}

export function writeNullable(writer: ByteWriter, bytes: Buffer | null): void {
  if (bytes === null) writer.int(-1);
  else writer.prefixed(bytes);
}

/** Writes the headers of the record at `from`, apart from those named in `removed`, and then writes `added`. */
export function writeHeaders(
  writer: ByteWriter,
  added: readonly Header[],
  from?: RecordCursor,
  removed: readonly Buffer[] = [],
): void {
  const kept = from?.rawHeaders().filter(([name]) => !removed.some((other) => other.equals(name))) ?? [];
  writer.int(kept.length + added.length);
  for (const [name, value] of [...kept, ...added]) {
    writer.prefixed(typeof name === 'string' ? Buffer.from(name) : name);
    writeNullable(writer, value);
  }
}
