// What a reader must check before it trusts bytes from a topic.
import type { ByteReader } from '../../base/byte-reader';

/** The limit on nested records. With a recursive schema, the data alone decides the depth. */
export const MAX_RECORD_DEPTH = 1000;
/** Nulls in arrays and empty records take no bytes, so a record's length does not bound them. */
export const MAX_EMPTY_ITEMS = 1_000_000;

export function readBoolean(reader: ByteReader): boolean {
  const byte = reader.bytes[reader.take(1)];
  return byte <= 1 ? byte === 1 : reader.fail(`${byte} is not a boolean`);
}

export function readBranch(reader: ByteReader, count: number): number {
  const index = reader.int();
  return index >= 0 && index < count ? index : reader.fail(`a union of ${count} has no branch ${index}`);
}

export function readSymbol(reader: ByteReader, count: number): number {
  const index = reader.int();
  return index >= 0 && index < count ? index : reader.fail(`an enum of ${count} has no symbol ${index}`);
}

/** How many items the next block of an array or a map has; zero at the end. */
export function readBlockCount(reader: ByteReader, itemsTakeNoBytes: boolean): number {
  const signed = Number(reader.long());
  const count = Math.abs(signed);
  // A negative count is followed by the block's size in bytes.
  const size = signed < 0 ? reader.long() : 0;
  const left = reader.end - reader.at;
  if (size < 0 || size > left)
    reader.fail(`a block of ${size} bytes cannot lie in the ${left} that are left`);
  if (itemsTakeNoBytes) countEmptyItems(reader, count);
  else if (count > left) reader.fail(`${count} items cannot lie in the ${left} bytes that are left`);
  return count;
}

export function countEmptyItems(reader: ByteReader, count: number): void {
  reader.emptyItems += count;
  if (reader.emptyItems > MAX_EMPTY_ITEMS)
    reader.fail(`it has more than ${MAX_EMPTY_ITEMS} items that take no bytes`);
}

export function checkDepth(reader: ByteReader, depth: number): void {
  if (depth > MAX_RECORD_DEPTH) reader.fail(`it nests more than ${MAX_RECORD_DEPTH} records deep`);
}

export function checkWithinEnd(reader: ByteReader): void {
  if (reader.at > reader.end) reader.fail('the record ends early');
}

export function checkAtEnd(reader: ByteReader): void {
  const left = reader.end - reader.at;
  if (left !== 0)
    reader.fail(`${left} ${left === 1 ? 'byte is' : 'bytes are'} left over after the last field`);
}
