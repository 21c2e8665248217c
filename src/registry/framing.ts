// How a key or a value names the schema that it was written with.
import { ByteReader } from '../base/byte-reader';
import { failData } from '../base/errors';
import { guessFormat } from './guess-format';
import { readMessagePath } from './message-indexes';
import { fingerprintId, GIVEN, guidId, messageId, unframedId, type SchemaId } from './schema-ids';
import type { RecordPart } from './subjects';

/**
 * `confluent` is an id in a prefix or a header. `apicurio` is that, or one of Apicurio's own ids. `single-object` is
 * a fingerprint in a prefix.
 */
export type Framing = 'confluent' | 'apicurio' | 'single-object' | 'none';

export function isRegistryFraming(framing: Framing): boolean {
  return framing === 'confluent' || framing === 'apicurio';
}

/** Gives the value of a record's last header of a name. */
export type HeaderLookup = (name: Buffer) => Buffer | null | undefined;

/** Gives the text of an unframed value's schema. It is the very same string while the schema stays the same. */
export type SchemaFinder = (reader: ByteReader) => string;

/** The bytes that name an output schema in each of its records. */
export interface OutputFraming {
  readonly prefix: readonly number[];
  /** The value of the `schemaIdHeader`, where the id goes in a header. */
  readonly header?: readonly number[];
}

const ID_MAGIC = 0;
const GUID_MAGIC = 1;
const ID_BYTES = 5;
const LONG_BYTES = 8;
const GUID_BYTES = 17;
const SINGLE_OBJECT_MAGIC = [0xc3, 0x01];
const SINGLE_OBJECT_BYTES = 10;

export function schemaIdHeader(part: RecordPart): string {
  return `__${part}_schema_id`;
}

