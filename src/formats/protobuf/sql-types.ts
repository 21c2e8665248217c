// What SQL sees of a field: its type, whether it can be null, and how one of its values is read and written.
import type { ByteReader } from '../../base/byte-reader';
import { failData } from '../../base/errors';
import { parseType } from '../../sql/syntax/type-parser';
import { arrayType, INTEGRAL_BITS, isIntegral, SMALLINT, TINYINT, typeName } from '../../sql/types';
import type { IntegralType, SqlType, StructField, StructType, Value } from '../../sql/types';
import { logicalTypeOf, type LogicalType } from './logical-types';
import { enumScalar, SCALARS, type Scalar } from './scalars';
import { entryOf, messageIn, wrappedField, type Field, type Message, type Params } from './schema';
import { LENGTH, readInt32, START_GROUP } from './wire';

/** The parameters that name a field's SQL type, where its Protobuf type could stand for several. */
export const SPARK_TYPE_PARAM = 'spark.sql.catalyst.type';
export const CONNECT_TYPE_PARAM = 'connect.type';

const CONNECT_TYPES = new Map<string | undefined, SqlType>([
  ['int8', TINYINT],
  ['int16', SMALLINT],
]);
/** For each kind of SQL type, the kinds that a parameter may turn it into. */
const REFINEMENTS: Partial<Record<SqlType['kind'], readonly SqlType['kind'][]>> = {
  int: ['tinyint', 'smallint', 'year-month'],
  timestamp: ['timestamp_ntz'],
  'day-time': ['day-time'],
  time: ['time'],
};

const scalars = new WeakMap<Field, Scalar>();
const logicalTypes = new WeakMap<Field, LogicalType | undefined>();
const structs = new WeakMap<Message, StructType>();
const messages = new WeakMap<SqlType, Message>();

function cached<K extends object, V>(cache: WeakMap<K, V>, key: K, make: () => V): V {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key)!;
}

function refined(type: SqlType, params: Params = {}): SqlType {
  let declared = CONNECT_TYPES.get(params[CONNECT_TYPE_PARAM]);
  try {
    if (params[SPARK_TYPE_PARAM]) declared = parseType(params[SPARK_TYPE_PARAM]);
  } catch {
    // A name that is not a type is ignored, as any unknown parameter is.
  }
  return declared && REFINEMENTS[type.kind]?.includes(declared.kind) ? declared : type;
}

function narrowReader(type: IntegralType): Scalar['read'] {
  const limit = 2 ** (INTEGRAL_BITS[type.kind] - 1);
  return function readNarrow(reader: ByteReader): number {
    const value = readInt32(reader);
    if (value >= -limit && value < limit) return value;
    return failData('MALFORMED_RECORD', `${value} does not fit in ${typeName(type)}`);
  };
}

/** For a field whose type is not a message. */
export function scalarOf(field: Field): Scalar {
  return cached(scalars, field, () => {
    const { type, meta } = field;
    if (typeof type !== 'string') return enumScalar(type as Parameters<typeof enumScalar>[0]);
    const scalar: Scalar = SCALARS[type];
    const sqlType = type === 'int32' ? refined(scalar.type, meta?.params) : scalar.type;
    if (sqlType === scalar.type) return scalar;
    return { ...scalar, type: sqlType, read: isIntegral(sqlType) ? narrowReader(sqlType) : scalar.read };
  });
}

/** Undefined unless the field's type is a message that stands for one value. */
export function logicalOf(field: Field): LogicalType | undefined {
  return cached(logicalTypes, field, () => {
    const message = messageIn(field);
    const logical = message && logicalTypeOf(message, field.meta?.params ?? {});
    return logical && { ...logical, type: refined(logical.type, field.meta?.params) };
  });
}

/** The field's message, if SQL sees each of its values as a struct. */
export function structMessageOf(field: Field): Message | undefined {
  const message = messageIn(field);
  return message && !logicalOf(field) && !wrappedField(message) && !entryOf(field) ? message : undefined;
}

export function wireTypeOf(field: Field): number {
  if (!messageIn(field)) return scalarOf(field).wireType;
  return field.isGroup ? START_GROUP : LENGTH;
}

/** Whether a reader takes the field's values packed, which it does whatever the schema says of writing them. */
export function isPackable(field: Field): boolean {
  return field.label === 'repeated' && !messageIn(field) && wireTypeOf(field) !== LENGTH;
}

export function structTypeOf(message: Message): StructType {
  let struct = structs.get(message);
  if (!struct) {
    const fields: StructField[] = [];
    structs.set(message, (struct = { kind: 'struct', fields }));
    messages.set(struct, message);
    for (const field of message.fields)
      fields.push({ name: field.name, type: sqlTypeOf(field), nullable: isNullable(field) });
  }
  return struct;
}

/** The message that a struct type was made from, if any. */
export function messageOfType(type: SqlType): Message | undefined {
  return messages.get(type);
}

export function sqlTypeOf(field: Field): SqlType {
  const entry = entryOf(field);
  if (entry) {
    const { key, value } = entry;
    return { kind: 'map', key: sqlTypeOf(key), value: sqlTypeOf(value), containsNull: wrapsNull(value) };
  }
  return field.label === 'repeated' ? arrayType(itemTypeOf(field), wrapsNull(field)) : itemTypeOf(field);
}

/** The type of one value of the field. */
export function itemTypeOf(field: Field): SqlType {
  const message = messageIn(field);
  if (!message) return scalarOf(field).type;
  const wrapped = wrappedField(message);
  return wrapped ? sqlTypeOf(wrapped) : (logicalOf(field)?.type ?? structTypeOf(message));
}

/** Whether a value that is there can still stand for null. */
export function wrapsNull(field: Field): boolean {
  const wrapped = wrappedField(messageIn(field));
  return wrapped !== undefined && isNullable(wrapped);
}

export function isNullable(field: Field): boolean {
  if (field.label === 'repeated') return false;
  return (field.label === 'optional' && unsetValueOf(field) === null) || wrapsNull(field);
}

/** What a singular field reads as when it is unset. */
export function unsetValueOf(field: Field): Value {
  if (field.label === 'implicit' && !messageIn(field)) return scalarOf(field).zero;
  return field.oneof === undefined ? (field.default ?? null) : null;
}
