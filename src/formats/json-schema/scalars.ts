// The SQL type and the JSON form of a schema that has no parts.
import { failData } from '../../base/errors';
import { SqlError } from '../../sql/errors';
import { parseType } from '../../sql/syntax/type-parser';
import * as types from '../../sql/types';
import type { SqlType } from '../../sql/types';
import { CONNECT_PRIMITIVES, logicalFormOf, standardCodec, type Form } from '../json/declared/connect-forms';
import { CONNECT_DECIMAL } from '../logical-types/connect';
import type { Shape } from './shape';
import { isSame, type Subschema } from './subschema';

/** Names the type of a string that holds a time or an interval, for which JSON Schema has no format that fits. */
export const SPARK_TYPE_KEY = 'spark.sql.catalyst.type';
const SPELLED_KINDS = ['timestamp_ntz', 'time', 'year-month', 'day-time', 'interval'];

const FLOAT = finite(types.FLOAT);
const DOUBLE = finite(types.DOUBLE);
const WIDER_NUMBERS: Readonly<Record<string, readonly string[]>> = {
  tinyint: ['smallint', 'int', 'bigint'],
  smallint: ['int', 'bigint'],
  int: ['bigint'],
  float: ['double'],
};

export function isScalar({ kind }: Shape): boolean {
  return kind !== 'object' && kind !== 'array' && kind !== 'any';
}

/** Returns undefined for an array, and for an object that is not one of Debezium's numbers. */
export function formOf(shape: Shape, timeType = false): Form | undefined {
  const { kind, keywords } = shape;
  const connectType = keywords['connect.type'];
  const logical = logicalFormOf(
    {
      type: connectTypeOf(shape),
      name: keywords.title,
      parameters: keywords['connect.parameters'],
      writesNumbers: kind === 'number',
    },
    timeType,
  );
  if (logical || kind === 'array' || kind === 'object') return logical;
  switch (kind) {
    case 'null':
      return { type: types.VOID };
    case 'boolean':
      return { type: types.BOOLEAN };
    case 'integer': {
      const type = CONNECT_PRIMITIVES.get(connectType);
      return { type: type && types.isIntegral(type) ? type : typeByBounds(keywords) };
    }
    case 'number':
      return connectType === 'float32' ? FLOAT : DOUBLE;
    case 'string':
      return { type: typeOfString(keywords, timeType) };
    case 'any':
      return { type: types.VARIANT };
  }
}

/** A `number` with no annotation, which holds any number exactly, although SQL reads it as a double. */
export function isPlainNumber(shape: Shape): boolean {
  return formOf(shape) === DOUBLE && !('connect.type' in shape.keywords);
}

/** Whether each value of `own` is spelled alike under `holder`, and means the same there. It leaves constraints aside. */
export function holdsScalars(holder: Shape, own: Shape): boolean {
  const to = formOf(holder, true);
  const from = formOf(own, true);
  if (!to || !from) return false;
  if (isPlainNumber(holder) && types.isIntegral(from.type)) return !labelOf(own);
  if (labelOf(holder) !== labelOf(own)) return false;
  if (from.type.kind === 'decimal' && to.type.kind === 'decimal')
    return from.type.scale === to.type.scale && !types.mayOverflow(from.type, to.type);
  return (
    types.storesType(to.type, from.type) || (WIDER_NUMBERS[from.type.kind]?.includes(to.type.kind) ?? false)
  );
}

export function meaningOf(shape: Shape): string {
  const type = types.typeName(formOf(shape, true)!.type);
  return labelOf(shape) ? `${type} (${labelOf(shape)})` : type;
}

/** The title, where it names one of Connect's or Debezium's types. */
export function labelOf({ keywords: { title } }: Shape): string | undefined {
  return typeof title === 'string' && /^(org\.apache\.kafka|io\.debezium)\./.test(title) ? title : undefined;
}

/** The keywords that mark a narrow integer, with no need of an annotation. */
export function boundsOf(type: SqlType): Subschema {
  if (!types.isIntegral(type) || type.kind === 'bigint') return {};
  const limit = 2 ** (types.INTEGRAL_BITS[type.kind] - 1);
  return { minimum: -limit, maximum: limit - 1 };
}

function typeByBounds({ minimum, maximum }: Subschema): SqlType {
  const isBounded = (type: SqlType): boolean => isSame(boundsOf(type), { minimum, maximum });
  return [types.TINYINT, types.SMALLINT, types.INT].find(isBounded) ?? types.BIGINT;
}

function connectTypeOf({ kind, keywords }: Shape): unknown {
  if (keywords.title === CONNECT_DECIMAL) return kind === 'number' || kind === 'string' ? 'bytes' : undefined;
  if (kind === 'integer') return keywords['connect.type'] ?? 'int64';
  return kind === 'object' ? 'struct' : kind;
}

function typeOfString(keywords: Subschema, timeType: boolean): SqlType {
  if (keywords.format === 'date') return types.DATE;
  if (keywords.format === 'date-time') return types.TIMESTAMP;
  if (keywords['connect.type'] === 'bytes' || keywords.contentEncoding === 'base64') return types.BINARY;
  const named = typeNamed(keywords[SPARK_TYPE_KEY]);
  return named && SPELLED_KINDS.includes(named.kind) && (timeType || named.kind !== 'time')
    ? named
    : types.STRING;
}

function typeNamed(name: unknown): SqlType | undefined {
  if (name === 'interval') return types.CALENDAR_INTERVAL;
  const time = /^time\(([0-6])\)$/.exec(String(name));
  if (time) return types.timeType(Number(time[1]));
  try {
    return typeof name === 'string' ? parseType(name) : undefined;
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}

function finite(type: SqlType): Form {
  const { read, write } = standardCodec(type);
  const refuse = (value: number): never =>
    failData(
      'VALUE_DOES_NOT_FIT',
      `${value} is not a number to JSON Schema; replace it, or cast the column to a string`,
    );
  return {
    type,
    codec: {
      name: 'a finite number',
      read,
      write: (writer, value: number) =>
        Number.isFinite(value) ? write(writer, value as never) : refuse(value),
    },
  };
}
