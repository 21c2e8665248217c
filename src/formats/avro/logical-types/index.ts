// Maps annotations to logical types. As the specification asks, an annotation that does not fit its type is
// ignored.
import { quote } from '../../../base/errors';
import { SqlError } from '../../../sql/errors';
import { checkedIntegral } from '../../../sql/runtime/overflow';
import { parseType } from '../../../sql/syntax/type-parser';
import { DATE, STRING, TIMESTAMP, TIMESTAMP_NTZ, type SqlType } from '../../../sql/types';
import { timeMarkOf, type AvroType } from '../schema';
import { CONNECT_DECIMAL, CONNECT_TYPES, connectDecimal } from '../../logical-types/connect';
import { BIG_DECIMAL, decimal, VARIABLE_SCALE_DECIMAL } from '../../logical-types/decimals';
import { asIs, unwritable, type LogicalType } from '../../logical-types/logical-type';
import { DURATION, inMillis, inNanos, INTERVAL_RECORD } from '../../logical-types/times';
import { timeOfDayOf } from '../../logical-types/times-of-day';

export const SPARK_TYPE_KEY = 'spark.sql.catalyst.type';

function checkedUuid(text: string): string {
  return /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text)
    ? text
    : unwritable(`${quote(text)} is not a uuid`);
}

const BINARY_UUID: LogicalType = {
  name: 'uuid',
  type: STRING,
  decode: (bytes: Buffer) => bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
  encode: (text: string) => Buffer.from(checkedUuid(text).replaceAll('-', ''), 'hex'),
};

/** The logical types, keyed by the underlying Avro type. */
const LOGICAL_TYPES: Record<string, readonly LogicalType[]> = {
  int: [asIs('date', DATE), ...CONNECT_TYPES.int],
  long: [
    inMillis('timestamp-millis', TIMESTAMP),
    asIs('timestamp-micros', TIMESTAMP),
    inNanos('timestamp-nanos', TIMESTAMP),
    inMillis('local-timestamp-millis', TIMESTAMP_NTZ),
    asIs('local-timestamp-micros', TIMESTAMP_NTZ),
    inNanos('local-timestamp-nanos', TIMESTAMP_NTZ),
    ...CONNECT_TYPES.long,
  ],
  string: [{ name: 'uuid', type: STRING, encode: checkedUuid }, ...CONNECT_TYPES.string],
  bytes: [BIG_DECIMAL],
  'fixed(12)': [DURATION],
  'fixed(16)': [BINARY_UUID],
  'record(months int,days int,microseconds long)': [INTERVAL_RECORD],
  'record(scale int,value bytes)': [VARIABLE_SCALE_DECIMAL],
};

function shapeOf(type: AvroType): string {
  if (type.kind === 'fixed') return `fixed(${type.size})`;
  if (type.kind !== 'record' || type.fields.length > 3) return type.kind;
  return `record(${type.fields.map((field) => `${field.name} ${field.type.kind}`).join()})`;
}

export function logicalTypeOf(type: AvroType): LogicalType | undefined {
  if (timeMarkOf(type)) return timeOfDayOf(type);
  const candidates = LOGICAL_TYPES[shapeOf(type)] ?? [];
  const labels = [type.json['connect.name'], type.json.logicalType, type.kind === 'record' && type.name];
  const listed = labels.flatMap((label) => candidates.filter(({ name }) => name === label));
  return listed[0] ?? decimalOf(type) ?? sparkTypeOf(type);
}

function decimalOf(type: AvroType): LogicalType | undefined {
  if (type.kind !== 'bytes' && type.kind !== 'fixed') return undefined;
  const { json } = type;
  const size = type.kind === 'fixed' ? type.size : undefined;
  if (json.logicalType === 'decimal') return decimal(Number(json.precision), Number(json.scale ?? 0), size);
  return json['connect.name'] === CONNECT_DECIMAL
    ? connectDecimal(json['connect.parameters'], size)
    : undefined;
}

function sparkTypeOf({ kind, json }: AvroType): LogicalType | undefined {
  const name = json[SPARK_TYPE_KEY];
  if (typeof name !== 'string') return undefined;
  let type: SqlType;
  try {
    type = parseType(name);
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
  if (kind === 'int' && (type.kind === 'tinyint' || type.kind === 'smallint')) {
    const narrow = type.kind;
    return { name, type, decode: (value: number) => checkedIntegral(value, narrow, 'INVALID_AVRO_VALUE') };
  }
  const fits = kind === 'int' ? ['year-month'] : kind === 'long' ? ['day-time', 'timestamp_ntz'] : [];
  return fits.includes(type.kind) ? asIs(name, type) : undefined;
}
