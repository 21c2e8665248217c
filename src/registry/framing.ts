// How a record says which schema it was written with.
import type { ByteReader } from '../base/byte-reader';
import { failData } from '../base/errors';
import { otherFormatOf } from './guess-format';

export type Framing = 'confluent' | 'single-object' | 'none';

/** A registry's id, or `GUID …`, `fingerprint …` or `GIVEN`. */
export type SchemaId = number | string;
const GIVEN = 'given';

export const SCHEMA_ID_HEADER = '__value_schema_id';

/** What goes with each record of one schema. */
export interface OutputFraming {
  readonly prefix: readonly number[];
  /** The value of `SCHEMA_ID_HEADER`. */
  readonly header?: readonly number[];
}

const [ID_MAGIC, GUID_MAGIC] = [0, 1];
const SINGLE_OBJECT_MAGIC = [0xc3, 0x01];

export function describeSchemaId(id: SchemaId): string {
  if (id === GIVEN) return 'the given schema';
  return typeof id === 'number' ? `schema id ${id}` : `the schema with ${id}`;
}

export function idBytes(id: number): number[] {
  return [ID_MAGIC, id >>> 24, (id >>> 16) & 0xff, (id >>> 8) & 0xff, id & 0xff];
}

export function guidBytes(guid: string): number[] {
  return [GUID_MAGIC, ...Buffer.from(guid.replaceAll('-', ''), 'hex')];
}

export function singleObjectPrefix(fingerprint: Buffer): number[] {
  return [...SINGLE_OBJECT_MAGIC, ...fingerprint];
}

export function fingerprintId(fingerprint: Buffer): SchemaId {
  return `fingerprint ${fingerprint.toString('hex')}`;
}

export function keyInHeader(value: Buffer): SchemaId {
  if (value[0] === ID_MAGIC && value.length >= 5) return value.readInt32BE(1);
  if (value[0] !== GUID_MAGIC || value.length < 17)
    failData('UNKNOWN_FRAMING', `the header ${SCHEMA_ID_HEADER} holds neither a schema id nor a GUID`);
  return `GUID ${value.toString('hex', 1, 17).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')}`;
}

/** Reads the key at the front of a value, and leaves the reader at the body. */
export function prefixReader(framing: Framing): (reader: ByteReader) => SchemaId {
  if (framing === 'none') return () => GIVEN;
  return framing === 'confluent' ? readId : fingerprintReader();
}

function readId(reader: ByteReader): SchemaId {
  const { at } = reader;
  if (reader.end - at < 5 || reader.bytes[at] !== ID_MAGIC)
    failUnframed(reader, 'a zero byte and a schema id');
  reader.at = at + 5;
  return reader.view.getInt32(at + 1);
}

function fingerprintReader(): (reader: ByteReader) => SchemaId {
  // Most records have the schema of the one before, so its key is not made again.
  let [lastLow, lastHigh] = [0, 0];
  let lastKey: SchemaId | undefined;
  return (reader) => {
    const { at, bytes, view } = reader;
    if (
      reader.end - at < 10 ||
      bytes[at] !== SINGLE_OBJECT_MAGIC[0] ||
      bytes[at + 1] !== SINGLE_OBJECT_MAGIC[1]
    )
      failUnframed(reader, 'C3 01 and a fingerprint');
    reader.at = at + 10;
    const low = view.getInt32(at + 2);
    const high = view.getInt32(at + 6);
    if (lastKey === undefined || low !== lastLow || high !== lastHigh) {
      [lastLow, lastHigh] = [low, high];
      lastKey = fingerprintId(bytes.subarray(at + 2, at + 10));
    }
    return lastKey;
  };
}

function failUnframed(reader: ByteReader, expected: string): never {
  const value = reader.bytes.subarray(reader.at, reader.end);
  const guess = looksLike(value) ?? 'unframed Avro, which registry.schema reads, or another binary format';
  return failData('UNKNOWN_FRAMING', `the value does not start with ${expected}; it looks like ${guess}`);
}

export function looksLike(value: Buffer): string | undefined {
  if (value.length === 0) return 'an empty value, which is not the same as a tombstone';
  if (value[0] === ID_MAGIC)
    return value.length < 5
      ? 'a prefix that was cut short'
      : "a registry's framing, which registry.url reads";
  if (value[0] === SINGLE_OBJECT_MAGIC[0] && value[1] === SINGLE_OBJECT_MAGIC[1])
    return value.length < 10
      ? 'a prefix that was cut short'
      : 'single-object encoding, which registry.folder reads';
  return otherFormatOf(value);
}
