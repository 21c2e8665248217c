// The messages that stand for one SQL value, such as google.protobuf.Timestamp.
import type { ByteReader } from '../../base/byte-reader';
import type { ByteWriter } from '../../base/byte-writer';
import { failData } from '../../base/errors';
import {
  abs,
  add,
  divide,
  fitsInt,
  fitsLong,
  fromBigInt,
  multiply,
  powerOfTen,
  remainder,
  type Integer,
} from '../../base/integer';
import { dayFrom, firstDayOfMonth, monthIndexOf } from '../../sql/runtime/calendar';
import { decimalText, fitDecimal } from '../../sql/runtime/decimals';
import { nanosOfDay, timeFromNanos } from '../../sql/runtime/time-of-day';
import { fractionOf, MICROS_PER_SECOND, microsFrom, secondsOf } from '../../sql/runtime/timestamps';
import * as types from '../../sql/types';
import type { CalendarInterval, DecimalType, SqlType, Value } from '../../sql/types';
import { SCALARS } from './scalars';
import { fullNameOf, roleOf, type Message, type Params } from './schema';
import {
  LENGTH,
  VARINT,
  putUint32,
  readInt32,
  readInt64,
  readTag,
  skipValue,
  tagOf,
  writeUint32,
  writeVarint,
} from './wire';

export interface LogicalType {
  readonly type: SqlType;
  /** What the SQL value lacks. */
  readonly readingDrops?: string;
  /** Reads the message's fields, which have been checked, up to `end`. */
  read(reader: ByteReader, end: number): Value;
  write(writer: ByteWriter, value: never): void;
}

const MAX_DECIMAL_DIGITS = 1000;
/** Enough for those digits, with room for padding and for digits that are rounded away. */
const MAX_DECIMAL_BYTES = 1024;
const NANOS_PER_SECOND = 1e9;

function unreadable(problem: string): never {
  return failData('MALFORMED_RECORD', problem);
}

/** The integers that `readParts` found last, by their field numbers. */
const parts: Integer[] = [0, 0, 0, 0, 0];

/** Reads the varint fields 1 to 4. They are int32s, but for the field `longField`. */
function readParts(reader: ByteReader, end: number, longField: number): readonly number[] {
  const { bytes } = reader;
  parts[1] = parts[2] = parts[3] = parts[4] = 0;
  for (let { at } = reader; at < end;) {
    const tag = bytes[at];
    // The usual case is a tag of one byte, and a value of up to 31 bits.
    let value = 0;
    let next = at + 1;
    let byte = 0x80;
    for (let shift = 0; byte >= 0x80 && shift <= 28; shift += 7) {
      byte = bytes[next++];
      value |= (byte & 0x7f) << shift;
    }
    if ((tag & 0xc7) === 0 && tag <= 32 && (next - at <= 5 || byte < 8)) {
      parts[tag >> 3] = value;
      at = next;
    } else at = readOddPart(reader, at, end, longField);
  }
  return parts as number[];
}

function readOddPart(reader: ByteReader, at: number, end: number, longField: number): number {
  reader.at = at;
  const tag = readTag(reader);
  const number = tag >>> 3;
  if (number > 4 || (tag & 7) !== VARINT) return skipValue(reader, tag, reader.at, end, 0);
  parts[number] = number === longField ? readInt64(reader) : readInt32(reader);
  return reader.at;
}

function writePart(writer: ByteWriter, number: number, value: Integer): void {
  if (value === 0) return;
  writer.byte(number * 8);
  writeVarint(writer, value);
}

/** As `writePart`, for a value of 0 to 2^31 - 1 where there is known to be room. Returns where it ends. */
function putPart(bytes: Buffer, at: number, number: number, value: number): number {
  if (value === 0) return at;
  bytes[at] = number * 8;
  return putUint32(bytes, at + 1, value);
}

