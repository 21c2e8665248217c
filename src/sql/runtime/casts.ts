// What CAST does to one value that is not null, for each pair of types that ANSI mode allows.
import { failData } from '../../base/errors';
import {
  clampToLong,
  divide,
  fromWholeDouble,
  MAX_LONG,
  multiply,
  powerOfTen,
  remainder,
  subtract,
  wrapToLong,
  type Integer,
} from '../../base/integer';
import {
  BIGINT,
  isAnsiInterval,
  isIntegral,
  isNested,
  isNumeric,
  mayOverflow,
  sameType,
  type AtomicType,
  type DayTimeType,
  type DecimalType,
  type IntegralType,
  type SqlType,
  type TimeType,
  type TypeOfKind,
  type Value,
  type YearMonthType,
} from '../types';
import { fromString, type Converter } from './casts-from-text';
import { decimalToDouble, fitDecimal, rescale } from './decimals';
import { decimalOfDouble, nearestFloat, tryFastRound } from './floating-point';
import { FIELD_SIZE } from './interval-text';
import { checkedIntegral } from './overflow';
import { nanosOfDay, secondOfDay, timeOf, timestampAt, truncateTime } from './time-of-day';
import { dateOf, fromLocal, MICROS_PER_SECOND, secondsOf, startOfDate, toLocal } from './timestamps';
import { valueText } from './value-text';
import { UTC, type Zone } from './zone';

export type { Converter };

/** The types that can be cast to more than a string, apart from the string itself. */
type Convertible = Exclude<AtomicType, TypeOfKind<'string' | 'binary' | 'interval' | 'variant'>>;

/** Undefined where the cast is not allowed. Casts of nested types and VARIANT are in typing/cast.ts. */
export function scalarConverter(from: SqlType, to: SqlType, zone: Zone): Converter | undefined {
  if (from.kind === 'void' || (sameType(from, to) && !mayOverflow(from, to))) return unchanged;
  if (to.kind === 'string') return (value: Value) => valueText(value, from, zone);
  if (from.kind === 'string') return fromString(to, zone);
  if (from.kind === 'binary' || from.kind === 'interval' || from.kind === 'variant' || isNested(from))
    return undefined;
  if (isIntegral(to)) return toIntegral(from, to);
  switch (to.kind) {
    case 'boolean':
      return isNumeric(from) ? (value: Integer) => value !== 0 : undefined;
    case 'double':
      return toDouble(from);
    case 'float':
      return toFloat(from);
    case 'decimal':
      return toDecimal(from, to);
    case 'date':
      return toDate(from, zone);
    case 'timestamp':
      return toTimestamp(from, zone);
    case 'timestamp_ntz':
      return toTimestampNtz(from, zone);
    case 'time':
      return toTime(from, to, zone);
    case 'year-month':
    case 'day-time':
      return toAnsiInterval(from, to);
    case 'void':
    case 'binary':
    case 'interval':
    case 'variant':
    case 'array':
    case 'map':
    case 'struct':
      return undefined;
  }
}

export function unchanged(value: Value): Value {
  return value;
}

function toIntegral(from: Convertible, to: IntegralType): Converter | undefined {
  const fit = (value: Integer): Integer => checkedIntegral(value, to.kind, 'CAST_OVERFLOW');
  if (isIntegral(from)) return to.kind === 'bigint' ? unchanged : fit;
  switch (from.kind) {
    case 'boolean':
      return (value: boolean) => Number(value);
    case 'float':
    case 'double':
      return (value: number) => fit(truncateDouble(value, to));
    case 'decimal':
      return (value: Integer) => fit(divide(value, powerOfTen(from.scale)));
    case 'timestamp':
      return (value: Integer) => fit(secondsOf(value));
    case 'time':
      return (time: number) => fit(secondOfDay(time));
    case 'year-month':
    case 'day-time':
      return (value: Integer) => fit(divide(value, FIELD_SIZE[from.end]));
    case 'date':
    case 'timestamp_ntz':
      return undefined;
  }
}

function truncateDouble(value: number, to: IntegralType): Integer {
  if (!Number.isFinite(value)) failData('CAST_OVERFLOW', `${value} is out of range for ${to.kind}`);
  // As a double the largest bigint is 2^63, so Spark lets that one value through.
  return value === 2 ** 63 ? MAX_LONG : fromWholeDouble(Math.trunc(value));
}

function toDouble(from: Convertible): ((value: never) => number) | undefined {
  // Adding zero turns the -0 that integer arithmetic can leave into 0.
  if (isIntegral(from) || from.kind === 'boolean') return (value: Integer | boolean) => Number(value) + 0;
  switch (from.kind) {
    case 'float':
    case 'double':
      return (value: number) => value;
    case 'decimal':
      return (value: Integer) => decimalToDouble(value, from.scale);
    case 'timestamp':
      return (value: Integer) => Number(value) / MICROS_PER_SECOND + 0;
    case 'date':
    case 'timestamp_ntz':
    case 'time':
    case 'year-month':
    case 'day-time':
      return undefined;
  }
}

function toFloat(from: Convertible): Converter | undefined {
  const widen = toDouble(from);
  if (!widen) return undefined;
  if (from.kind !== 'bigint' && from.kind !== 'decimal') return (value: never) => Math.fround(widen(value));
  const scale = from.kind === 'decimal' ? from.scale : 0;
  return (unscaled: never) => nearestFloat(widen(unscaled), () => ({ unscaled, scale }));
}

