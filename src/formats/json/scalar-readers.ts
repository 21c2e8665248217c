// Reads the standard JSON form of each type that is not nested.
import { failData, quote } from '../../base/errors';
import { divide, multiply, powerOfTen, remainder, type Integer } from '../../base/integer';
import type { JsonScanner } from '../../base/json-scanner/scanner';
import { isNumberToken, JsonToken } from '../../base/json-scanner/syntax';
import { fromString, parserFor } from '../../sql/runtime/casts-from-text';
import { withSeconds } from '../../sql/runtime/datetime-text';
import { fitDecimal } from '../../sql/runtime/decimals';
import { nearestFloat } from '../../sql/runtime/floating-point';
import { LONE_SURROGATE } from '../../sql/runtime/json/text-scanner';
import { fitsIntegral } from '../../sql/runtime/overflow';
import { readVariant } from '../../sql/runtime/variant/from-json';
import type { Zone } from '../../sql/runtime/zone';
import { digitsOf, typeName } from '../../sql/types';
import type { DecimalType, IntegralKind, NestedType, SqlType, Value } from '../../sql/types';
import { failWrongType } from './errors';
import { isoDateIn, isoTimestampIn } from './iso-dates';

/** Reads the value for which the scanner has just given `token`, and leaves the scanner at its end. */
export type ValueDecoder = (scanner: JsonScanner, token: JsonToken) => Value;

export function scalarReader(
  type: Exclude<SqlType, NestedType>,
  zone: Zone,
  isLenient = false,
): ValueDecoder {
  switch (type.kind) {
    case 'void':
      return (scanner, token) => failWrongType(scanner, token, 'null');
    case 'boolean':
      return readBoolean;
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
      return integerReader(type.kind);
    case 'float':
      return readFloat;
    case 'double':
      return readDouble;
    case 'decimal':
      return decimalReader(type, zone, isLenient);
    case 'string':
      return isLenient ? readAsText : readString;
    case 'binary':
      return readBase64;
    case 'date':
      return dateReader(
        textReader(type, zone, 'declare it BIGINT, and use date_from_unix_date or timestamp_millis'),
      );
    case 'timestamp':
    case 'timestamp_ntz':
      return timestampReader(
        type.kind === 'timestamp' ? zone : undefined,
        textReader(
          type,
          zone,
          'declare it BIGINT, and use timestamp_millis, timestamp_seconds or timestamp_micros',
        ),
      );
    case 'time':
    case 'year-month':
    case 'day-time':
    case 'interval':
      return textReader(type, zone);
    case 'variant':
      return readVariant;
  }
}

function readBoolean(scanner: JsonScanner, token: JsonToken): boolean {
  return (
    token === JsonToken.True || (token !== JsonToken.False && failWrongType(scanner, token, 'a boolean'))
  );
}

export function integerReader(kind: IntegralKind): (scanner: JsonScanner, token: JsonToken) => Integer {
  return function readInteger(scanner, token) {
    const value = token === JsonToken.Integer ? scanner.unscaled() : wholeNumber(scanner, token);
    return fitsIntegral(value, kind) ? value : failOutOfRange(scanner, kind);
  };
}

function failOutOfRange(scanner: JsonScanner, type: string): never {
  return failData('NUMERIC_VALUE_OUT_OF_RANGE', `${quote(scanner.source())} is out of range for ${type}`);
}

/** More digits than any integral type has. */
const TOO_MANY_DIGITS = 20;

/** Some writers give every number a point, so `1.0` and `1e3` count as integers. */
function wholeNumber(scanner: JsonScanner, token: JsonToken): Integer {
  if (isNumberToken(token)) {
    const unscaled = scanner.unscaled();
    const scale = scanner.scale();
    if (unscaled === 0) return 0;
    if (scale <= 0) return multiply(unscaled, powerOfTen(Math.min(-scale, TOO_MANY_DIGITS)));
    if (scale < scanner.at - scanner.valueStart && remainder(unscaled, powerOfTen(scale)) === 0)
      return divide(unscaled, powerOfTen(scale));
  }
  return failWrongType(scanner, token, 'a whole number');
}

const NON_FINITE = ['NaN', 'Infinity', '-Infinity'];

