// Under `keyFormat`, `kafka_key()` is the key's value. Steps are then compiled for each pair of key and value schemas.
import { ByteReader } from '../base/byte-reader';
import { js, lines, Program } from '../base/code';
import { DataError, failData } from '../base/errors';
import { lazily } from '../base/lazily';
import { schemaFinderOf, type FormatName } from '../formats';
import type { Schema } from '../formats/format';
import { Emitter } from '../sql/emitter';
import { callFunction } from '../sql/functions/registry';
import { Unframer, type Framing, type HeaderLookup } from '../registry/framing';
import type { SchemaId } from '../registry/schema-ids';
import { callHelper, CONTEXT, input, type Expr, type RecordContext } from '../sql/tree';
import { STRING, VOID, type SqlType, type Value } from '../sql/types';
import type { SqlSettings } from '../sql/typing/settings';
import { expandStruct } from '../sql/typing/structs';

/** Leaves the reader at the key's body. */
export type KeyUnframer = (reader: ByteReader, headers?: HeaderLookup) => SchemaId;

/** Whether each key says which schema it has. */
export function keysNameSchemas(format: FormatName | undefined): format is FormatName {
  return format !== undefined && format !== 'text' && format !== 'json';
}

export function keyUnframer(format: FormatName, framing: Framing): KeyUnframer {
  const findSchema = schemaFinderOf({ format });
  const unframer = new Unframer(findSchema ? 'none' : framing, 'key', findSchema);
  if (format !== 'protobuf') return (reader, headers) => unframer.read(reader, headers);
  return (reader, headers) => unframer.readMessage(unframer.read(reader, headers), reader, headers);
}

/** The settings for records whose key's schema is not known, or which need none. */
export function withKeyFormat(settings: SqlSettings, format: FormatName | undefined): SqlSettings {
  if (!format) return settings;
  const text = (): Expr => keyAs(STRING, (reader) => reader.text(reader.end));
  if (format === 'text') return { ...settings, key: text };
  if (format === 'json') return { ...settings, key: () => callFunction('parse_json', [text()], settings) };
  const unknown = (): never =>
    failData('UNKNOWN_SCHEMA', 'its schema is known only to a running pipeline and to preview');
  return { ...settings, key: () => keyAs(VOID, unknown) };
}

export function withKeySchema(settings: SqlSettings, schema: Schema, unframe: KeyUnframer): SqlSettings {
  const key = (): Expr => {
    const { type, decode } = decoderOf(schema.under(settings));
    return keyAs(type, (reader, record) => {
      unframe(reader, (wanted) => record.headers().findLast(([name]) => name === wanted.toString())?.[1]);
      return decode(reader);
    });
  };
  return { ...settings, key: lazily(key) };
}

/** Says in an error that it is about the key. */
export function failForKey(error: unknown): never {
  if (error instanceof DataError) failData(error.code, `the key: ${error.message}`);
  throw error;
}

function keyAs(type: SqlType, read: (reader: ByteReader, record: RecordContext) => Value): Expr {
  function decodedKey(record: RecordContext): Value {
    const bytes = record.key();
    try {
      return bytes && read(new ByteReader(bytes), record);
    } catch (error) {
      return failForKey(error);
    }
  }
  return callHelper(type, decodedKey, [CONTEXT], { returnsNull: true });
}

function decoderOf(schema: Schema): { type: SqlType; decode: (reader: ByteReader) => Value } {
  const program = new Program();
  const { variants, variantIndex, prelude = js`` } = schema.reader(program, true);
  if (variantIndex)
    failData('UNKNOWN_SCHEMA', "the key's schema is a union of records, which has no one type");
  const [variant] = variants;
  const row = expandStruct(input(variant.row!));
  // A value that is not a record is read as a row of one column.
  const isWrapped = !variant.recordName && row.fields.length === 1 && row.fields[0].name === 'value';
  const key = isWrapped ? row.fields[0].expr : row;
  const emitter = new Emitter(program);
  const result = emitter.value(key);
  const body = lines([prelude, variant.scan(() => js``), emitter.code(), js`return ${result};`]);
  return { type: key.type, decode: program.build(js`function decodeKey(reader) {\n${body}\n}`) };
}
