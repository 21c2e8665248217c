// How a key or a value names the schema that it was written with.
import type { ByteReader } from '../base/byte-reader';
import { failData } from '../base/errors';
import { guessFormat } from './guess-format';
import type { RecordPart } from './subjects';

/** `confluent` is an id in a prefix or a header, and `single-object` a fingerprint in a prefix. */
export type Framing = 'confluent' | 'single-object' | 'none';

/** A registry's numeric id, or text: `GUID …`, `fingerprint …`, or `given` where there is no framing. */
export type SchemaId = number | string;
const GIVEN = 'given';

/** The bytes that name an output schema in each of its records. */
export interface OutputFraming {
  readonly prefix: readonly number[];
  /** The value of the `schemaIdHeader`, where the id goes in a header. */
  readonly header?: readonly number[];
}

const ID_MAGIC = 0;
const GUID_MAGIC = 1;
const ID_BYTES = 5;
const GUID_BYTES = 17;
const SINGLE_OBJECT_MAGIC = [0xc3, 0x01];
const SINGLE_OBJECT_BYTES = 10;

export function schemaIdHeader(part: RecordPart): string {
  return `__${part}_schema_id`;
}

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

/** Takes the framing off keys or values. The threads use it for each record, and so do the commands that show records. */
export class Unframer {
  readonly headerName: string;
  /** Most records have the fingerprint of the one before, so its text is not made again. */
  private last?: { readonly low: number; readonly high: number; readonly id: SchemaId };

  constructor(
    private readonly framing: Framing,
    private readonly part: RecordPart,
  ) {
    this.headerName = schemaIdHeader(part);
  }

  /** Leaves the reader at the body. `header` is the record's last one named `headerName`, and wins over a prefix. */
  read(reader: ByteReader, header?: Buffer | null): SchemaId {
    if (this.framing === 'confluent') return header ? this.idInHeader(header) : this.idInPrefix(reader);
    return this.framing === 'none' ? GIVEN : this.fingerprintInPrefix(reader);
  }

  private idInHeader(value: Buffer): SchemaId {
    if (value[0] === ID_MAGIC && value.length >= ID_BYTES) return value.readInt32BE(1);
    if (value[0] !== GUID_MAGIC || value.length < GUID_BYTES)
      failData('UNKNOWN_FRAMING', `the header ${this.headerName} holds neither a schema id nor a GUID`);
    return `GUID ${value.toString('hex', 1, GUID_BYTES).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')}`;
  }

  private idInPrefix(reader: ByteReader): SchemaId {
    const { at } = reader;
    if (reader.end - at < ID_BYTES || reader.bytes[at] !== ID_MAGIC)
      this.fail(reader, 'a zero byte and a schema id');
    reader.at = at + ID_BYTES;
    return reader.view.getInt32(at + 1);
  }

  private fingerprintInPrefix(reader: ByteReader): SchemaId {
    const { at, bytes, view } = reader;
    const hasMagic = bytes[at] === SINGLE_OBJECT_MAGIC[0] && bytes[at + 1] === SINGLE_OBJECT_MAGIC[1];
    if (reader.end - at < SINGLE_OBJECT_BYTES || !hasMagic) this.fail(reader, 'C3 01 and a fingerprint');
    reader.at = at + SINGLE_OBJECT_BYTES;
    const low = view.getInt32(at + 2);
    const high = view.getInt32(at + 6);
    if (this.last?.low !== low || this.last.high !== high)
      this.last = { low, high, id: fingerprintId(bytes.subarray(at + 2, reader.at)) };
    return this.last.id;
  }

  private fail(reader: ByteReader, expected: string): never {
    const bytes = reader.bytes.subarray(reader.at, reader.end);
    const guess = looksLike(bytes) ?? 'unframed Avro, which registry.schema reads, or another binary format';
    return failData(
      'UNKNOWN_FRAMING',
      `the ${this.part} does not start with ${expected}; it looks like ${guess}`,
    );
  }
}

/** A guess at what unexpected bytes are, for an error message. */
export function looksLike(value: Buffer): string | undefined {
  const CUT_SHORT = 'a prefix that was cut short';
  if (value.length === 0) return 'an empty value, which is not the same as a tombstone';
  if (value[0] === ID_MAGIC)
    return value.length < ID_BYTES ? CUT_SHORT : "a registry's framing, which registry.url reads";
  if (value[0] === SINGLE_OBJECT_MAGIC[0] && value[1] === SINGLE_OBJECT_MAGIC[1])
    return value.length < SINGLE_OBJECT_BYTES
      ? CUT_SHORT
      : 'single-object encoding, which registry.folder reads';
  return guessFormat(value);
}
