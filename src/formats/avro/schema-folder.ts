// A folder of `.avsc` files, whose schemas records name by their CRC-64-AVRO fingerprint.
import type { FolderSchema, SchemaFolderFormat } from '../../registry/folder-store';
import { canonicalForm, fingerprint } from './fingerprint';
import { avro } from './format';
import { logicalTypeOf } from './logical-types';
import { parseSchema } from './parse-schema';
import { recordNameOf, type AvroType } from './schema';
import { readSchemaFile, schemaFilesIn } from './schema-files';
import { schemaText } from './schema-json';

export const avroSchemaFolder: SchemaFolderFormat = {
  extension: '.avsc',
  list: schemaFilesIn,
  read: (path, neighbours) => describe(readSchemaFile(path, () => [...neighbours])),
  describe: ({ text }) => describe(parseSchema(text)),
};

function describe(schema: AvroType): FolderSchema {
  return {
    definition: { format: avro.schemaType, text: schemaText(schema), references: [] },
    recordName: recordNameOf(schema),
    fingerprint: fingerprint(schema),
    logicalForm: canonicalForm(schema, (type) => {
      const logical = type.kind === 'union' ? undefined : logicalTypeOf(type);
      return logical ? [logical.name, JSON.stringify(logical.type)] : (type.json.logicalType ?? null);
    }),
    fileText: `${schemaText(schema, 2)}\n`,
  };
}
