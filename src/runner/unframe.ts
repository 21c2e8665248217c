import { ByteReader } from '../base/byte-reader';
import { getOrAdd } from '../base/collections';
import type { SchemaCatalog } from '../compiler/schema-catalog';
import type { Schema } from '../formats/format';
import { Unframer, type SchemaId } from '../registry/framing';
import type { Sample } from './samples';

export interface UnframedValue {
  readonly schemaId: SchemaId;
  readonly schema: Schema;
  readonly body: Buffer;
}

/** Gives the schema and the body of samples' values, and asks the catalog once for each schema. */
export function sampleUnframer(catalog: SchemaCatalog): (sample: Sample) => Promise<UnframedValue> {
  const unframer = new Unframer(catalog.framing, 'value');
  const schemas = new Map<SchemaId, Promise<Schema>>();
  return async ({ value, headers }) => {
    const reader = new ByteReader(value!);
    const schemaId = unframer.read(reader, headers.findLast(([name]) => name === unframer.headerName)?.[1]);
    const schema = await getOrAdd(schemas, schemaId, () => catalog.byId(schemaId));
    return { schemaId, schema, body: reader.bytes.subarray(reader.at) };
  };
}
