import type { Integer } from '../base/integer';

export const YEAR_MONTH_FIELDS = ['year', 'month'] as const;
export const DAY_TIME_FIELDS = ['day', 'hour', 'minute', 'second'] as const;
export type YearMonthField = (typeof YEAR_MONTH_FIELDS)[number];
export type DayTimeField = (typeof DAY_TIME_FIELDS)[number];

export type IntegralKind = 'tinyint' | 'smallint' | 'int' | 'bigint';
type PlainKind =
  | 'void'
  | 'boolean'
  | 'float'
  | 'double'
  | 'string'
  | 'binary'
  | 'date'
  | 'timestamp'
  | 'timestamp_ntz'
  | 'interval';

export type IntegralType = { readonly kind: IntegralKind };
export type DecimalType = { readonly kind: 'decimal'; readonly precision: number; readonly scale: number };
export type YearMonthType = {
  readonly kind: 'year-month';
  readonly start: YearMonthField;
  readonly end: YearMonthField;
};
export type DayTimeType = {
  readonly kind: 'day-time';
  readonly start: DayTimeField;
  readonly end: DayTimeField;
};
export type ArrayType = { readonly kind: 'array'; readonly element: SqlType; readonly containsNull: boolean };
export type MapType = {
  readonly kind: 'map';
  readonly key: SqlType;
  readonly value: SqlType;
  readonly containsNull: boolean;
};
/** A recursive Avro record makes a struct that contains itself, so walks must mind cycles. */
export type StructType = { readonly kind: 'struct'; readonly fields: readonly StructField[] };
export type StructField = { readonly name: string; readonly type: SqlType; readonly nullable: boolean };

export type SqlType =
  | { readonly kind: PlainKind }
  | IntegralType
  | DecimalType
  | YearMonthType
  | DayTimeType
  | ArrayType
  | MapType
  | StructType;

export interface CalendarInterval {
  readonly months: number;
  readonly days: number;
  readonly micros: Integer;
}

/**
 * A value at run time. Dates are epoch days, and year-month intervals are months. A bigint, a
 * decimal (unscaled), a timestamp and a day-time interval (microseconds) are each an `Integer`.
 * A struct is the array of its fields, so that their names never meet JavaScript.
 */
export type Value =
  null | boolean | Integer | string | Buffer | CalendarInterval | Value[] | Map<Value, Value>;

export const MAX_PRECISION = 38;

export const VOID: SqlType = { kind: 'void' };
export const BOOLEAN: SqlType = { kind: 'boolean' };
export const TINYINT: IntegralType = { kind: 'tinyint' };
export const SMALLINT: IntegralType = { kind: 'smallint' };
export const INT: IntegralType = { kind: 'int' };
export const BIGINT: IntegralType = { kind: 'bigint' };
export const FLOAT: SqlType = { kind: 'float' };
export const DOUBLE: SqlType = { kind: 'double' };
export const STRING: SqlType = { kind: 'string' };
export const BINARY: SqlType = { kind: 'binary' };
export const DATE: SqlType = { kind: 'date' };
export const TIMESTAMP: SqlType = { kind: 'timestamp' };
export const TIMESTAMP_NTZ: SqlType = { kind: 'timestamp_ntz' };
export const CALENDAR_INTERVAL: SqlType = { kind: 'interval' };
export const YEAR_MONTH: YearMonthType = { kind: 'year-month', start: 'year', end: 'month' };
export const DAY_TIME: DayTimeType = { kind: 'day-time', start: 'day', end: 'second' };

export function decimalType(precision: number, scale: number): DecimalType {
  return { kind: 'decimal', precision, scale };
}

export function arrayType(element: SqlType, containsNull: boolean): ArrayType {
  return { kind: 'array', element, containsNull };
}

/** The interval type that spans all of `fields`, which are of one family. */
export function intervalType(fields: readonly string[]): YearMonthType | DayTimeType {
  const months = YEAR_MONTH_FIELDS.filter((field) => fields.includes(field));
  if (months.length > 0) return { kind: 'year-month', start: months[0], end: months[months.length - 1] };
  const times = DAY_TIME_FIELDS.filter((field) => fields.includes(field));
  return { kind: 'day-time', start: times[0], end: times[times.length - 1] };
}

export const INTEGRAL_BITS: Record<IntegralKind, number> = { tinyint: 8, smallint: 16, int: 32, bigint: 64 };

