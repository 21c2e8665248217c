// Protobuf's encoding: varints, tags and lengths. As with `ByteReader`, a varint may run a few bytes past the end of
// its message, which the caller finds when it compares positions.
import { isUtf8 } from 'node:buffer';
import type { ByteReader } from '../../base/byte-reader';
import type { ByteWriter } from '../../base/byte-writer';
import { DataError, failData, quote } from '../../base/errors';
import { fromBigInt, type Integer } from '../../base/integer';

export const VARINT = 0;
export const FIXED64 = 1;
export const LENGTH = 2;
export const START_GROUP = 3;
export const END_GROUP = 4;
export const FIXED32 = 5;

/** How many messages may lie within one another. It is the limit of Google's runtimes. */
export const MAX_DEPTH = 100;
/** Below this length a loop beats a native call, which must first allocate a view. */
const NATIVE_BYTES = 128;

export function tagOf(number: number, wireType: number): number {
  return number * 8 + wireType;
}

export function malformed(problem: string): never {
  return failData('MALFORMED_RECORD', problem);
}

/** Throws the error again, naming the field unless it names one further within. */
export function failInField(error: unknown, name: string | undefined): never {
  if (!(error instanceof DataError) || name === undefined || error.message.startsWith('field ')) throw error;
  return failData(error.code, `field ${quote(name)}: ${error.message}`);
}

export function endsEarly(): never {
  return malformed('the message ends early');
}

export function tooDeep(): never {
  return malformed(`messages nest more than ${MAX_DEPTH} levels deep`);
}

export function badLength(length: number, left: number): never {
  return left < 0
    ? endsEarly()
    : malformed(`the message ends early: ${length} bytes are needed and ${left} are left`);
}

/** The upper half of the varint that `readLongVarint` read last. */
let high = 0;

/** Returns the lower 32 bits, with a sign. */
function readLongVarint(reader: ByteReader): number {
  const { bytes } = reader;
  let { at } = reader;
  let low = 0;
  let upper = 0;
  for (let shift = 0; shift < 70; shift += 7) {
    const byte = bytes[at++];
    if (shift < 32) low |= (byte & 0x7f) << shift;
    if (shift === 28) upper = (byte & 0x7f) >> 4;
    else if (shift > 28) upper |= (byte & 0x7f) << (shift - 32);
    if (byte < 0x80) {
      reader.at = at;
      high = upper;
      return low;
    }
  }
  return at > reader.end ? endsEarly() : malformed('a variable-length integer has more than 10 bytes');
}

export function readInt32(reader: ByteReader): number {
  const first = reader.bytes[reader.at];
  if (!(first < 0x80)) return readLongVarint(reader);
  reader.at++;
  return first;
}

function joinHalves(low: number, upper: number): Integer {
  if (Math.abs(upper) < 2 ** 21 - 1) return upper * 2 ** 32 + (low >>> 0);
  return fromBigInt((BigInt(upper) << 32n) + BigInt(low >>> 0));
}

export function readInt64(reader: ByteReader): Integer {
  const low = readLongVarint(reader);
  return joinHalves(low, high);
}

export function readUint64(reader: ByteReader): Integer {
  const low = readLongVarint(reader);
  return joinHalves(low, high >>> 0);
}

export function readSint64(reader: ByteReader): Integer {
  const low = readLongVarint(reader);
  const sign = -(low & 1);
  return joinHalves(((low >>> 1) | (high << 31)) ^ sign, (high >>> 1) ^ sign);
}

export function readFixed64(reader: ByteReader, isSigned: boolean): Integer {
  const at = reader.take(8);
  const upper = reader.view.getInt32(at + 4, true);
  return joinHalves(reader.view.getInt32(at, true), isSigned ? upper : upper >>> 0);
}

export function readLength(reader: ByteReader): number {
  return reader.bytes[reader.at] < 0x80 ? reader.bytes[reader.at++] : Number(readUint64(reader));
}

export function readTag(reader: ByteReader): number {
  const start = reader.at;
  const tag = readLength(reader);
  return tag < 2 ** 32 && reader.at - start <= 5 ? tag : malformed('a tag does not fit in 32 bits');
}

/** Each function that skips takes a position, and returns the one after what it skipped. */
export function skipVarint(reader: ByteReader, start: number): number {
  const { bytes } = reader;
  for (let at = start; at < start + 10; at++) if (bytes[at] < 0x80) return at + 1;
  reader.at = start;
  return readLongVarint(reader);
}