const TIMESTAMP: LogicalType = {
  type: types.TIMESTAMP,
  readingDrops: 'nanoseconds',
  read: function readTimestamp(reader, end): Integer {
    const found = readParts(reader, end, 1);
    const seconds = found[1];
    const nanos = found[2];
    if (nanos < 0 || nanos >= NANOS_PER_SECOND) unreadable(`a Timestamp cannot have ${nanos} nanoseconds`);
    const micros = microsFrom(Number(seconds), (nanos / 1000) | 0);
    return fitsLong(micros) ? micros : unreadable(`${seconds} seconds is beyond any timestamp`);
  },
  write: function writeTimestamp(writer, micros: Integer): void {
    const seconds = secondsOf(micros);
    const isUsual = seconds >= 0 && seconds < 2 ** 31;
    const fraction = isUsual ? (micros as number) - seconds * MICROS_PER_SECOND : fractionOf(micros);
    if (!isUsual) writePart(writer, 1, seconds);
    writer.reserve(12);
    const { bytes } = writer;
    const at = isUsual ? putPart(bytes, writer.at, 1, seconds | 0) : writer.at;
    writer.at = putPart(bytes, at, 2, (fraction | 0) * 1000);
  },
};

const DURATION: LogicalType = {
  type: types.DAY_TIME,
  readingDrops: 'nanoseconds',
  read: function readDuration(reader, end): Integer {
    const [, seconds, nanos] = readParts(reader, end, 1);
    const micros = add(multiply(seconds, MICROS_PER_SECOND), (nanos / 1000) | 0);
    const isValid = Math.abs(nanos) < NANOS_PER_SECOND && Number(seconds) * nanos >= 0 && fitsLong(micros);
    return isValid ? micros : unreadable(`${seconds} seconds and ${nanos} nanoseconds is not a Duration`);
  },
  write: function writeDuration(writer, micros: Integer): void {
    writePart(writer, 1, divide(micros, MICROS_PER_SECOND));
    writePart(writer, 2, Number(remainder(micros, MICROS_PER_SECOND)) * 1000);
  },
};

/** In google.type.Date, a zero means that the year, the month or the day is not given. */
const DATE: LogicalType = {
  type: types.DATE,
  read: function readDate(reader, end): number {
    const found = readParts(reader, end, 0);
    const day = found[1] === 0 ? null : dayFrom(found[1], found[2], found[3]);
    return day !== null && fitsInt(day)
      ? day
      : unreadable(`year ${found[1]}, month ${found[2]} and day ${found[3]} is not a whole date`);
  },
  write: function writeDate(writer, day: number): void {
    const monthIndex = monthIndexOf(day);
    const year = Math.floor(monthIndex / 12);
    if (year === 0) failData('VALUE_DOES_NOT_FIT', 'google.type.Date cannot hold a date of the year 0');
    if (year < 0) writePart(writer, 1, year);
    writer.reserve(10);
    const { bytes } = writer;
    let at = year < 0 ? writer.at : putPart(bytes, writer.at, 1, year | 0);
    at = putPart(bytes, at, 2, (monthIndex - year * 12 + 1) | 0);
    writer.at = putPart(bytes, at, 3, (day - firstDayOfMonth(monthIndex) + 1) | 0);
  },
};

const TIME: LogicalType = {
  type: types.TIME,
  readingDrops: 'nanoseconds',
  read: function readTime(reader, end): number {
    const given = readParts(reader, end, 0).slice(1);
    const [hours, minutes, seconds, nanos] = given;
    if ([24, 60, 60, NANOS_PER_SECOND].some((limit, i) => given[i] < 0 || given[i] >= limit))
      unreadable(`${hours}:${minutes}:${seconds} and ${nanos} nanoseconds is not a time of day`);
    return timeFromNanos(((hours * 60 + minutes) * 60 + seconds) * NANOS_PER_SECOND + nanos - (nanos % 1000));
  },
  write: function writeTime(writer, time: number): void {
    const nanos = nanosOfDay(time);
    const seconds = Math.floor(nanos / NANOS_PER_SECOND);
    writePart(writer, 1, Math.floor(seconds / 3600));
    writePart(writer, 2, Math.floor(seconds / 60) % 60);
    writePart(writer, 3, seconds % 60);
    writePart(writer, 4, nanos % NANOS_PER_SECOND);
  },
};

