// SQL values as plain JavaScript, for JSON lines, previews, test cases and the library's objects.
import { DataError, failData, quote } from '../../base/errors';
import { fitsInt, fitsLong, fromBigInt, type Integer } from '../../base/integer';
import { isObject, jsonText, LongNumber } from '../../base/json';
import { didYouMean, nearest } from '../../base/suggest';
import { scalarConverter, type Converter } from '../../sql/runtime/casts';
import { withSeconds } from '../../sql/runtime/datetime-text';
import { floatText } from '../../sql/runtime/number-text';
import { secondsOf } from '../../sql/runtime/timestamps';
import { valueText } from '../../sql/runtime/value-text';
import { UTC, type Zone } from '../../sql/runtime/zone';
import { offsetText } from '../../sql/runtime/zone-names';
import { isDatetime, isFloating, isIntegral, isNumeric, STRING, typeName } from '../../sql/types';
import type { SqlType, StructType, Value } from '../../sql/types';
import { MAX_DEPTH } from './wire';

type Path = readonly (string | number)[];

/** Without a zone, dates and times are numbers and bytes are Buffers. With one, they are text. */
export function toPlain(value: Value, type: SqlType, zone?: Zone): unknown {
  if (value === null) return null;
  if (type.kind === 'struct')
    return Object.fromEntries(
      type.fields.map((field, i) => [field.name, toPlain((value as Value[])[i], field.type, zone)]),
    );
  if (type.kind === 'array') return (value as Value[]).map((item) => toPlain(item, type.element, zone));
  if (type.kind === 'map')
    return Object.fromEntries(
      [...(value as Map<Value, Value>)].map(([key, item]) => [
        keyText(toPlain(key, type.key, zone ?? UTC)),
        toPlain(item, type.value, zone),
      ]),
    );
  if (zone) return readable(value, type, zone);
  if (type.kind === 'decimal' && type.scale > 0) return valueText(value, type, UTC);
  return Buffer.isBuffer(value) ? Buffer.from(value) : value;
}

function keyText(key: unknown): string {
  return typeof key === 'string' ? key : jsonText(key);
}

function readable(value: Value, type: SqlType, zone: Zone): unknown {
  if (type.kind === 'boolean' || type.kind === 'string' || isIntegral(type)) return value;
  if (type.kind === 'binary') return (value as Buffer).toString('base64');
  if (isFloating(type) && !Number.isFinite(value)) return String(value);
  if (isFloating(type)) return type.kind === 'float' ? Number(floatText(value as number)) : value;
  const text = valueText(value, type, zone);
  if (type.kind === 'decimal') return new LongNumber(text);
  if (type.kind !== 'timestamp') return type.kind === 'timestamp_ntz' ? text.replace(' ', 'T') : text;
  const offset = zone.offsetAt(secondsOf(value as Integer));
  return text.replace(' ', 'T') + (offset === 0 ? 'Z' : offsetText(offset));
}

/** Takes either form that `toPlain` gives. A field that is left out is null. */
export function fromPlain(given: unknown, type: SqlType, zone: Zone, path: Path = []): Value {
  if (given === null || given === undefined) return null;
  if (path.length > 2 * MAX_DEPTH) refuse([], `the value nests more than ${MAX_DEPTH} levels deep`);
  const inner = (item: unknown, itemType: SqlType, step: string | number): Value =>
    fromPlain(item, itemType, zone, [...path, step]);
  if (type.kind === 'struct' && isObject(given)) {
    checkNames(given, type, path);
    return type.fields.map(({ name, type: own }) =>
      Object.hasOwn(given, name) ? inner(given[name], own, name) : null,
    );
  }
  if (type.kind === 'array' && Array.isArray(given))
    return given.map((item, i) => inner(item, type.element, i));
  if (type.kind === 'map' && (given instanceof Map || isObject(given))) {
    const entries: [unknown, unknown][] = given instanceof Map ? [...given] : Object.entries(given);
    const keyOf = (key: unknown): unknown =>
      type.key.kind === 'boolean' && /^(true|false)$/.test(String(key)) ? String(key) === 'true' : key;
    return new Map(
      entries.map(([key, item]) => [
        inner(keyOf(key), type.key, String(key)),
        inner(item, type.value, String(key)),
      ]),
    );
  }
  try {
    const value = scalarFrom(given, type, zone);
    if (value !== undefined && value !== null) return value;
  } catch (error) {
    // The message below says more than CAST's.
    if (!(error instanceof DataError)) throw error;
  }
  const shown = typeof given === 'string' ? given : given instanceof Uint8Array ? 'bytes' : jsonText(given);
  return refuse(path, `${quote(shown)} is not of the type ${typeName(type)}`);
}

