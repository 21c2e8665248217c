// What CAST does to one value that is not null, for each pair of types that ANSI mode allows.
import { failData, quote } from '../../base/errors';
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
  isFloating,
  isIntegral,
  isNumeric,
  MAX_PRECISION,
  sameType,
  typeName,
  type DayTimeType,
  type DecimalType,
  type IntegralType,
  type SqlType,
  type Value,
  type YearMonthType,
} from '../types';
import { trimAsJava, trimBlanks } from './whitespace';
import { parseDate, parseLocalTimestamp, parseTimestamp } from './datetime-text';
import { decimalToDouble, fitDecimal, parseDecimal, rescale } from './decimals';
import { decimalOfDouble, nearestFloat, tryFastRound } from './floating-point';
import { ansiIntervalParser, FIELD_SIZE, parseUnits } from './interval-text';
import { parseDouble, parseWhole, withAsciiDigits } from './number-text';
import { checkedIntegral, fitsIntegral } from './overflow';
import { dateOf, fromLocal, MICROS_PER_SECOND, secondsOf, startOfDate, toLocal } from './timestamps';
import { valueText } from './value-text';
import { UTC, type Zone } from './zone';

/** `now` matters only to a string that holds a time and no date. */
export type Converter<From = never> = (value: From, now: Integer) => Value;

/** Undefined where the cast is not allowed. Nested types are the caller's to take apart. */
export function scalarConverter(from: SqlType, to: SqlType, zone: Zone): Converter | undefined {
  if (from.kind === 'void' || sameType(from, to)) return unchanged;
  if (to.kind === 'string') return (value: Value) => valueText(value, from, zone);
  if (from.kind === 'string') return fromString(to, zone);
  if (isIntegral(to)) return toIntegral(from, to);
  if (isAnsiInterval(to)) return toAnsiInterval(from, to);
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
      if (from.kind === 'timestamp') return (value: Integer) => dateOf(value, zone);
      return from.kind === 'timestamp_ntz' ? (value: Integer) => dateOf(value, UTC) : undefined;
    case 'timestamp':
      return toTimestamp(from, zone);
    case 'timestamp_ntz':
      if (from.kind === 'date') return (day: number) => startOfDate(day, UTC);
      return from.kind === 'timestamp' ? (value: Integer) => toLocal(value, zone) : undefined;
    default:
      return undefined;
  }
}

export function unchanged(value: Value): Value {
  return value;
}

function invalidInput(text: string, to: SqlType): never {
  return failData(
    'CAST_INVALID_INPUT',
    `${quote(text)} cannot be read as ${typeName(to)}; try_cast gives null instead`,
  );
}

function fromString(to: SqlType, zone: Zone): Converter<string> | undefined {
  if (isAnsiInterval(to)) return ansiIntervalParser(to);
  if (to.kind === 'interval') return parseCalendarInterval;
  const parse = parserFor(to, zone);
  return parse && ((text, now) => parse(text, now) ?? invalidInput(text, to));
}

const BOOLEAN_WORDS = new Map([
  ...['t', 'true', 'y', 'yes', '1'].map((word) => [word, true] as const),
  ...['f', 'false', 'n', 'no', '0'].map((word) => [word, false] as const),
]);

/** A parser gives null for text that is not of its type. */
export function parserFor(to: SqlType, zone: Zone): Converter<string> | undefined {
  if (isIntegral(to)) {
    return (text) => {
      const value = parseWhole(text);
      return value !== null && fitsIntegral(value, to.kind) ? value : null;
    };
  }
  switch (to.kind) {
    case 'boolean':
      return (text) => BOOLEAN_WORDS.get(trimBlanks(text).toLowerCase()) ?? null;
    case 'double':
      return parseDouble;
    case 'float':
      return (text) => {
        const value = parseDouble(text);
        return value === null
          ? null
          : nearestFloat(value, () => parseDecimal(trimBlanks(text).replace(/[df]$/i, '')));
      };
    case 'decimal':
      return (text) => textToDecimal(text, to);
    case 'binary':
      return (text) => Buffer.from(text);
    case 'date':
      return parseDate;
    case 'timestamp':
      return (text, now) => parseTimestamp(text, zone, now);
    case 'timestamp_ntz':
      return parseLocalTimestamp;
    default:
      return undefined;
  }
}

/** Even in ANSI mode, Spark gives null here for bad text. */
function parseCalendarInterval(text: string): Value {
  try {
    return parseUnits(text).interval;
  } catch {
    return null;
  }
}

function textToDecimal(text: string, to: DecimalType): Integer | null {
  const parsed = parseDecimal(trimAsJava(text)) ?? parseDecimal(withAsciiDigits(trimAsJava(text)));
  if (!parsed) return null;
  if (parsed.unscaled === 0) return 0;
  const wholeDigits = parsed.digits - parsed.scale;
  if (wholeDigits > MAX_PRECISION) {
    failData('NUMERIC_OUT_OF_SUPPORTED_RANGE', `${quote(text)} has more than ${MAX_PRECISION} digits`);
  }
  return wholeDigits < -MAX_PRECISION ? 0 : fitDecimal(parsed.unscaled, parsed.scale, to);
}