function toDecimal(from: Convertible, to: DecimalType): Converter | undefined {
  if (isIntegral(from)) return (value: Integer) => fitDecimal(value, 0, to);
  switch (from.kind) {
    case 'boolean':
      return (value: boolean) => fitDecimal(Number(value), 0, to);
    case 'decimal':
      return (value: Integer) => fitDecimal(value, from.scale, to);
    case 'year-month':
    case 'day-time':
      if (from.end === 'second') return (value: Integer) => fitDecimal(value, 6, to);
      return (value: Integer) => fitDecimal(divide(value, FIELD_SIZE[from.end]), 0, to);
    case 'timestamp':
      return (micros: Integer) => fitDecimal(micros, 6, to);
    case 'time':
      return (time: number) => fitDecimal(nanosOfDay(time), 9, to);
    case 'float':
    case 'double':
      return (value: number) => doubleToDecimal(value, to);
    case 'date':
    case 'timestamp_ntz':
      return undefined;
  }
}

function doubleToDecimal(value: number, to: DecimalType): Integer | null {
  if (!Number.isFinite(value)) return null;
  const rounded = tryFastRound(value, to.scale);
  if (rounded !== undefined) return fitDecimal(rounded, to.scale, to);
  const { unscaled, scale } = decimalOfDouble(value);
  return fitDecimal(unscaled, scale, to);
}

function toDate(from: Convertible, zone: Zone): Converter | undefined {
  if (isNumeric(from) || isAnsiInterval(from) || from.kind === 'boolean') return undefined;
  switch (from.kind) {
    case 'date':
      return unchanged;
    case 'timestamp':
      return (value: Integer) => dateOf(value, zone);
    case 'timestamp_ntz':
      return (value: Integer) => dateOf(value, UTC);
    case 'time':
      return undefined;
  }
}

function toTimestampNtz(from: Convertible, zone: Zone): Converter | undefined {
  if (isNumeric(from) || isAnsiInterval(from) || from.kind === 'boolean') return undefined;
  switch (from.kind) {
    case 'date':
      return (day: number) => startOfDate(day, UTC);
    case 'timestamp':
      return (value: Integer) => toLocal(value, zone);
    case 'timestamp_ntz':
      return unchanged;
    case 'time':
      return (time: number, now) => timestampAt(dateOf(now, zone), time, UTC);
  }
}

function toTime(from: Convertible, { precision }: TimeType, zone: Zone): Converter | undefined {
  if (isNumeric(from) || isAnsiInterval(from) || from.kind === 'boolean') return undefined;
  switch (from.kind) {
    case 'date':
      return undefined;
    case 'timestamp':
      return (value: Integer) => truncateTime(timeOf(value, zone), precision);
    case 'timestamp_ntz':
      return (value: Integer) => truncateTime(timeOf(value, UTC), precision);
    case 'time':
      return (time: number) => truncateTime(time, precision);
  }
}

function toTimestamp(from: Convertible, zone: Zone): Converter | undefined {
  if (isIntegral(from)) return (seconds: Integer) => clampToLong(multiply(seconds, MICROS_PER_SECOND));
  switch (from.kind) {
    case 'date':
      return (day: number) => startOfDate(day, zone);
    case 'timestamp':
      return unchanged;
    case 'timestamp_ntz':
      return (value: Integer) => fromLocal(value, zone);
    case 'time':
      return (time: number, now) => timestampAt(dateOf(now, zone), time, zone);
    case 'decimal':
      return (seconds: Integer) =>
        wrapToLong(divide(multiply(seconds, MICROS_PER_SECOND), powerOfTen(from.scale)));
    case 'float':
    case 'double':
      return doubleToTimestamp;
    case 'boolean':
    case 'year-month':
    case 'day-time':
      return undefined;
  }
}

function doubleToTimestamp(seconds: number): Integer {
  if (!Number.isFinite(seconds)) failData('CAST_INVALID_INPUT', `${seconds} is not a timestamp`);
  return checkedIntegral(truncateDouble(seconds * MICROS_PER_SECOND, BIGINT), 'bigint', 'CAST_OVERFLOW');
}

function toAnsiInterval(from: Convertible, to: YearMonthType | DayTimeType): Converter | undefined {
  const unit = FIELD_SIZE[to.end];
  const storage = to.kind === 'year-month' ? 'int' : 'bigint';
  const fromCount = (count: Integer, scale: number): Integer =>
    checkedIntegral(rescale(multiply(count, unit), scale, 0), storage, 'CAST_OVERFLOW');
  if (isIntegral(from)) return (count: Integer) => fromCount(count, 0);
  switch (from.kind) {
    case 'decimal':
      return (count: Integer) => fromCount(count, from.scale);
    case 'year-month':
    case 'day-time':
      if (from.kind !== to.kind) return undefined;
      return to.end === 'second' ? unchanged : (value: Integer) => subtract(value, remainder(value, unit));
    case 'boolean':
    case 'float':
    case 'double':
    case 'date':
    case 'timestamp':
    case 'timestamp_ntz':
    case 'time':
      return undefined;
  }
}