const CALENDAR_INTERVAL: LogicalType = {
  type: types.CALENDAR_INTERVAL,
  read: function readInterval(reader, end): CalendarInterval {
    const [, months, days, micros] = readParts(reader, end, 3);
    return { months, days, micros };
  },
  write: function writeInterval(writer, { months, days, micros }: CalendarInterval): void {
    writePart(writer, 1, months);
    writePart(writer, 2, days);
    writePart(writer, 3, micros);
  },
};

/** From big-endian two's complement. */
function unscaledFrom(bytes: Buffer): Integer {
  if (bytes.length <= 6) return bytes.length === 0 ? 0 : bytes.readIntBE(0, bytes.length);
  if (bytes.length > MAX_DECIMAL_BYTES) unreadable(`a decimal of ${bytes.length} bytes is too large`);
  return fromBigInt(BigInt.asIntN(bytes.length * 8, BigInt(`0x${bytes.toString('hex')}`)));
}

function writeUnscaled(writer: ByteWriter, value: Integer): void {
  let size = 1;
  while (value >= 2 ** (8 * size - 1) || value < -(2 ** (8 * size - 1))) size++;
  writeUint32(writer, size);
  const at = writer.skip(size);
  if (size <= 6) writer.bytes.writeIntBE(Number(value), at, size);
  else
    writer.bytes.write(
      BigInt.asUintN(size * 8, BigInt(value))
        .toString(16)
        .padStart(size * 2, '0'),
      at,
      'hex',
    );
}

/** Each of Confluent's decimals carries its own scale. Kafka Connect declares the column's in the field's parameters. */
function decimal(params: Params): LogicalType {
  const scale = Number(params.scale);
  const precision = Math.min(Number(params.precision ?? MAX_DECIMAL_DIGITS), MAX_DECIMAL_DIGITS);
  const isDeclared =
    [scale, precision].every(Number.isInteger) &&
    scale >= 0 &&
    scale <= Math.min(precision, types.MAX_PRECISION);
  const type: DecimalType = isDeclared
    ? types.wideDecimalType(precision, scale)
    : types.wideDecimalType(MAX_DECIMAL_DIGITS, 18);
  const limit = powerOfTen(types.digitsOf(type));
  return {
    type,
    readingDrops: isDeclared ? undefined : 'digits past the 18th after the point',
    read: function readDecimal(reader, end): Integer {
      let unscaled: Integer = 0;
      let ownScale = 0;
      while (reader.at < end) {
        const tag = readTag(reader);
        if (tag === tagOf(1, LENGTH)) unscaled = unscaledFrom(SCALARS.bytes.read(reader));
        else if (tag === tagOf(3, VARINT)) ownScale = readInt32(reader);
        else reader.at = skipValue(reader, tag, reader.at, end, 0);
      }
      if (Math.abs(ownScale) > MAX_DECIMAL_BYTES) unreadable(`a decimal's scale of ${ownScale} is too large`);
      return fitDecimal(unscaled, ownScale, type);
    },
    write: function writeDecimal(writer, value: Integer): void {
      if (abs(value) >= limit)
        failData(
          'NUMERIC_VALUE_OUT_OF_RANGE',
          `${decimalText(value, type.scale)} does not fit in ${types.typeName(type)}`,
        );
      writer.byte(tagOf(1, LENGTH));
      writeUnscaled(writer, value);
      writePart(writer, 2, isDeclared && params.precision ? precision : 0);
      writePart(writer, 3, type.scale);
    },
  };
}

const WELL_KNOWN = new Map<string, (params: Params, message: Message) => LogicalType | undefined>([
  ['google.protobuf.Timestamp', (): LogicalType => TIMESTAMP],
  ['google.protobuf.Duration', (): LogicalType => DURATION],
  ['google.type.Date', (): LogicalType => DATE],
  ['google.type.TimeOfDay', (_, { isTime }): LogicalType | undefined => (isTime ? TIME : undefined)],
  ['confluent.type.Decimal', decimal],
]);

/** `params` are those of the field that has this message. */
export function logicalTypeOf(message: Message, params: Params): LogicalType | undefined {
  if (roleOf(message) === 'interval') return CALENDAR_INTERVAL;
  return message.importPath ? WELL_KNOWN.get(fullNameOf(message))?.(params, message) : undefined;
}
