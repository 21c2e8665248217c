// Walks the committed records of a fetched partition, without making an object for any.
import { ByteReader } from '../../base/byte-reader';
import { CODECS, COMPRESSIONS, type Compression } from '../../base/codecs';
import { failData } from '../../base/errors';
import { getInt64 } from '../wire/fields';
import { AT, checksum, FLAG, LENGTH_OVERHEAD, MAGIC } from './batch';

export interface AbortedTransaction {
  readonly producerId: bigint;
  readonly firstOffset: number;
}

/**
 * Whole batches of one partition, in the bytes `start` to `end`. Only the offsets from `from` and below `to`
 * are read.
 */
export interface BatchRange {
  readonly start: number;
  readonly end: number;
  readonly from: number;
  readonly to: number;
  readonly aborted: readonly AbortedTransaction[];
}

export type Header = [name: string, value: Buffer | null];

/** A fetch may end in the middle of a batch. This finds the end of the last whole one, in bytes and in offsets. */
export function wholeBatches(
  records: Buffer,
  onBatch?: (baseOffset: number, leaderEpoch: number) => void,
): { length: number; nextOffset: number } {
  const view = new DataView(records.buffer, records.byteOffset, records.length);
  let length = 0;
  let nextOffset = -1;
  while (length + AT.magic < records.length) {
    const size = LENGTH_OVERHEAD + view.getInt32(length + AT.length);
    const baseOffset = getInt64(view, length);
    // Malformed bytes are passed on, so that `RecordCursor` reports them after the good records before them.
    if (size < AT.records || records[length + AT.magic] !== MAGIC)
      return { length: records.length, nextOffset: Infinity };
    if (length + size > records.length) break;
    onBatch?.(baseOffset, view.getInt32(length + AT.leaderEpoch));
    nextOffset = baseOffset + view.getInt32(length + AT.lastOffsetDelta) + 1;
    length += size;
  }
  return { length, nextOffset };
}

/** After `next()`, the fields describe one record. Its byte positions refer to `reader.bytes`. */
export class RecordCursor {
  reader: ByteReader;
  offset = 0;
  timestamp = 0;
  compression: Compression = 'none';
  /** Where the key's length starts. The key, the value and the headers follow one another from there. */
  start = 0;
  /** This is -1 for a null key. */
  keyLength = 0;
  keyEnd = 0;
  /** This is -1 for a null value. */
  valueLength = 0;
  valueEnd = 0;
  end = 0;
  /** The uncompressed size of the batches read so far. */
  bytesRead = 0;

  private readonly frame: ByteReader;
  private fetched!: BatchRange;
  private nextBatchAt = 0;
  private batchEnd = 0;
  private recordsLeft = 0;
  private baseOffset = 0;
  private baseTimestamp = 0;
  private hasAppendTime = false;
  /** The aborted transactions that the cursor has not reached yet, latest first. */
  private upcomingAborts: AbortedTransaction[] = [];
  private readonly abortedProducers = new Set<bigint>();

  constructor(frame: Buffer) {
    this.reader = this.frame = new ByteReader(frame);
  }

  open(fetched: BatchRange): void {
    this.fetched = fetched;
    this.nextBatchAt = fetched.start;
    this.offset = fetched.from - 1;
    this.recordsLeft = 0;
    this.upcomingAborts = fetched.aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
    this.abortedProducers.clear();
  }

  /** If this throws, `offset` is still that of the last good record. */
  next(): boolean {
    for (;;) {
      while (this.recordsLeft === 0) if (!this.nextBatch()) return false;
      const offset = this.readRecord();
      if (offset >= this.fetched.to) return false;
      if (offset < this.fetched.from) continue;
      this.offset = offset;
      return true;
    }
  }

  key(): Buffer | null {
    return this.keyLength < 0 ? null : this.reader.bytes.subarray(this.keyEnd - this.keyLength, this.keyEnd);
  }

  value(): Buffer | null {
    return this.valueLength < 0
      ? null
      : this.reader.bytes.subarray(this.valueEnd - this.valueLength, this.valueEnd);
  }

  get hasHeaders(): boolean {
    return this.reader.bytes[this.valueEnd] !== 0;
  }

  headers(): Header[] {
    return this.rawHeaders().map(([name, value]) => [name.toString(), value]);
  }

  /** Gives the names as bytes, since a header's name need not be valid UTF-8. */
  rawHeaders(): [name: Buffer, value: Buffer | null][] {
    const reader = new ByteReader(this.reader.bytes.subarray(this.valueEnd, this.end));
    const headers: [Buffer, Buffer | null][] = [];
    for (let count = reader.int(); count > 0; count--) {
      const name = reader.slice(reader.int());
      const length = reader.int();
      headers.push([name, length < 0 ? null : reader.slice(length)]);
    }
    return headers;
  }

  /** The value of the last header with this name, or undefined. It allocates nothing for other headers. */
  lastHeader(name: Buffer): Buffer | null | undefined {
    return this.findHeader(name, true);
  }