function scalarFrom(given: unknown, type: SqlType, zone: Zone): Value | undefined {
  const parse = (text: string, within = zone): Value | undefined =>
    (scalarConverter(STRING, type, within) as Converter<string> | undefined)?.(text, 0);
  const isNumber = typeof given === 'number' || typeof given === 'bigint' || given instanceof LongNumber;
  if (type.kind === 'boolean' || type.kind === 'string')
    return typeof given === type.kind ? (given as Value) : undefined;
  if (type.kind === 'binary') return bytesFrom(given);
  if (isFloating(type) && typeof given === 'number') return given;
  if (isIntegral(type) && typeof given === 'number' && !Number.isSafeInteger(given)) return undefined;
  if (isNumeric(type)) return isNumber || typeof given === 'string' ? parse(String(given)) : undefined;
  if (given instanceof Date && isDatetime(type)) return parse(given.toJSON() ?? '', UTC);
  if (type.kind === 'interval' && isObject(given)) {
    const [months, days, micros] = [given.months, given.days, given.micros].map(wholeNumber);
    return [months, days].every((part) => part !== undefined && fitsInt(part)) && micros !== undefined
      ? ({ months, days, micros } as Value)
      : undefined;
  }
  if (isNumber) {
    const raw = wholeNumber(given);
    const isRaw =
      ['timestamp', 'timestamp_ntz', 'day-time', 'time'].includes(type.kind) ||
      (['date', 'year-month'].includes(type.kind) && fitsInt(raw ?? 0));
    return isRaw ? raw : undefined;
  }
  if (typeof given !== 'string') return undefined;
  if (!isDatetime(type)) return parse(given);
  // Only dates with the year first are unambiguous. CAST would also accept a year or a time alone.
  const yearFirst = given.trim().replace(/^(\d{4})[/.](\d\d?)[/.](\d)/, '$1-$2-$3');
  return /^[+-]?\d{4,}-\d\d?-\d/.test(yearFirst) ? parse(withSeconds(yearFirst)) : undefined;
}

function wholeNumber(given: unknown): Integer | undefined {
  const value = /^-?\d+$/.test(String(given)) ? fromBigInt(BigInt(String(given))) : undefined;
  return value !== undefined && fitsLong(value) ? value : undefined;
}

function bytesFrom(given: unknown): Buffer | undefined {
  if (given instanceof Uint8Array) return Buffer.from(given);
  const isBase64 = typeof given === 'string' && /^[\w+/-]*={0,2}$/.test(given) && given.length % 4 !== 1;
  return isBase64 ? Buffer.from(given, 'base64') : undefined;
}

function checkNames(given: object, { fields }: StructType, path: Path): void {
  const names = new Set(fields.map(({ name }) => name));
  const stray = Object.keys(given).find((key) => !names.has(key));
  if (stray !== undefined)
    refuse(path, `the schema has no field ${quote(stray)}.${didYouMean(nearest(stray, names))}`);
}

function refuse(path: Path, problem: string): never {
  return failData(
    'INVALID_INPUT_VALUE',
    path.length > 0 ? `field ${quote(path.join('.'))}: ${problem}` : problem,
  );
}