function toIntegral(from: SqlType, to: IntegralType): Converter | undefined {
  const fit = (value: Integer): Integer => checkedIntegral(value, to.kind, 'CAST_OVERFLOW');
  if (isIntegral(from)) return to.kind === 'bigint' ? unchanged : fit;
  if (isFloating(from)) return (value: number) => fit(truncateDouble(value, to));
  if (isAnsiInterval(from)) return (value: Integer) => fit(divide(value, FIELD_SIZE[from.end]));
  if (from.kind === 'decimal') return (value: Integer) => fit(divide(value, powerOfTen(from.scale)));
  if (from.kind === 'timestamp') return (value: Integer) => fit(secondsOf(value));
  return from.kind === 'boolean' ? (value: boolean) => Number(value) : undefined;
}

function truncateDouble(value: number, to: IntegralType): Integer {
  if (!Number.isFinite(value)) failData('CAST_OVERFLOW', `${value} is out of range for ${to.kind}`);
  // As a double the largest bigint is 2^63, so Spark lets that one value through.
  return value === 2 ** 63 ? MAX_LONG : fromWholeDouble(Math.trunc(value));
}

function toDouble(from: SqlType): ((value: never) => number) | undefined {
  if (isFloating(from)) return (value: number) => value;
  // Adding zero turns the -0 that integer arithmetic can leave into 0.
  if (isIntegral(from) || from.kind === 'boolean') return (value: Integer | boolean) => Number(value) + 0;
  if (from.kind === 'decimal') return (value: Integer) => decimalToDouble(value, from.scale);
  return from.kind === 'timestamp' ? (value: Integer) => Number(value) / MICROS_PER_SECOND + 0 : undefined;
}

function toFloat(from: SqlType): Converter | undefined {
  const widen = toDouble(from);
  if (!widen) return undefined;
  if (from.kind !== 'bigint' && from.kind !== 'decimal') return (value: never) => Math.fround(widen(value));
  const scale = from.kind === 'decimal' ? from.scale : 0;
  return (unscaled: never) => nearestFloat(widen(unscaled), () => ({ unscaled, scale }));
}

function toDecimal(from: SqlType, to: DecimalType): Converter | undefined {
  if (isIntegral(from)) return (value: Integer) => fitDecimal(value, 0, to);
  if (from.kind === 'boolean') return (value: boolean) => fitDecimal(Number(value), 0, to);
  if (from.kind === 'decimal') return (value: Integer) => fitDecimal(value, from.scale, to);
  if (isAnsiInterval(from)) {
    if (from.end === 'second') return (value: Integer) => fitDecimal(value, 6, to);
    return (value: Integer) => fitDecimal(divide(value, FIELD_SIZE[from.end]), 0, to);
  }
  const widen = toDouble(from);
  if (!widen) return undefined;
  return (value: never) => {
    const double = widen(value);
    if (!Number.isFinite(double)) return null;
    const quick = tryFastRound(double, to.scale);
    if (quick !== undefined) return fitDecimal(quick, to.scale, to);
    const { unscaled, scale } = decimalOfDouble(double);
    return fitDecimal(unscaled, scale, to);
  };
}

function toTimestamp(from: SqlType, zone: Zone): Converter | undefined {
  if (from.kind === 'date') return (day: number) => startOfDate(day, zone);
  if (from.kind === 'timestamp_ntz') return (value: Integer) => fromLocal(value, zone);
  if (isIntegral(from)) return (seconds: Integer) => clampToLong(multiply(seconds, MICROS_PER_SECOND));
  if (from.kind === 'decimal') {
    return (seconds: Integer) =>
      wrapToLong(divide(multiply(seconds, MICROS_PER_SECOND), powerOfTen(from.scale)));
  }
  if (!isFloating(from)) return undefined;
  return (seconds: number) => {
    if (!Number.isFinite(seconds)) failData('CAST_INVALID_INPUT', `${seconds} is not a timestamp`);
    return checkedIntegral(truncateDouble(seconds * MICROS_PER_SECOND, BIGINT), 'bigint', 'CAST_OVERFLOW');
  };
}

function toAnsiInterval(from: SqlType, to: YearMonthType | DayTimeType): Converter | undefined {
  const unit = FIELD_SIZE[to.end];
  if (from.kind === to.kind) {
    return to.end === 'second' ? unchanged : (value: Integer) => subtract(value, remainder(value, unit));
  }
  if (!isIntegral(from) && from.kind !== 'decimal') return undefined;
  const scale = from.kind === 'decimal' ? from.scale : 0;
  const storage = to.kind === 'year-month' ? 'int' : 'bigint';
  return (count: Integer) =>
    checkedIntegral(rescale(multiply(count, unit), scale, 0), storage, 'CAST_OVERFLOW');
}