/** All the headers that start with this describe the body, so none may outlive it. */
export function apicurioHeaderPrefix(part: RecordPart): string {
  return `apicurio.${part}.`;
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

/** Takes the framing off keys or values. The threads use it for each record, and so do the commands that show records. */
export class Unframer {
  private readonly headerNames: Readonly<Record<'confluent' | 'globalId' | 'contentId' | 'encoding', Buffer>>;
  /** Most records have the fingerprint or the long id of the one before, so its text is not made again. */
  private last?: { readonly low: number; readonly high: number; readonly id: SchemaId };
  private lastUnframed?: { readonly text: string; readonly id: SchemaId };
  private lastMessage?: { readonly file: SchemaId; readonly path: string; readonly id: SchemaId };

  constructor(
    private readonly framing: Framing,
    private readonly part: RecordPart,
    /** Given where values may be in a format that has no framing. */
    private readonly findSchema?: SchemaFinder,
  ) {
    const apicurio = (name: string): Buffer => Buffer.from(apicurioHeaderPrefix(part) + name);
    this.headerNames = {
      confluent: Buffer.from(schemaIdHeader(part)),
      globalId: apicurio('globalId'),
      contentId: apicurio('contentId'),
      encoding: apicurio('encoding'),
    };
  }

  /** Leaves the reader at the body. An id in a header wins over a prefix. */
  read(reader: ByteReader, headers?: HeaderLookup): SchemaId {
    if (this.findSchema && !this.isFramed(reader, headers)) return this.idOfUnframed(this.findSchema(reader));
    if (this.framing === 'none') return GIVEN;
    if (this.framing === 'single-object') return this.fingerprintInPrefix(reader);
    return (headers && this.idInHeaders(headers)) ?? this.idInPrefix(reader);
  }

  /** For the id of a Protobuf file, which `read` has just given. The indexes are wherever that id was. */
  readMessage(file: SchemaId, reader: ByteReader, headers?: HeaderLookup): SchemaId {
    const header = headers?.(this.headerNames.confluent);
    const path = readMessagePath(
      header ? new ByteReader(header.subarray(header[0] === GUID_MAGIC ? GUID_BYTES : ID_BYTES)) : reader,
    );
    if (this.lastMessage?.file !== file || this.lastMessage.path !== path)
      this.lastMessage = { file, path, id: messageId(file, path) };
    return this.lastMessage.id;
  }

  /** The id of bytes that may not be framed at all, such as a key's. `start` and `end` are their range in `reader`. */
  peek(
    { bytes, view }: ByteReader,
    start: number,
    end: number,
    headers?: HeaderLookup,
  ): SchemaId | undefined {
    const header = headers?.(this.headerNames.confluent);
    if (header) return idInHeader(header);
    return end - start >= ID_BYTES && bytes[start] === ID_MAGIC ? view.getInt32(start + 1) : undefined;
  }

  /**
   * Tools that encode a value anew often leave Apicurio's headers on it. Where this is true and the body does not
   * fit the header's schema, its prefix is the one to believe.
   */
  mayHaveStaleHeader(value: Buffer, headers: HeaderLookup): boolean {
    const { confluent, globalId, contentId } = this.headerNames;
    const hasPrefix = value.length >= ID_BYTES && value[0] === ID_MAGIC;
    return (
      this.framing === 'apicurio' &&
      hasPrefix &&
      !headers(confluent) &&
      Boolean(headers(globalId) ?? headers(contentId))
    );
  }

  /** Neither JSON nor text starts as a prefix does, so a topic can move from one format to another. */
  private isFramed({ bytes, at, end }: ByteReader, headers?: HeaderLookup): boolean {
    if (this.framing === 'none') return false;
    if (this.framing === 'single-object')
      return end - at > 1 && bytes[at] === SINGLE_OBJECT_MAGIC[0] && bytes[at + 1] === SINGLE_OBJECT_MAGIC[1];
    return (end > at && bytes[at] === ID_MAGIC) || (headers && this.idInHeaders(headers)) !== undefined;
  }

  private idOfUnframed(text: string): SchemaId {
    if (this.lastUnframed?.text !== text) this.lastUnframed = { text, id: unframedId(text) };
    return this.lastUnframed.id;
  }

  private idInHeaders(headers: HeaderLookup): SchemaId | undefined {
    const { confluent, globalId, contentId, encoding } = this.headerNames;
    const header = headers(confluent);
    if (header)
      return (
        idInHeader(header) ??
        failData('UNKNOWN_FRAMING', `the header ${String(confluent)} holds neither a schema id nor a GUID`)
      );
    if (this.framing !== 'apicurio') return undefined;
    const name = [globalId, contentId].find(headers);
    if (!name) return undefined;
    if (headers(encoding)?.toString() === 'JSON')
      failData(
        'UNKNOWN_FRAMING',
        `the header ${String(encoding)} says that the ${this.part} is in Avro's JSON encoding`,
      );
    const value = headers(name)!;
    if (value.length !== LONG_BYTES && value.length !== ID_BYTES - 1)
      failData('UNKNOWN_FRAMING', `the header ${String(name)} does not hold an id of 8 bytes`);
    const id = value.length === LONG_BYTES ? value.readBigInt64BE() : value.readInt32BE();
    return `${name === globalId ? 'global' : 'content'} id ${id}`;
  }

  private idInPrefix(reader: ByteReader): SchemaId {
    const { at } = reader;
    if (reader.end - at < ID_BYTES || reader.bytes[at] !== ID_MAGIC)
      this.fail(reader, 'a zero byte and a schema id');
    reader.at = at + ID_BYTES;
    const id = reader.view.getInt32(at + 1);
    return id === 0 && this.framing === 'apicurio' ? this.longIdInPrefix(reader) : id;
  }

  /** Apicurio's ids start at 1, so four zero bytes are the first half of an id of eight. */
  private longIdInPrefix(reader: ByteReader): SchemaId {
    const low = reader.view.getUint32(reader.take(4));
    if (this.last?.low !== low) this.last = { low, high: 0, id: `long id ${low}` };
    return this.last.id;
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

function idInHeader(value: Buffer): SchemaId | undefined {
  if (value[0] === ID_MAGIC && value.length >= ID_BYTES) return value.readInt32BE(1);
  if (value[0] !== GUID_MAGIC || value.length < GUID_BYTES) return undefined;
  return guidId(value.toString('hex', 1, GUID_BYTES).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'));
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
