import { readSchemaFile } from '../formats/avro/schema-files';
import type { SchemaStore } from './store';

/** Records that are bare Avro bodies, all of the schema in one file. */
export function givenStore(path: string): SchemaStore {
  const schema = readSchemaFile(path);
  return {
    framing: 'none',
    writer: async () => schema,
    current: async () => [schema],
    publish: async () => ({ prefix: [] }),
    refusal: async () => undefined,
  };
}
