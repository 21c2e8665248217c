// Type coercion: finds the common type of values of different types, by Spark's ANSI rules.
import { abs, type Integer } from '../../base/integer';
import { SqlError } from '../errors';
import { unchanged } from '../runtime/casts';
import { callHelper, type Expr } from '../tree';
import * as types from '../types';
import type {
  AtomicType,
  DecimalType,
  IntegralKind,
  NestedType,
  NumericType,
  SqlType,
  StructType,
} from '../types';
import { cast } from './cast';
import type { SqlSettings } from './settings';

const INTEGRAL_DIGITS: Record<IntegralKind, number> = { tinyint: 3, smallint: 5, int: 10, bigint: 20 };

export function asDecimalType(type: NumericType): DecimalType {
  if (types.isIntegral(type)) return types.decimalType(INTEGRAL_DIGITS[type.kind], 0);
  switch (type.kind) {
    case 'decimal':
      return type;
    case 'float':
      return types.decimalType(14, 7);
    case 'double':
      return types.decimalType(30, 15);
  }
}

/** The decimal type of a number that meets a decimal. An integer literal gets only the digits that it has. */
export function decimalTypeOf(expr: Expr): DecimalType {
  if (
    expr.kind !== 'constant' ||
    !expr.literal ||
    !types.isIntegral(expr.type) ||
    expr.type.kind === 'tinyint'
  ) {
    return asDecimalType(expr.type as NumericType);
  }
  return types.decimalType(String(abs(expr.value as Integer)).length, 0);
}

/** A rule that gives the common type of two different atomic types, or undefined where they have none. */
export type Widening = (a: AtomicType, b: AtomicType) => SqlType | undefined;

export function widerType(a: SqlType, b: SqlType, widen: Widening = widerAtomicType): SqlType | undefined {
  if (a === b || b.kind === 'void') return a;
  if (a.kind === 'void') return b;
  if (types.isNested(a)) return widerNested(a, b, widen);
  if (types.isNested(b)) return undefined;
  if (!types.sameType(a, b)) return widen(a, b);
  return types.mayOverflow(b, a) ? b : a;
}

function widerAtomicType(a: AtomicType, b: AtomicType): SqlType | undefined {
  if (b.kind === 'string') return promoteString(a);
  if (types.isNumeric(a)) return types.isNumeric(b) ? widerNumber(a, b) : undefined;
  switch (a.kind) {
    case 'string':
      return promoteString(b);
    case 'date':
    case 'timestamp':
    case 'timestamp_ntz':
      if (b.kind !== 'date' && !types.isTimestamp(b)) return undefined;
      return a.kind === 'timestamp' || b.kind === 'timestamp' ? types.TIMESTAMP : types.TIMESTAMP_NTZ;
    case 'time':
      return b.kind === 'time' ? types.timeType(Math.max(a.precision, b.precision)) : undefined;
    case 'year-month':
    case 'day-time':
      return b.kind === a.kind ? types.intervalType([a.start, a.end, b.start, b.end]) : undefined;
    case 'boolean':
    case 'binary':
    case 'interval':
    case 'variant':
      return undefined;
  }
}

/** For `least` and `greatest`, where a string has no common type with anything else. */
export const withoutStringPromotion: Widening = (a, b) =>
  a.kind === 'string' || b.kind === 'string' ? undefined : widerAtomicType(a, b);

/** For a search in an array or a map. An integer and a float have the common type float, not double. */
export const searchCommonType: Widening = (a, b) =>
  [a, b].some(types.isIntegral) && [a, b].some(({ kind }) => kind === 'float')
    ? types.FLOAT
    : withoutStringPromotion(a, b);

/**
 * For the other functions on arrays and maps. A decimal and another number have a common type only if that
 * number is an integer, and one of the two types can hold the other.
 */
export const tightestCommonType: Widening = (a, b) => {
  if (a.kind !== 'decimal' && b.kind !== 'decimal') return searchCommonType(a, b);
  const wider = [a, b].some(types.isIntegral) ? widerAtomicType(a, b) : undefined;
  return wider && [a, b].find((type) => types.sameType(type, wider));
};

/** The type that a string is cast to when it meets `other`. */
function promoteString(other: AtomicType): SqlType | undefined {
  if (types.isNumeric(other)) return types.isIntegral(other) ? types.BIGINT : types.DOUBLE;
  switch (other.kind) {
    case 'boolean':
    case 'string':
    case 'binary':
    case 'date':
    case 'timestamp':
    case 'timestamp_ntz':
    case 'time':
    case 'variant':
      return other;
    case 'year-month':
    case 'day-time':
    case 'interval':
      return undefined;
  }
}

