// How from_json reads a JSON scalar as each SQL type.
import { DataError } from '../../../base/errors';
import { fitsInt, fitsLong, multiply, wrapToLong, type Integer } from '../../../base/integer';
import { isNumberToken, JsonToken } from '../../../base/json-scanner/syntax';
import { STRING, type AtomicType, type DecimalType, type TypeOfKind, type Value } from '../../types';
import { scalarConverter } from '../casts';
import { fitDecimal, parseDecimal, type ScaledDecimal } from '../decimals';
import { nearestFloat } from '../floating-point';
import { parseIntegral, withAsciiDigits } from '../number-text';
import { fitsIntegral } from '../overflow';
import { MICROS_PER_SECOND } from '../timestamps';
import { UTC } from '../zone';
import { copyJson } from './json-text';
import type { TextScanner } from './text-scanner';

/** Reads the value that starts with `token`, which is not a null. Undefined where it does not fit the type. */
export type ValueReader = (token: JsonToken, now: Integer) => Value | undefined;

export interface ReaderContext {
  readonly scanner: TextScanner;
  /** Whether a date may be a string that holds the days since 1970. */
  readonly readsDayCounts: boolean;
  datetimeReader(
    kind: 'date' | 'timestamp' | 'timestamp_ntz' | 'time',
  ): (text: string, now: Integer) => Integer | null;
}

const NON_FINITE = new Map([
  ['NaN', NaN],
  ['Infinity', Infinity],
  ['+Infinity', Infinity],
  ['+INF', Infinity],
  ['-Infinity', -Infinity],
  ['-INF', -Infinity],
]);

export function scalarReader(
  type: Exclude<AtomicType, TypeOfKind<'variant'>>,
  context: ReaderContext,
): ValueReader {
  const { scanner } = context;
  const ofString =
    (read: (text: string, now: Integer) => Value | undefined): ValueReader =>
    (token, now) =>
      token === JsonToken.String ? read(scanner.string(), now) : undefined;
  switch (type.kind) {
    case 'boolean':
      return (token) =>
        token === JsonToken.True || token === JsonToken.False ? token === JsonToken.True : undefined;
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
      return (token) => {
        if (token !== JsonToken.Integer) return undefined;
        const value = scanner.unscaled();
        if (fitsIntegral(value, type.kind)) return value;
        // Spark takes 128 to 255 as unsigned bytes.
        return type.kind === 'tinyint' && value > 0 && value < 256 ? Number(value) - 256 : undefined;
      };
    case 'float':
    case 'double':
      return (token) => readFloating(scanner, token, type.kind === 'float');
    case 'decimal':
      return (token) => readDecimal(scanner, token, type);
    case 'string':
      return (token) => (token === JsonToken.String ? scanner.sqlString() : copyJson(scanner, token));
    case 'binary':
      return ofString(decodeBase64);
    case 'date': {
      const read = context.datetimeReader('date');
      return ofString(
        (text, now) => read(text, now) ?? (context.readsDayCounts ? dayCount(text) : undefined),
      );
    }
    case 'timestamp':
    case 'timestamp_ntz':
    case 'time': {
      const read = context.datetimeReader(type.kind);
      return (token, now) => {
        if (token === JsonToken.String) return read(scanner.string(), now) ?? undefined;
        const seconds =
          token === JsonToken.Integer && type.kind === 'timestamp' ? scanner.unscaled() : undefined;
        return seconds !== undefined && fitsLong(seconds)
          ? wrapToLong(multiply(seconds, MICROS_PER_SECOND))
          : undefined;
      };
    }
    case 'year-month':
    case 'day-time':
    case 'interval': {
      const convert = scalarConverter(STRING, type, UTC)!;
      return ofString((text, now) => unlessBad(() => convert(text as never, now)));
    }
  }
}

function unlessBad(convert: () => Value): Value | undefined {
  try {
    return convert();
  } catch (error) {
    if (error instanceof DataError) return undefined;
    throw error;
  }
}

function readFloating(scanner: TextScanner, token: JsonToken, isFloat: boolean): number | undefined {
  if (token === JsonToken.String)
    return scanner.syntax.nonFiniteNumbers ? NON_FINITE.get(scanner.string()) : undefined;
  if (!isNumberToken(token)) return undefined;
  // The integer -0 is plain zero.
  const value = token === JsonToken.Integer ? scanner.double() + 0 : scanner.double();
  return isFloat ? nearestFloat(value, () => parseDecimal(scanner.source())) : value;
}

/** A decimal in a string may have commas anywhere. */
export function parseQuotedDecimal(text: string): ScaledDecimal | null {
  const digits = text.replaceAll(',', '');
  return parseDecimal(digits) ?? parseDecimal(withAsciiDigits(digits));
}

/** Beyond this, rounding would make huge powers of ten. */
const MAX_SCALE = 2000;

function readDecimal(scanner: TextScanner, token: JsonToken, type: DecimalType): Value | undefined {
  const isFinite = isNumberToken(token) && token !== JsonToken.NonFinite;
  const quoted = token === JsonToken.String ? parseQuotedDecimal(scanner.string()) : null;
  if (!isFinite && !quoted) return undefined;
  const unscaled = quoted ? quoted.unscaled : scanner.unscaled();
  const scale = quoted ? quoted.scale : scanner.scale();
  if (unscaled === 0 || scale > MAX_SCALE) return 0;
  return scale < -type.precision ? undefined : unlessBad(() => fitDecimal(unscaled, scale, type));
}

function dayCount(text: string): number | undefined {
  const days = /^[+-]?\d+$/.test(text) ? parseIntegral(text) : null;
  return days !== null && fitsInt(days) ? days + 0 : undefined;
}

const BASE64_GROUP = /[^!-\uffff]*(?:[A-Za-z\d+/]{2}(?:[A-Za-z\d+/][A-Za-z\d+/=]|==))|[^!-\uffff]+$/y;

/** Each group of four characters must be whole, and may be padded. Whitespace may come between groups. */
function decodeBase64(text: string): Buffer | undefined {
  const bytes = Buffer.alloc(Math.ceil(text.length / 4) * 3);
  let length = 0;
  let start = 0;
  for (let at = 0; at < text.length; at = BASE64_GROUP.lastIndex) {
    BASE64_GROUP.lastIndex = at;
    if (!BASE64_GROUP.test(text)) return undefined;
    const end = BASE64_GROUP.lastIndex;
    // Node stops decoding at padding.
    if (end < text.length && text[end - 1] !== '=') continue;
    length += bytes.write(text.slice(start, end), length, 'base64');
    start = end;
  }
  return bytes.subarray(0, length);
}
