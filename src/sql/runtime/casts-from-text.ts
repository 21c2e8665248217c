// What CAST makes of a string.
import { failData, quote } from '../../base/errors';
import type { Integer } from '../../base/integer';
import {
  isAnsiInterval,
  isIntegral,
  MAX_PRECISION,
  typeName,
  type DecimalType,
  type SqlType,
  type Value,
} from '../types';
import { parseDate, parseLocalTimestamp, parseTime, parseTimestamp } from './datetime-text';
import { fitDecimal, parseDecimal } from './decimals';
import { nearestFloat } from './floating-point';
import { ansiIntervalParser, parseUnits } from './interval-text';
import { parseDouble, parseIntegral, withAsciiDigits } from './number-text';
import { fitsIntegral } from './overflow';
import { truncateTime } from './time-of-day';
import { trimKeepingDel, trimWhitespace } from './whitespace';
import type { Zone } from './zone';

/** `now` is used only for a time with no date, which is taken as today's. */
export type Converter<From = never> = (value: From, now: Integer) => Value;

function invalidInput(text: string, to: SqlType): never {
  return failData(
    'CAST_INVALID_INPUT',
    `${quote(text)} cannot be read as ${typeName(to)}; try_cast gives null instead`,
  );
}

export function fromString(to: SqlType, zone: Zone): Converter<string> | undefined {
  if (isAnsiInterval(to)) return ansiIntervalParser(to);
  if (to.kind === 'interval') return parseCalendarInterval;
  const parse = parserFor(to, zone);
  return parse && ((text, now) => parse(text, now) ?? invalidInput(text, to));
}

const BOOLEAN_WORDS = new Map([
  ...['t', 'true', 'y', 'yes', '1'].map((word) => [word, true] as const),
  ...['f', 'false', 'n', 'no', '0'].map((word) => [word, false] as const),
]);

/** The parser gives null for bad text. There is none for intervals, which report bad text in their own way. */
export function parserFor(to: SqlType, zone: Zone): Converter<string> | undefined {
  if (isIntegral(to)) {
    return (text) => {
      const value = parseIntegral(text);
      return value !== null && fitsIntegral(value, to.kind) ? value : null;
    };
  }
  switch (to.kind) {
    case 'boolean':
      return (text) => BOOLEAN_WORDS.get(trimWhitespace(text).toLowerCase()) ?? null;
    case 'double':
      return parseDouble;
    case 'float':
      return (text) => {
        const value = parseDouble(text);
        return value === null
          ? null
          : nearestFloat(value, () => parseDecimal(trimWhitespace(text).replace(/[df]$/i, '')));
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
    case 'time':
      return (text) => {
        const time = parseTime(text);
        return time === null ? null : truncateTime(time, to.precision);
      };
    case 'void':
    case 'string':
    case 'year-month':
    case 'day-time':
    case 'interval':
    case 'variant':
    case 'array':
    case 'map':
    case 'struct':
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
  const parsed = parseDecimal(trimKeepingDel(text)) ?? parseDecimal(withAsciiDigits(trimKeepingDel(text)));
  if (!parsed) return null;
  if (parsed.unscaled === 0) return 0;
  const wholeDigits = parsed.digits - parsed.scale;
  if (wholeDigits > MAX_PRECISION) {
    failData('NUMERIC_OUT_OF_SUPPORTED_RANGE', `${quote(text)} has more than ${MAX_PRECISION} digits`);
  }
  return wholeDigits < -MAX_PRECISION ? 0 : fitDecimal(parsed.unscaled, parsed.scale, to);
}