export function readDouble(scanner: JsonScanner, token: JsonToken): number {
  if (isNumberToken(token)) return scanner.double();
  const isWord = token === JsonToken.String && NON_FINITE.includes(scanner.string());
  return isWord ? Number(scanner.string()) : failWrongType(scanner, token, 'a number');
}

function readFloat(scanner: JsonScanner, token: JsonToken): number {
  return nearestFloat(readDouble(scanner, token), () => ({
    unscaled: scanner.unscaled(),
    scale: scanner.scale(),
  }));
}

function decimalReader(type: DecimalType, zone: Zone, acceptsStrings: boolean): ValueDecoder {
  const readQuoted = textReader(type, zone);
  return function readDecimal(scanner, token) {
    if (token === JsonToken.String && acceptsStrings) return readQuoted(scanner, token);
    if (!isNumberToken(token)) failWrongType(scanner, token, 'a number');
    const unscaled = scanner.unscaled();
    const scale = scanner.scale();
    // An exponent can be huge, and so must not reach a power of ten.
    if (unscaled === 0 || scale > type.scale + scanner.at - scanner.valueStart) return 0;
    if (-scale > digitsOf(type)) failOutOfRange(scanner, typeName(type));
    return fitDecimal(unscaled, scale, type);
  };
}

export function checkString(scanner: JsonScanner, token: JsonToken): null {
  return token === JsonToken.String ? null : failWrongType(scanner, token, 'a string');
}

/** Half of a surrogate pair becomes U+FFFD. */
export function readString(scanner: JsonScanner, token: JsonToken): string {
  checkString(scanner, token);
  const text = scanner.string();
  return scanner.hasEscapes && LONE_SURROGATE.test(text) ? Buffer.from(text).toString() : text;
}

/** Any other value than a string gives its JSON. */
function readAsText(scanner: JsonScanner, token: JsonToken): string {
  if (token === JsonToken.String) return readString(scanner, token);
  const start = scanner.valueStart;
  scanner.finishValue(token);
  return scanner.bytes.toString('utf8', start, scanner.at);
}

export function readBase64(scanner: JsonScanner, token: JsonToken): Buffer {
  const text = token === JsonToken.String ? scanner.string() : undefined;
  const digits = text === undefined ? undefined : /^([\w+/-]*)={0,2}$/.exec(text)?.[1];
  if (digits === undefined || digits.length % 4 === 1) failWrongType(scanner, token, 'a string in Base64');
  return Buffer.from(digits, 'base64');
}

function dateReader(readOtherForm: ValueDecoder): ValueDecoder {
  return function readDate(scanner, token) {
    const day =
      token === JsonToken.String ? isoDateIn(scanner.bytes, scanner.valueStart + 1, scanner.at - 1) : null;
    return day ?? readOtherForm(scanner, token);
  };
}

function timestampReader(zone: Zone | undefined, readOtherForm: ValueDecoder): ValueDecoder {
  return function readTimestamp(scanner, token) {
    const { bytes, valueStart, at } = scanner;
    const micros = token === JsonToken.String ? isoTimestampIn(bytes, valueStart + 1, at - 1, zone) : null;
    return micros ?? readOtherForm(scanner, token);
  };
}

/** Reads a string as CAST does. `adviceOnNumbers` is for a number, whose unit is unknown. */
function textReader(type: SqlType, zone: Zone, adviceOnNumbers?: string): ValueDecoder {
  const parse = parserFor(type, zone) ?? fromString(type, zone)!;
  const name = typeName(type);
  const hasOffset = type.kind === 'timestamp' || type.kind === 'timestamp_ntz';
  return (scanner, token) => {
    if (token !== JsonToken.String) {
      const advice =
        adviceOnNumbers && isNumberToken(token) ? `, whose unit is unknown; ${adviceOnNumbers}` : '';
      failWrongType(scanner, token, `a string that holds a value of type ${name}`, advice);
    }
    const text = scanner.string();
    const value = parse(hasOffset ? withSeconds(text) : text, Date.now() * 1000);
    return value ?? failData('CAST_INVALID_INPUT', `${quote(text)} is not a valid ${name}`);
  };
}
