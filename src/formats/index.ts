// The list of formats. No other file outside a format's own folder names one.
import { failData, UsageError } from '../base/errors';
import type { SchemaFolderFormat } from '../registry/folder-store';
import type { SchemaDefinition } from '../registry/store';
import { avro } from './avro/format';
import { avroSchemaFolder } from './avro/schema-folder';
import type { Format, ParseOptions, Schema } from './format';
import type { ByteStream, RecordFile } from './record-file';

const FORMATS: readonly Format[] = [avro];

/** For a schema that does not say its format, such as one that is given to the library. */
export const DEFAULT_FORMAT: Format = avro;

/** The format of `registry.folder`. Only Avro defines a single-object encoding. */
export const SCHEMA_FOLDER_FORMAT: SchemaFolderFormat = avroSchemaFolder;

/** What people call the registry's other schema types. */
const UNSUPPORTED_TYPES: Readonly<Record<string, string>> = { PROTOBUF: 'Protobuf', JSON: 'JSON' };

/** A schema that cannot be used is the fault of the records that name it, so this throws a `DataError`. */
export function parseDefinition(definition: SchemaDefinition, name: string, options?: ParseOptions): Schema {
  const schemaType = actualSchemaType(definition);
  const format = FORMATS.find((one) => one.schemaType === schemaType);
  const typeName = UNSUPPORTED_TYPES[schemaType] ?? schemaType;
  if (!format)
    failData(
      'NOT_AVRO',
      `the value looks like ${typeName}: ${name} is a ${typeName} schema, not an Avro one`,
    );
  try {
    return format.parse(
      definition.text,
      definition.references.map(({ text }) => text),
      options,
    );
  } catch (error) {
    if (error instanceof UsageError) failData(error.code, `${name}: ${error.message}`);
    throw error;
  }
}

export function definitionOf(schema: Schema): SchemaDefinition {
  return {
    format: schema.format.schemaType,
    text: schema.text(),
    references: [],
  };
}

export function isSchemaFile(path: string): boolean {
  return FORMATS.some((format) => format.isSchemaFile(path));
}

export function readSchemaFile(path: string): Schema {
  return (FORMATS.find((format) => format.isSchemaFile(path)) ?? DEFAULT_FORMAT).readSchemaFile(path);
}

/** Returns undefined if the stream is not a container file of any format. */
export async function openContainer(stream: ByteStream, path: string): Promise<RecordFile | undefined> {
  for (const { container } of FORMATS)
    if (await container?.recognises(stream)) return container!.read(stream, path);
  return undefined;
}

/** Some registries omit `schemaType` for every format, so the schema's text must tell. */
function actualSchemaType({ format, text }: SchemaDefinition): string {
  if (format !== avro.schemaType) return format;
  if (!/^\s*[[{"]/.test(text)) return /\bmessage\s+\w+\s*\{/.test(text) ? 'PROTOBUF' : format;
  const isJsonSchema = /"\$schema"\s*:|"type"\s*:\s*"object"/.test(text) && !/"fields"\s*:\s*\[/.test(text);
  return isJsonSchema ? 'JSON' : format;
}
