import { keyInHeader, prefixReader, SCHEMA_ID_HEADER, type SchemaId } from '../registry/framing';
import type { SchemaStore } from '../registry/store';
import type { AvroType } from '../formats/avro/schema';
import { ByteReader } from '../base/byte-reader';
import { ByteWriter } from '../base/byte-writer';
import { getOrAdd } from '../base/collections';
import { isWrittenRaw } from '../compiler/framed';
import type { Sample } from './samples';

export interface Body {
  readonly key: SchemaId;
  readonly schema: AvroType;
  readonly bytes: Buffer;
}

/** Takes the framing off values, and asks the store once for each schema. */
export function unframer(store: SchemaStore): (sample: Sample) => Promise<Body> {
  const readPrefix = prefixReader(store.framing);
  const schemas = new Map<SchemaId, Promise<AvroType>>();
  return async ({ value, headers }) => {
    const reader = new ByteReader(value!);
    const header =
      store.framing === 'confluent'
        ? headers.findLast(([name]) => name === SCHEMA_ID_HEADER)?.[1]
        : undefined;
    const key = header ? keyInHeader(header) : readPrefix(reader);
    const schema = await getOrAdd(schemas, key, () => store.writer(key));
    const bytes = reader.bytes.subarray(reader.at);
    if (!isWrittenRaw(schema, store.framing)) return { key, schema, bytes };
    const writer = new ByteWriter(bytes.length + 5);
    writer.prefixed(bytes);
    return { key, schema, bytes: writer.written() };
  };
}
