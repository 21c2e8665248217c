// The record's own metadata. These are functions so that no field can hide them.
import { multiply } from '../../../base/integer';
import { callHelper, constant, CONTEXT, type RecordContext } from '../../tree';
import {
  arrayType,
  BIGINT,
  BINARY,
  INT,
  STRING,
  TIMESTAMP,
  typeName,
  type SqlType,
  type Value,
} from '../../types';
import type { FunctionDefinition, FunctionFamily } from '../definition';

const HEADER: SqlType = {
  kind: 'struct',
  fields: [
    { name: 'key', type: STRING, nullable: false },
    { name: 'value', type: BINARY, nullable: true },
  ],
};

function metadata(
  name: string,
  type: SqlType,
  read: (record: RecordContext) => Value,
  about: Pick<FunctionDefinition, 'doc' | 'examples'> & { nulls?: string },
): FunctionDefinition {
  const returnsNull = about.nulls !== undefined;
  return {
    name,
    takes: {},
    returns: typeName(type),
    ...about,
    build: () => callHelper(type, read, [CONTEXT], { returnsNull }),
  };
}

function lastHeader(record: RecordContext, name: string): Value {
  return record.headers().findLast(([key]) => key === name)?.[1] ?? null;
}

export const family: FunctionFamily = {
  title: 'The Kafka record',
  functions: [
    metadata('kafka_topic', STRING, (record) => record.topic, {
      doc: 'The topic that the record was read from. It is empty for a record that does not come from Kafka.',
      examples: { "kafka_topic() = 'orders'": 'false' },
    }),
    metadata('kafka_partition', INT, (record) => record.partition, {
      doc: 'The partition that the record was read from.',
      examples: { 'kafka_partition()': '0' },
    }),
    metadata('kafka_offset', BIGINT, (record) => record.offset, {
      doc: 'The record’s offset in that partition.',
      examples: { 'kafka_offset()': '0' },
    }),
    metadata('kafka_timestamp', TIMESTAMP, (record) => multiply(record.timestamp, 1000), {
      doc: 'The record’s timestamp, to the millisecond.',
      examples: { 'kafka_timestamp()': '2024-05-06 07:08:09.123' },
    }),
    {
      name: 'kafka_key',
      takes: {},
      returns: 'binary, or the type of the key under `keyFormat`',
      doc: 'The record’s key: its bytes, or with `keyFormat` its value.',
      nulls: 'Null for a record without a key.',
      examples: { 'string(kafka_key())': null },
      build: (_, { key }) =>
        key?.() ??
        callHelper(BINARY, (record: RecordContext) => record.key(), [CONTEXT], { returnsNull: true }),
    },
    metadata('kafka_headers', arrayType(HEADER, false), (record) => record.headers(), {
      doc: 'All headers in their order, with any duplicates.',
      examples: { 'size(kafka_headers())': '0' },
    }),
    {
      name: 'kafka_schema_name',
      takes: {},
      returns: 'string',
      nulls: 'Null for a value that is not a record.',
      doc:
        'The full name of the value’s record type, such as `shop.Order`. Steps, and branches of a condition, ' +
        'that it keeps a type from reaching need not fit that type.',
      examples: { "kafka_schema_name() = 'shop.Order'": null },
      build(_, { recordType }) {
        if (recordType) recordType.isAsked = true;
        return constant(STRING, recordType?.name ?? null);
      },
    },
    {
      name: 'kafka_header',
      takes: { name: STRING },
      returns: 'binary',
      nulls: 'Null where there is no such header, or its value is null.',
      doc: 'The value of the last header with exactly that name.',
      examples: { "string(kafka_header('trace-id'))": null },
      build: ([name]) => callHelper(BINARY, lastHeader, [CONTEXT, name], { returnsNull: true }),
    },
  ],
};
