import { ByteReader } from '../base/byte-reader';
import { getOrAdd } from '../base/collections';
import { DataError } from '../base/errors';
import { keysNameSchemas, keyUnframer } from '../compiler/decoded-keys';
import type { SchemaCatalog } from '../compiler/schema-catalog';
import { schemaFinderOf } from '../formats';
import type { Schema } from '../formats/format';
import { Unframer, type HeaderLookup } from '../registry/framing';
import type { SchemaId } from '../registry/schema-ids';
import type { Sample } from './samples';
import { resolutionKey } from './task';

export interface UnframedValue {
  readonly schemaId: SchemaId;
  /** Where keys are decoded, and name their schemas. */
  readonly keyId?: SchemaId;
  readonly schema: Schema;
  readonly body: Buffer;
}

/** Gives the schema and the body of samples' values, and asks the catalog once for each schema. */
export function sampleUnframer(catalog: SchemaCatalog): (sample: Sample) => Promise<UnframedValue> {
  const unframer = new Unframer(catalog.framing, 'value', schemaFinderOf(catalog.input));
  const { keyFormat } = catalog.input;
  const unframeKey = keysNameSchemas(keyFormat) ? keyUnframer(keyFormat, catalog.framing) : undefined;
  const schemas = new Map<string, Promise<Schema | undefined>>();

  async function unframe({ topic, key, value }: Sample, headers?: HeaderLookup): Promise<UnframedValue> {
    const reader = new ByteReader(value!);
    const find = (id: SchemaId): Promise<Schema | undefined> =>
      getOrAdd(schemas, resolutionKey(topic, id), () => catalog.byId(topic, id));
    let schemaId = unframer.read(reader, headers);
    if (!(await find(schemaId))) schemaId = unframer.readMessage(schemaId, reader, headers);
    const keyId = key && unframeKey ? unframeKey(new ByteReader(key), headers) : undefined;
    return { schemaId, keyId, schema: (await find(schemaId))!, body: reader.bytes.subarray(reader.at) };
  }

  return async (sample) => {
    const headers: HeaderLookup = (wanted) =>
      sample.headers.findLast(([name]) => name === wanted.toString())?.[1];
    if (!unframer.mayHaveStaleHeader(sample.value!, headers)) return unframe(sample, headers);
    try {
      const unframed = await unframe(sample, headers);
      const reader = new ByteReader(unframed.body);
      unframed.schema.decode(reader);
      if (reader.at === reader.end) return unframed;
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
    }
    return unframe(sample);
  };
}