function widerNumber(a: NumericType, b: NumericType): SqlType {
  if (types.isFloating(a) || types.isFloating(b)) return types.DOUBLE;
  if (types.isIntegral(a) && types.isIntegral(b)) {
    return types.INTEGRAL_BITS[a.kind] > types.INTEGRAL_BITS[b.kind] ? a : b;
  }
  return widerDecimal(asDecimalType(a), asDecimalType(b));
}

/** Where the result would need over 38 digits, it loses digits after the point. */
function widerDecimal(a: DecimalType, b: DecimalType): DecimalType {
  const whole = Math.max(a.precision - a.scale, b.precision - b.scale);
  const scale = Math.min(Math.max(a.scale, b.scale), types.MAX_PRECISION - whole);
  return types.wideDecimalType(wholeDigitsOf(a, b) + scale, scale);
}

function wholeDigitsOf(a: DecimalType, b: DecimalType): number {
  return Math.max(types.digitsOf(a) - a.scale, types.digitsOf(b) - b.scale);
}

/** Spark has no rule for a column of over 38 digits, so that is compared exactly. */
function comparedDecimal(a: DecimalType, b: DecimalType): DecimalType {
  if (!a.widePrecision && !b.widePrecision) return widerDecimal(a, b);
  const scale = Math.max(a.scale, b.scale);
  return types.wideDecimalType(wholeDigitsOf(a, b) + scale, scale);
}

function widerNested(a: NestedType, b: SqlType, widen: Widening): SqlType | undefined {
  if (types.acceptsType(a, b)) return a;
  switch (a.kind) {
    case 'array': {
      if (b.kind !== 'array') return undefined;
      const element = widerType(a.element, b.element, widen);
      return element && types.arrayType(element, a.containsNull || b.containsNull);
    }
    case 'map': {
      if (b.kind !== 'map') return undefined;
      const key = widerType(a.key, b.key, widen);
      const value = widerType(a.value, b.value, widen);
      return key && value && { kind: 'map', key, value, containsNull: a.containsNull || b.containsNull };
    }
    case 'struct':
      return b.kind === 'struct' ? widerStruct(a, b, widen) : undefined;
  }
}

function widerStruct(a: StructType, b: StructType, widen: Widening): SqlType | undefined {
  if (a.fields.length !== b.fields.length) return undefined;
  // The walk below would never end for a recursive struct.
  if (types.typeName(a).includes('struct<...>')) return undefined;
  const fields: types.StructField[] = [];
  for (const [i, { name, type, nullable }] of a.fields.entries()) {
    const other = b.fields[i];
    const wider = name.toLowerCase() === other.name.toLowerCase() && widerType(type, other.type, widen);
    if (!wider) return undefined;
    fields.push({ name, type: wider, nullable: nullable || other.nullable });
  }
  return { kind: 'struct', fields };
}

/** Casts all of `values` to the one type that holds them. `what` names them in the error. */
export function unify(
  values: readonly Expr[],
  what: string,
  settings: SqlSettings,
  widen?: Widening,
): Expr[] {
  const common = values.reduce<SqlType | undefined>(
    (type, value) => type && widerType(type, value.type, widen),
    types.VOID,
  );
  if (common) return values.map((value) => cast(value, common, settings));
  const names = [...new Set(values.map((value) => types.typeName(value.type)))].join(', ');
  throw new SqlError('DATATYPE_MISMATCH', `${what} must have a type in common, but are ${names}`);
}

/** Gives a struct the field names of `model`, so that structs that differ only in those can be compared. */
export function withFieldNamesOf(model: Expr, value: Expr): Expr {
  const differsInNames = !types.sameType(model.type, value.type) && types.sameShape(model.type, value.type);
  return differsInNames ? callHelper(model.type, unchanged, [value]) : value;
}

/** Casts the two operands to their common type. Undefined where there is none. */
export function unifyOperands(left: Expr, right: Expr, settings: SqlSettings): [Expr, Expr] | undefined {
  const exact = [left, right].every(({ type }) => types.isIntegral(type) || type.kind === 'decimal');
  const common =
    exact && (left.type.kind === 'decimal' || right.type.kind === 'decimal')
      ? comparedDecimal(decimalTypeOf(left), decimalTypeOf(right))
      : widerType(
          left.type,
          withFieldNamesOf(left, right).type,
          types.isNested(left.type) ? withoutStringPromotion : widerAtomicType,
        );
  return common && [cast(left, common, settings), cast(right, common, settings)];
}

export function operandMismatch(operator: string, left: Expr, right: Expr): never {
  const operands = `${types.typeName(left.type)} and ${types.typeName(right.type)}`;
  throw new SqlError('DATATYPE_MISMATCH', `${operator} does not work on ${operands}`);
}
