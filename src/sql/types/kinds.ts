import type { Integer } from '../../base/integer';
import type { Zone } from '../runtime/zone';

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
  | 'interval'
  | 'variant';

/** One member for each kind, so that a check of `kind` narrows the type. */
type PlainType = { [Kind in PlainKind]: { readonly kind: Kind } }[PlainKind];
export type IntegralType = { readonly kind: IntegralKind };
export type DecimalType = {
  readonly kind: 'decimal';
  readonly precision: number;
  readonly scale: number;
  /**
   * For an input column of more than Spark's 38 digits, how many it has. Its values are read, compared and cast
   * whole, while the types of results follow from `precision`.
   */
  readonly widePrecision?: number;
};
/** `precision` is the number of digits after the seconds' point. */
export type TimeType = { readonly kind: 'time'; readonly precision: number };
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
/** A recursive schema makes a struct that contains itself, so code that walks types must handle cycles. */
export type StructType = { readonly kind: 'struct'; readonly fields: readonly StructField[] };
export type StructField = { readonly name: string; readonly type: SqlType; readonly nullable: boolean };

/**
 * To add a type, add its kind here and follow the compiler's errors. Code that decides something for
 * every type uses a `switch` with no `default`, or a `Record` over `TypeKind`, so that none is missed.
 */
export type SqlType =
  | PlainType
  | IntegralType
  | DecimalType
  | TimeType
  | YearMonthType
  | DayTimeType
  | ArrayType
  | MapType
  | StructType;

export type TypeKind = SqlType['kind'];
export type TypeOfKind<Kind extends TypeKind> = Extract<SqlType, { kind: Kind }>;

interface Traits {
  readonly category: 'numeric' | 'datetime' | 'interval' | 'nested' | 'other';
  /** Whether `<` and sorting accept the type. An array or a struct also needs that of its contents. */
  readonly orderable: boolean;
  /** Whether its values are JavaScript primitives, which a `Map` or a `Set` compares by value. */
  readonly primitive: boolean;
}

const TRAITS = {
  void: { category: 'other', orderable: true, primitive: true },
  boolean: { category: 'other', orderable: true, primitive: true },
  tinyint: { category: 'numeric', orderable: true, primitive: true },
  smallint: { category: 'numeric', orderable: true, primitive: true },
  int: { category: 'numeric', orderable: true, primitive: true },
  bigint: { category: 'numeric', orderable: true, primitive: true },
  float: { category: 'numeric', orderable: true, primitive: true },
  double: { category: 'numeric', orderable: true, primitive: true },
  decimal: { category: 'numeric', orderable: true, primitive: true },
  string: { category: 'other', orderable: true, primitive: true },
  binary: { category: 'other', orderable: true, primitive: false },
  date: { category: 'datetime', orderable: true, primitive: true },
  timestamp: { category: 'datetime', orderable: true, primitive: true },
  timestamp_ntz: { category: 'datetime', orderable: true, primitive: true },
  time: { category: 'other', orderable: true, primitive: true },
  'year-month': { category: 'interval', orderable: true, primitive: true },
  'day-time': { category: 'interval', orderable: true, primitive: true },
  interval: { category: 'interval', orderable: false, primitive: false },
  variant: { category: 'other', orderable: false, primitive: false },
  array: { category: 'nested', orderable: true, primitive: false },
  map: { category: 'nested', orderable: false, primitive: false },
  struct: { category: 'nested', orderable: true, primitive: false },
} as const satisfies Record<TypeKind, Traits>;

/** The types that TRAITS puts in a category. */
type TypeIn<Category extends Traits['category']> = TypeOfKind<
  {
    [Kind in keyof typeof TRAITS]: (typeof TRAITS)[Kind]['category'] extends Category ? Kind : never;
  }[keyof typeof TRAITS]
>;

export type NumericType = TypeIn<'numeric'>;
export type IntervalType = TypeIn<'interval'>;
export type NestedType = TypeIn<'nested'>;
/** Neither nested nor the type of an untyped NULL. */
export type AtomicType = Exclude<SqlType, NestedType | TypeOfKind<'void'>>;

export interface CalendarInterval {
  readonly months: number;
  readonly days: number;
  readonly micros: Integer;
}

/** A VARIANT. Only the code in runtime/variant, which loads on first use, sees inside it. */
export interface VariantValue {
  toJson(zone: Zone): string;
}

/**
 * A value at run time. Dates are epoch days, and year-month intervals are months. A bigint, a
 * decimal (unscaled), a timestamp and a day-time interval (microseconds) are each an `Integer`.
 * A time is a number of microseconds since midnight (see runtime/time-of-day.ts).
 * A struct is the array of its fields, so that their names never meet JavaScript.
 */
export type Value =
  null | boolean | Integer | string | Buffer | CalendarInterval | VariantValue | Value[] | Map<Value, Value>;

export const MAX_PRECISION = 38;
export const MAX_TIME_PRECISION = 6;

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
export const TIME = timeType(MAX_TIME_PRECISION);
export const CALENDAR_INTERVAL: SqlType = { kind: 'interval' };
export const VARIANT: SqlType = { kind: 'variant' };
export const YEAR_MONTH: YearMonthType = { kind: 'year-month', start: 'year', end: 'month' };
export const DAY_TIME: DayTimeType = { kind: 'day-time', start: 'day', end: 'second' };

export function timeType(precision: number): TimeType {
  return { kind: 'time', precision };
}

export function decimalType(precision: number, scale: number): DecimalType {
  return { kind: 'decimal', precision, scale };
}

/** A decimal of any precision. */
export function wideDecimalType(precision: number, scale: number): DecimalType {
  if (precision <= MAX_PRECISION) return decimalType(precision, scale);
  return { ...decimalType(MAX_PRECISION, scale), widePrecision: precision };
}

/** How many digits a value of the type can have. */
export function digitsOf({ precision, widePrecision }: DecimalType): number {
  return widePrecision ?? precision;
}

/** Whether a value may be too large for `to`, although the two types have one name. */
export function mayOverflow(from: SqlType, to: SqlType): boolean {
  return from.kind === 'decimal' && to.kind === 'decimal' && digitsOf(from) > digitsOf(to);
}

export function arrayType(element: SqlType, containsNull: boolean): ArrayType {
  return { kind: 'array', element, containsNull };
}

/** The interval type that spans `fields`, which must be all year-month or all day-time fields. */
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

export function isNumeric(type: SqlType): type is NumericType {
  return TRAITS[type.kind].category === 'numeric';
}

export function isTimestamp(type: SqlType): boolean {
  return type.kind === 'timestamp' || type.kind === 'timestamp_ntz';
}

export function isDatetime(type: SqlType): boolean {
  return TRAITS[type.kind].category === 'datetime';
}

export function isAnsiInterval(type: SqlType): type is YearMonthType | DayTimeType {
  return type.kind === 'year-month' || type.kind === 'day-time';
}

export function isInterval(type: SqlType): type is IntervalType {
  return TRAITS[type.kind].category === 'interval';
}

export function isNested(type: SqlType): type is NestedType {
  return TRAITS[type.kind].category === 'nested';
}

export function isPrimitive(type: SqlType): boolean {
  return TRAITS[type.kind].primitive;
}

/** Whether the type itself has an order, whatever it contains. */
export function hasOrder(type: SqlType): boolean {
  return TRAITS[type.kind].orderable;
}