export function isIntegral(type: SqlType): type is IntegralType {
  return type.kind in INTEGRAL_BITS;
}

export function isFloating(type: SqlType): boolean {
  return type.kind === 'float' || type.kind === 'double';
}

export function isNumeric(type: SqlType): boolean {
  return isIntegral(type) || isFloating(type) || type.kind === 'decimal';
}

export function isTimestamp(type: SqlType): boolean {
  return type.kind === 'timestamp' || type.kind === 'timestamp_ntz';
}

export function isDatetime(type: SqlType): boolean {
  return type.kind === 'date' || isTimestamp(type);
}

export function isAnsiInterval(type: SqlType): type is YearMonthType | DayTimeType {
  return type.kind === 'year-month' || type.kind === 'day-time';
}

export function isInterval(type: SqlType): boolean {
  return type.kind === 'interval' || isAnsiInterval(type);
}

export function isNested(type: SqlType): type is ArrayType | MapType | StructType {
  return type.kind === 'array' || type.kind === 'map' || type.kind === 'struct';
}

/** Records that reuse one another can make a type's name as long as their number allows it to be. */
const MAX_NAMED_STRUCTS = 1000;

/** Spelled as Spark does. Where a struct contains itself, the inner one is `struct<...>`. */
export function typeName(root: SqlType): string {
  let structs = 0;
  const name = (type: SqlType, enclosing: readonly SqlType[]): string => {
    switch (type.kind) {
      case 'decimal':
        return `decimal(${type.precision},${type.scale})`;
      case 'year-month':
      case 'day-time':
        return type.start === type.end ? `interval ${type.start}` : `interval ${type.start} to ${type.end}`;
      case 'array':
        return `array<${name(type.element, enclosing)}>`;
      case 'map':
        return `map<${name(type.key, enclosing)},${name(type.value, enclosing)}>`;
      case 'struct': {
        if (enclosing.includes(type) || ++structs > MAX_NAMED_STRUCTS) return 'struct<...>';
        const inside = [...enclosing, type];
        return `struct<${type.fields.map((field) => `${field.name}:${name(field.type, inside)}`).join()}>`;
      }
      default:
        return type.kind;
    }
  };
  return name(root, []);
}

/** Nullability inside nested types is not compared. */
export function sameType(a: SqlType, b: SqlType): boolean {
  return alike(a, b, 'names', []);
}

/** The same type, but for the names of fields. */
export function sameShape(a: SqlType, b: SqlType): boolean {
  return alike(a, b, 'shape', []);
}

/** Whether `other` is the same type, with no null inside it that `type` lacks. */
export function holdsAll(type: SqlType, other: SqlType): boolean {
  return alike(type, other, 'names and nulls', []);
}

function alike(
  a: SqlType,
  b: SqlType,
  minding: 'shape' | 'names' | 'names and nulls',
  assumed: [SqlType, SqlType][],
): boolean {
  if (a === b) return true;
  const inner = (x: SqlType, xHasNull: boolean, y: SqlType, yHasNull: boolean): boolean =>
    (minding !== 'names and nulls' || xHasNull || !yHasNull) && alike(x, y, minding, assumed);
  if (a.kind === 'array' && b.kind === 'array')
    return inner(a.element, a.containsNull, b.element, b.containsNull);
  if (a.kind === 'map' && b.kind === 'map') {
    return inner(a.key, false, b.key, false) && inner(a.value, a.containsNull, b.value, b.containsNull);
  }
  if (a.kind !== 'struct' || b.kind !== 'struct') return a.kind === b.kind && typeName(a) === typeName(b);
  if (assumed.some(([x, y]) => x === a && y === b)) return true;
  assumed.push([a, b]);
  return (
    a.fields.length === b.fields.length &&
    a.fields.every(({ name, type, nullable }, i) => {
      const other = b.fields[i];
      return (
        (minding === 'shape' || name === other.name) && inner(type, nullable, other.type, other.nullable)
      );
    })
  );
}

/** Whether `type` is, or holds at any depth, a type of one of these kinds. */
export function holdsKind(
  type: SqlType,
  kinds: readonly SqlType['kind'][],
  seen = new Set<SqlType>(),
): boolean {
  if (kinds.includes(type.kind)) return true;
  if (seen.has(type)) return false;
  seen.add(type);
  if (type.kind === 'array') return holdsKind(type.element, kinds, seen);
  return type.kind === 'struct' && type.fields.some((field) => holdsKind(field.type, kinds, seen));
}