  hasHeaderStartingWith(prefix: Buffer): boolean {
    return this.findHeader(prefix, false) !== undefined;
  }

  private findHeader(name: Buffer, isWholeName: boolean): Buffer | null | undefined {
    const { reader } = this;
    const { at, end } = reader;
    let found: Buffer | null | undefined;
    reader.at = this.valueEnd;
    reader.end = this.end;
    for (let count = reader.int(); count > 0; count--) {
      const nameAt = reader.take(reader.int());
      const spare = reader.at - nameAt - name.length;
      const matches =
        (isWholeName ? spare === 0 : spare >= 0) &&
        reader.bytes[nameAt] === name[0] &&
        name.compare(reader.bytes, nameAt, nameAt + name.length) === 0;
      const length = reader.int();
      if (matches) found = length < 0 ? null : reader.slice(length);
      else if (length > 0) reader.take(length);
    }
    reader.at = at;
    reader.end = end;
    return found;
  }

  private readRecord(): number {
    const { reader } = this;
    reader.at = this.end;
    reader.end = this.batchEnd;
    const attributesAt = reader.take(reader.int());
    this.end = reader.end = reader.at;
    reader.at = attributesAt + 1;
    const timestampDelta = Number(reader.long());
    this.timestamp = this.hasAppendTime ? this.baseTimestamp : this.baseTimestamp + timestampDelta;
    const offset = this.baseOffset + reader.int();
    this.start = reader.at;
    this.keyLength = reader.int();
    if (this.keyLength > 0) reader.take(this.keyLength);
    this.keyEnd = reader.at;
    this.valueLength = reader.int();
    if (this.valueLength > 0) reader.take(this.valueLength);
    this.valueEnd = reader.at;
    reader.take(1);
    if (--this.recordsLeft === 0 && this.end !== this.batchEnd) malformed('it holds more than its records');
    return offset;
  }

  private nextBatch(): boolean {
    const { bytes, view } = this.frame;
    const at = this.nextBatchAt;
    if (at >= this.fetched.end) return false;
    if (bytes[at + AT.magic] !== MAGIC)
      malformed(`it is in message format ${bytes[at + AT.magic]}, and only 2 is read`);
    const end = at + LENGTH_OVERHEAD + view.getInt32(at + AT.length);
    if (end < at + AT.records || end > this.fetched.end) malformed('its length is wrong');
    this.nextBatchAt = end;
    this.baseOffset = getInt64(view, at);
    if (this.baseOffset >= this.fetched.to) return false;
    if (view.getUint32(at + AT.crc) !== checksum(bytes, at, end)) malformed('its checksum is wrong');

    const flags = view.getInt16(at + AT.attributes);
    const lastOffset = this.baseOffset + view.getInt32(at + AT.lastOffsetDelta);
    if (flags & FLAG.transactional && this.isAborted(at, lastOffset, flags)) return true;
    const count = view.getInt32(at + AT.count);
    if (count < 0) malformed('its record count is negative');
    if (flags & FLAG.control || lastOffset < this.fetched.from || count === 0) return true;

    this.hasAppendTime = (flags & FLAG.logAppendTime) !== 0;
    this.baseTimestamp = getInt64(view, at + (this.hasAppendTime ? AT.maxTimestamp : AT.baseTimestamp));
    this.compression = COMPRESSIONS[flags & FLAG.codec] ?? malformed('its compression is unknown');
    if (this.compression === 'none') {
      this.reader = this.frame;
      this.end = at + AT.records;
      this.batchEnd = end;
    } else {
      this.reader = new ByteReader(CODECS[this.compression].decompress(bytes.subarray(at + AT.records, end)));
      this.end = 0;
      this.batchEnd = this.reader.end;
    }
    this.bytesRead += this.batchEnd - this.end;
    this.recordsLeft = count;
    return true;
  }

  /** A producer's batches are aborted from the offset that the broker lists, up to its next marker. */
  private isAborted(at: number, lastOffset: number, flags: number): boolean {
    const { upcomingAborts, abortedProducers } = this;
    while (upcomingAborts.length > 0 && upcomingAborts.at(-1)!.firstOffset <= lastOffset) {
      abortedProducers.add(upcomingAborts.pop()!.producerId);
    }
    if (abortedProducers.size === 0) return false;
    const producerId = this.frame.view.getBigInt64(at + AT.producerId);
    return flags & FLAG.control && this.isAbortMarker(at)
      ? abortedProducers.delete(producerId)
      : abortedProducers.has(producerId);
  }

  private isAbortMarker(at: number): boolean {
    const { frame } = this;
    if (frame.view.getInt32(at + AT.count) === 0) return false;
    frame.at = at + AT.records;
    frame.end = this.nextBatchAt;
    // This skips the record's length, attributes, timestamp, offset and key length. The key is a version and
    // a type.
    for (let field = 0; field < 5; field++) frame.skipLong();
    return frame.view.getInt16(frame.take(4) + 2) === 0;
  }
}

function malformed(problem: string): never {
  return failData('MALFORMED_BATCH', problem);
}