/** Skips the value after `tag`, in a message that ends at `end`. */
export function skipValue(reader: ByteReader, tag: number, at: number, end: number, depth: number): number {
  if (at > end) endsEarly();
  if (tag < 8) malformed('a field has the number 0');
  switch (tag & 7) {
    case VARINT:
      return skipVarint(reader, at);
    case FIXED64:
      return at + 8;
    case FIXED32:
      return at + 4;
    case LENGTH: {
      reader.at = at;
      const length = readLength(reader);
      return length > end - reader.at ? badLength(length, end - reader.at) : reader.at + length;
    }
    case START_GROUP:
      return skipVarint(reader, endOfGroup(reader, tag, at, end, depth + 1));
    case END_GROUP:
      return malformed(`the group ${tag >>> 3} ends where none of that number began`);
    default:
      return malformed(`the field ${tag >>> 3} has the wire type ${tag & 7}, which does not exist`);
  }
}

/** Where the tag is that ends the group which `startTag` began. */
export function endOfGroup(
  reader: ByteReader,
  startTag: number,
  start: number,
  end: number,
  depth: number,
): number {
  if (depth > MAX_DEPTH) tooDeep();
  for (let at = start; at < end;) {
    reader.at = at;
    const tag = readTag(reader);
    if (tag === startTag + 1) return at;
    at = skipValue(reader, tag, reader.at, end, depth);
  }
  return malformed(`the group ${startTag >>> 3} has no end`);
}

export function checkPacked(reader: ByteReader, wireType: number, start: number, end: number): void {
  let at = start;
  if (wireType === VARINT) while (at < end) at = skipVarint(reader, at);
  else at = end - ((end - start) % (wireType === FIXED32 ? 4 : 8));
  if (at !== end) malformed('a packed list ends within a value');
}

export function checkUtf8(reader: ByteReader, start: number, end: number): void {
  if (end - start < NATIVE_BYTES) {
    const { bytes, view } = reader;
    let bits = 0;
    let at = start;
    for (; at + 8 <= end; at += 8) bits |= view.getInt32(at, true) | view.getInt32(at + 4, true);
    if (at + 4 <= end) bits |= view.getInt32(at, true);
    if (end - start >= 4) bits |= view.getInt32(end - 4, true);
    else for (; at < end; at++) bits |= bytes[at];
    if ((bits & 0x80808080) === 0) return;
  }
  if (!isUtf8(reader.plainView(start, end))) malformed('a string is not valid UTF-8');
}

/** Writes where there is known to be room, and returns where it ends. */
export function putUint32(bytes: Buffer, start: number, value: number): number {
  let at = start;
  let rest = value | 0;
  for (; rest & ~0x7f; rest >>>= 7) bytes[at++] = rest | 0x80;
  bytes[at] = rest;
  return at + 1;
}

export function writeUint32(writer: ByteWriter, value: number): void {
  writer.reserve(5);
  writer.at = putUint32(writer.bytes, writer.at, value);
}

function lowHalfOf(value: Integer): number {
  return typeof value === 'number' ? value | 0 : Number(BigInt.asIntN(32, value));
}

function highHalfOf(value: Integer): number {
  return typeof value === 'number'
    ? Math.floor(value / 2 ** 32) | 0
    : Number(BigInt.asIntN(32, value >> 32n));
}

function writeHalves(writer: ByteWriter, lowHalf: number, highHalf: number): void {
  writer.reserve(10);
  const { bytes } = writer;
  let { at } = writer;
  let low = lowHalf;
  for (let upper = highHalf; upper !== 0; upper >>>= 7) {
    bytes[at++] = low | 0x80;
    low = (low >>> 7) | (upper << 25);
  }
  writer.at = putUint32(bytes, at, low);
}

/** Writes the lower 64 bits, so it serves int32, int64 and uint64. */
export function writeVarint(writer: ByteWriter, value: Integer): void {
  writeHalves(writer, lowHalfOf(value), highHalfOf(value));
}

export function writeSint64(writer: ByteWriter, value: Integer): void {
  const low = lowHalfOf(value);
  const upper = highHalfOf(value);
  writeHalves(writer, (low << 1) ^ (upper >> 31), ((upper << 1) | (low >>> 31)) ^ (upper >> 31));
}

export function writeFixed32(writer: ByteWriter, value: number): void {
  const at = writer.skip(4);
  writer.view.setInt32(at, value, true);
}

export function writeFixed64(writer: ByteWriter, value: Integer): void {
  writeFixed32(writer, lowHalfOf(value));
  writeFixed32(writer, highHalfOf(value));
}

/** Writes the tag, and leaves a byte for the length. `endDelimited` takes the result. */
export function beginDelimited(writer: ByteWriter, tag: number): number {
  writer.reserve(6);
  return (writer.at = putUint32(writer.bytes, writer.at, tag) + 1);
}

export function endDelimited(writer: ByteWriter, start: number): void {
  const length = writer.at - start;
  if (length < 0x80) writer.bytes[start - 1] = length;
  else insertLength(writer, start, length);
}

function insertLength(writer: ByteWriter, start: number, length: number): void {
  const extra = Math.floor((31 - Math.clz32(length)) / 7);
  writer.skip(extra);
  writer.bytes.copyWithin(start + extra, start, start + length);
  putUint32(writer.bytes, start - 1, length);
}
