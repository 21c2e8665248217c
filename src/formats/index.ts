// The list of formats. No other file outside a format's own folder names one.
/* eslint-disable @typescript-eslint/no-require-imports */
import { failData, UsageError } from '../base/errors';
import { readText } from '../base/text-file';
import type { SchemaFolderFormat } from '../registry/folder-store';
import type { SchemaFinder } from '../registry/framing';
import type { SchemaDefinition } from '../registry/store';
import { avro } from './avro/format';
import { avroSchemaFolder } from './avro/schema-folder';
import type { Format, ParseOptions, Schema } from './format';
import type { ByteStream, RecordFile } from './record-file';

/** By their names in a pipeline file. Each module exports its `format`, and loads on first use. */
const FORMATS = {
  avro: { schemaType: 'AVRO', load: () => avro },
  protobuf: { schemaType: 'PROTOBUF', load: () => require('./protobuf/format').format },
  'json-schema': { schemaType: 'JSON', load: () => require('./json-schema/format').format },
  json: { schemaType: 'json', load: () => require('./json/format').format },
  'connect-json': { schemaType: 'connect-json', load: () => require('./connect-json/format').format },
  text: { schemaType: 'text', load: () => require('./text/format').format },
} satisfies Record<string, { schemaType: string; load: () => Format }>;

export type FormatName = keyof typeof FORMATS;
export const FORMAT_NAMES = Object.keys(FORMATS) as [FormatName, ...FormatName[]];

/** A pipeline's settings of these names. */
export interface InputFormat {
  readonly format?: FormatName;
  readonly columns?: string;
  readonly keyFormat?: FormatName;
}

/** For a schema that does not say its format, such as one that is given to the library. */
export const DEFAULT_FORMAT: Format = avro;

/** The format of `registry.folder`. Only Avro defines a single-object encoding. */
export const SCHEMA_FOLDER_FORMAT: SchemaFolderFormat = avroSchemaFolder;

export function formatNamed(name: FormatName): Format {
  return FORMATS[name].load();
}

/** Whether values in this format need a registry, a folder or a file for their schemas. */
export function needsSchemaStore(name: FormatName): boolean {
  return FORMATS[name].schemaType !== name;
}

export function fitsSchemaFolder(name: FormatName): boolean {
  return name === 'avro';
}

export function takesColumns(name: FormatName | undefined): boolean {
  return name === 'json';
}

/** Whether records go on, after this schema's id, to say which of its messages they are. */
export function hasMessageIndexes(definition: SchemaDefinition): boolean {
  return actualSchemaType(definition) === FORMATS.protobuf.schemaType;
}

/** The schema of all unframed values, where the pipeline itself gives it. Throws a `UsageError` for bad `columns`. */
export function declaredSchema({ format: name, columns }: InputFormat): Schema | undefined {
  const format = name && formatNamed(name);
  return format?.unframed && 'schemaFor' in format.unframed
    ? format.parse(format.unframed.schemaFor(columns))
    : undefined;
}

/** Returns undefined unless the format is an unframed one. */
export function schemaFinderOf({ format, columns }: InputFormat): SchemaFinder | undefined {
  const unframed = format && formatNamed(format).unframed;
  if (!unframed || 'schemaFinder' in unframed) return unframed?.schemaFinder();
  const text = unframed.schemaFor(columns);
  return () => text;
}

/** Returns undefined unless the format has a way to spell a tombstone as a value. */
export function tombstoneTestOf({
  format,
}: InputFormat): ((bytes: Buffer, start: number, end: number) => boolean) | undefined {
  const unframed = format && formatNamed(format).unframed;
  return unframed && 'isTombstone' in unframed ? unframed.isTombstone : undefined;
}

export function isTombstone(value: Buffer | null, input: InputFormat): boolean {
  return value === null || (tombstoneTestOf(input)?.(value, 0, value.length) ?? false);
}

/** Parses a text that the format's `SchemaFinder` gave. */
export function unframedSchema({ format }: InputFormat, text: string): Schema {
  return parseDefinition({ format: FORMATS[format!].schemaType, text, references: [] }, 'its schema');
}

/** Of a Protobuf file, the message that has this name, if there is one. Any other schema is itself. */
export function messageNamed(schema: Schema, name: string | undefined): Schema {
  return schema.messages?.().find(({ recordName }) => recordName === name) ?? schema;
}

/** A schema that cannot be used is the fault of the records that name it, so this throws a `DataError`. */
export function parseDefinition(definition: SchemaDefinition, name: string, options?: ParseOptions): Schema {
  const schemaType = actualSchemaType(definition);
  const format = Object.values(FORMATS).find((one) => one.schemaType === schemaType);
  if (!format) failData('UNKNOWN_FORMAT', `${name} is of the type ${schemaType}, which is not supported`);
  const { text, references, message } = definition;
  const referenceNames = references.map((reference) => reference.name);
  try {
    return (format.load() as Format).parse(
      text,
      references.map((reference) => reference.text),
      { ...options, referenceNames, message },
    );
  } catch (error) {
    if (error instanceof UsageError) failData(error.code, `${name}: ${error.message}`);
    throw error;
  }
}

export function definitionOf(schema: Schema): SchemaDefinition {
  return { format: schema.format.schemaType, text: schema.text(), references: [], message: schema.message };
}

export function isSchemaFile(path: string): boolean {
  return /\.(avsc|json|proto)$/i.test(path);
}

/** The file's name tells its format. Where it does not, `format` does, or else the file's text. */
export function readSchemaFile(path: string, format?: FormatName): Schema {
  return formatNamed(formatOfFile(path, format)).readSchemaFile(path);
}

/** Returns undefined if the stream is not a container file. */
export async function openContainer(stream: ByteStream, path: string): Promise<RecordFile | undefined> {
  return (await avro.container!.recognises(stream)) ? avro.container!.read(stream, path) : undefined;
}

function formatOfFile(path: string, given?: FormatName): FormatName {
  if (/\.proto$/i.test(path)) return 'protobuf';
  if (given && !/\.avsc$/i.test(path)) return given;
  return /\.json$/i.test(path) && isJsonSchema(readText(path)) ? 'json-schema' : 'avro';
}

/** Some registries omit `schemaType` for every format, so the schema's text must tell. */
export function actualSchemaType({ format, text }: SchemaDefinition): string {
  if (format !== avro.schemaType) return format;
  if (!/^\s*[[{"]/.test(text)) return /\bmessage\s+\w+\s*\{/.test(text) ? 'PROTOBUF' : format;
  return isJsonSchema(text) ? 'JSON' : format;
}

function isJsonSchema(text: string): boolean {
  return /"\$schema"\s*:|"type"\s*:\s*"object"/.test(text) && !/"fields"\s*:\s*\[/.test(text);
}
