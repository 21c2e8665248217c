// Values as people write and read them: dates as dates, decimals as numbers, bytes in base64.
import { failData, quote } from '../../../base/errors';
import { add, floorDivide, multiply, subtract, type Integer } from '../../../base/integer';
import { LongNumber } from '../../../base/json';
import { scalarConverter, type Converter } from '../../../sql/runtime/casts';
import { parseTimeWithNanos, timeText, withSeconds } from '../../../sql/runtime/datetime-text';
import { floatText } from '../../../sql/runtime/number-text';
import { isInDay, nanosOfDay, timeFromNanos } from '../../../sql/runtime/time-of-day';
import { secondsOf } from '../../../sql/runtime/timestamps';
import { valueText } from '../../../sql/runtime/value-text';
import { UTC, type Zone } from '../../../sql/runtime/zone';
import { offsetText } from '../../../sql/runtime/zone-names';
import { isDatetime, isTimestamp, STRING, typeName, type Value } from '../../../sql/types';
import { logicalTypeOf } from '../logical-types';
import type { LogicalType } from '../../logical-types/logical-type';
import { timeOfDayOf } from '../../logical-types/times-of-day';
import type { AvroType } from '../schema';
import type { ValueConverter } from './encode';

/** A logical type that is stored as a string is already readable, so it needs no conversion. */
function logicalTypeBehind(type: AvroType): LogicalType | undefined {
  return type.kind === 'string' || type.kind === 'union' ? undefined : logicalTypeOf(type);
}

function hasNanos(logical: LogicalType): boolean {
  return logical.readingDrops === 'nanoseconds' && isTimestamp(logical.type);
}

export function toReadable(zone: Zone): ValueConverter {
  return (type, raw) => {
    const logical = logicalTypeBehind(type);
    if (!logical || logical.type.kind === 'tinyint' || logical.type.kind === 'smallint')
      return plainlyReadable(type, raw);
    if (logical.type.kind === 'time') return readableTime(type, raw as Integer);
    const parts = type.kind === 'record' ? rawFields(type.fields, raw as Record<string, unknown>) : raw;
    const value = logical.decode ? logical.decode(parts as never) : (raw as Value);
    const text = valueText(value, logical.type, zone);
    if (logical.type.kind === 'decimal') return new LongNumber(text);
    if (!isTimestamp(logical.type)) return text;
    const nanos = hasNanos(logical)
      ? subtract(raw as Integer, multiply(floorDivide(raw as Integer, 1000), 1000))
      : 0;
    const [whole, fraction = ''] = text.replace(' ', 'T').split('.');
    const digits = nanos === 0 ? fraction : fraction.padEnd(6, '0') + String(nanos).padStart(3, '0');
    const offset = zone.offsetAt(secondsOf(value as Integer));
    const suffix = logical.type.kind === 'timestamp_ntz' ? '' : offset === 0 ? 'Z' : offsetText(offset);
    return `${whole}${digits && `.${digits}`}${suffix}`;
  };
}

function nanosPerUnitOf(time: AvroType): number {
  return 1e9 / timeOfDayOf(time)!.unitsPerSecond!;
}

/** A number outside the day is shown as it is, since it passes through the steps that do not read it. */
function readableTime(type: AvroType, raw: Integer): Integer | string {
  const time = timeFromNanos(Number(raw) * nanosPerUnitOf(type));
  return isInDay(time) ? timeText(time) : raw;
}

/** A number in quotes is the raw value. */
function rawTime(type: AvroType, text: string): unknown {
  const time = parseTimeWithNanos(text);
  if (time !== null) return Math.floor(nanosOfDay(time) / nanosPerUnitOf(type));
  const raw = fromPlainText(type, text);
  return raw === text ? failData('CAST_INVALID_INPUT', `${quote(text)} is not a time such as 14:30:00`) : raw;
}

/** The fields of a record that stands for one value, which have already been made readable. */
function rawFields(
  fields: readonly { name: string; type: AvroType }[],
  record: Record<string, unknown>,
): unknown[] {
  return fields.map(({ name, type }) =>
    type.kind === 'bytes' ? Buffer.from(record[name] as string, 'base64') : record[name],
  );
}

function plainlyReadable({ kind }: AvroType, raw: unknown): unknown {
  if (kind === 'bytes' || kind === 'fixed') return (raw as Buffer).toString('base64');
  if (kind !== 'float' && kind !== 'double') return raw;
  if (!Number.isFinite(raw)) return String(raw);
  return kind === 'float' ? Number(floatText(raw as number)) : raw;
}

/** Text is read as CAST reads it. A number is taken as the raw value, unless the type is a decimal. */
export function fromReadable(zone: Zone): ValueConverter {
  return (type, value) => {
    const logical = logicalTypeBehind(type);
    const text = logical && textOf(value, logical);
    if (!logical || text === undefined) return typeof value === 'string' ? fromPlainText(type, value) : value;
    if (logical.type.kind === 'time') return rawTime(type, text);
    const parsed = parse(text, logical, value instanceof Date ? UTC : zone);
    const raw = logical.encode ? logical.encode(parsed as never) : parsed;
    if (type.kind === 'record')
      return Object.fromEntries(type.fields.map(({ name }, i) => [name, (raw as Value[])[i]]));
    const nanos = hasNanos(logical) && /\.\d{6}(\d{1,3})/.exec(text);
    return nanos ? add(raw as Integer, Number(nanos[1].padEnd(3, '0'))) : raw;
  };
}

function textOf(value: unknown, { type }: LogicalType): string | undefined {
  if (typeof value === 'string') return value;
  if (value instanceof Date && isDatetime(type)) return value.toJSON() ?? 'Invalid Date';
  const isNumber = typeof value === 'number' || typeof value === 'bigint' || value instanceof LongNumber;
  return isNumber && type.kind === 'decimal' ? String(value) : undefined;
}

function parse(text: string, { type }: LogicalType, zone: Zone): Value {
  const convert = scalarConverter(STRING, type, zone) as Converter<string>;
  if (!isDatetime(type))
    return convert(text, 0) ?? failData('CAST_INVALID_INPUT', `${quote(text)} is not an interval`);
  // Only dates with the year first are unambiguous. CAST would also accept a year or a time alone.
  const yearFirst = text.trim().replace(/^(\d{4})[/.](\d\d?)[/.](\d)/, '$1-$2-$3');
  try {
    if (/^[+-]?\d{4,}-\d\d?-\d/.test(yearFirst)) return convert(withSeconds(yearFirst), 0);
  } catch {
    // The message below says more than CAST's.
  }
  const example = type.kind === 'date' ? '2024-03-01' : '2024-03-01 14:30:00';
  return failData(
    'CAST_INVALID_INPUT',
    `${quote(text)} is not a ${typeName(type)}; write the year first, as in ${example}`,
  );
}

function fromPlainText({ kind }: AvroType, text: string): unknown {
  if (kind === 'bytes' || kind === 'fixed') {
    const valid = /^[\w+/-]*={0,2}$/.test(text) && text.length % 4 !== 1;
    return valid
      ? Buffer.from(text, 'base64')
      : failData('INVALID_INPUT_VALUE', `${quote(text)} is not base64`);
  }
  // JSON writers quote numbers to keep their digits.
  const numeric =
    ['int', 'long', 'float', 'double'].includes(kind) && /^-?\d+(\.\d+)?([eE][+-]?\d+)?$/.test(text.trim());
  return numeric ? new LongNumber(text.trim()) : text;
}
