// ISO 8601 dates and timestamps, read and written straight on bytes.
import type { ByteWriter } from '../../base/byte-writer';
import type { Integer } from '../../base/integer';
import { dayFrom, firstDayOfMonth, monthIndexOf } from '../../sql/runtime/calendar';
import { dateText } from '../../sql/runtime/datetime-text';
import { fractionOf, microsFrom, secondsOf } from '../../sql/runtime/timestamps';
import { SECONDS_PER_DAY, type Zone } from '../../sql/runtime/zone';

const SPACE = 0x20;
const QUOTE = 0x22;
const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const COLON = 0x3a;
const UPPER_T = 0x54;
const UPPER_Z = 0x5a;

const DATE_LENGTH = 'yyyy-MM-dd'.length;
const DATE_TIME_LENGTH = 'yyyy-MM-ddTHH:mm:ss'.length;
const OFFSET_LENGTH = '+HH:mm'.length;
const MAX_WRITTEN_LENGTH = '"+yyyyyyy-MM-ddTHH:mm:ss.ffffff+HH:mm"'.length;
const MAX_OFFSET = 18 * 3600;
/** Any sum of fields that holds this is negative. */
const NOT_DIGITS = -100_000;

function twoDigitsAt(bytes: Buffer, at: number): number {
  const tens = bytes[at] - ZERO;
  const ones = bytes[at + 1] - ZERO;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : NOT_DIGITS;
}

function dayAt(bytes: Buffer, at: number): number | null {
  const year = twoDigitsAt(bytes, at) * 100 + twoDigitsAt(bytes, at + 2);
  if (year < 0 || bytes[at + 4] !== MINUS || bytes[at + 7] !== MINUS) return null;
  return dayFrom(year, twoDigitsAt(bytes, at + 5), twoDigitsAt(bytes, at + 8));
}

/** Null unless the range is a valid `yyyy-MM-dd`. */
export function isoDateIn(bytes: Buffer, start: number, end: number): number | null {
  return end - start === DATE_LENGTH ? dayAt(bytes, start) : null;
}

/** Null unless the range is a valid date and time with seconds. Without a `zone`, any offset is ignored. */
export function isoTimestampIn(bytes: Buffer, start: number, end: number, zone?: Zone): Integer | null {
  if (end - start < DATE_TIME_LENGTH) return null;
  const day = dayAt(bytes, start);
  const separator = bytes[start + DATE_LENGTH];
  if (day === null || (separator !== UPPER_T && separator !== SPACE)) return null;
  const minutes = hoursAndMinutesAt(bytes, start + 11);
  const second = twoDigitsAt(bytes, start + 17);
  if (minutes < 0 || bytes[start + 16] !== COLON || second < 0 || second > 59) return null;
  const local = day * SECONDS_PER_DAY + minutes * 60 + second;

  let at = start + DATE_TIME_LENGTH;
  let fraction = 0;
  if (at < end && bytes[at] === POINT) {
    let unit = 100_000;
    for (at++; at < end && bytes[at] >= ZERO && bytes[at] <= ZERO + 9; at++) {
      fraction += (bytes[at] - ZERO) * unit;
      unit = (unit / 10) | 0;
    }
  }
  if (at === end) return microsFrom(zone ? zone.instantOf(local) : local, fraction);
  const offset = offsetIn(bytes, at, end);
  return offset === null ? null : microsFrom(zone ? local - offset : local, fraction);
}

/** `HH:mm` in minutes, or a negative number. */
function hoursAndMinutesAt(bytes: Buffer, at: number): number {
  const hour = twoDigitsAt(bytes, at);
  const minute = twoDigitsAt(bytes, at + 3);
  return bytes[at + 2] === COLON && hour <= 23 && minute <= 59 ? hour * 60 + minute : -1;
}

function offsetIn(bytes: Buffer, at: number, end: number): number | null {
  const sign = bytes[at];
  if (sign === UPPER_Z && end - at === 1) return 0;
  if (end - at !== OFFSET_LENGTH || (sign !== PLUS && sign !== MINUS)) return null;
  const seconds = hoursAndMinutesAt(bytes, at + 1) * 60;
  if (seconds < 0 || seconds > MAX_OFFSET) return null;
  return sign === PLUS ? seconds : 0 - seconds;
}

/** The two characters of each number below 100, in little-endian order. */
const DIGIT_PAIRS = Uint16Array.from(
  { length: 100 },
  (_, value) => ZERO + Math.floor(value / 10) + ((ZERO + (value % 10)) << 8),
);

/** Writes a separator and two digits. */
function putField({ bytes, view }: ByteWriter, at: number, separator: number, value: number): number {
  bytes[at] = separator;
  view.setUint16(at + 1, DIGIT_PAIRS[value], true);
  return at + 3;
}

/** Makes room for a whole timestamp, writes the opening quote and the date, and returns where that ends. */
function putDate(writer: ByteWriter, day: number): number {
  writer.reserve(MAX_WRITTEN_LENGTH);
  const month = monthIndexOf(day) | 0;
  if (month < 0 || month >= 10_000 * 12)
    return writer.at + writer.bytes.write(`"${dateText(day)}`, writer.at);
  const year = (month / 12) | 0;
  let at = putField(writer, writer.at, QUOTE, (year / 100) | 0);
  writer.view.setUint16(at, DIGIT_PAIRS[year % 100], true);
  at = putField(writer, at + 2, MINUS, month - year * 12 + 1);
  return putField(writer, at, MINUS, (day - firstDayOfMonth(month) + 1) | 0);
}

function closeQuote(writer: ByteWriter, at: number): void {
  writer.bytes[at] = QUOTE;
  writer.at = at + 1;
}

export function writeDate(writer: ByteWriter, day: number): void {
  closeQuote(writer, putDate(writer, day));
}

/** Without a `zone`, it writes no offset. ISO 8601 has no offsets with seconds, so such a time is written in UTC. */
export function writeTimestamp(writer: ByteWriter, timestamp: Integer, zone?: Zone): void {
  const instant = secondsOf(timestamp);
  const zoneOffset = zone ? zone.offsetAt(instant) : 0;
  const offset = zoneOffset % 60 === 0 ? zoneOffset : 0;
  const day = Math.floor((instant + offset) / SECONDS_PER_DAY);
  const second = (instant + offset - day * SECONDS_PER_DAY) | 0;
  const fraction = fractionOf(timestamp) | 0;
  let at = putField(writer, putDate(writer, day), UPPER_T, (second / 3600) | 0);
  at = putField(writer, at, COLON, ((second / 60) | 0) % 60);
  at = putField(writer, at, COLON, second % 60);
  at = putField(writer, at, POINT, (fraction / 10_000) | 0);
  writer.view.setUint16(at, DIGIT_PAIRS[((fraction / 100) | 0) % 100], true);
  writer.view.setUint16(at + 2, DIGIT_PAIRS[fraction % 100], true);
  closeQuote(writer, zone ? putOffset(writer, at + 4, offset) : at + 4);
}

function putOffset(writer: ByteWriter, at: number, offset: number): number {
  if (offset === 0) {
    writer.bytes[at] = UPPER_Z;
    return at + 1;
  }
  const minutes = (Math.abs(offset) / 60) | 0;
  return putField(
    writer,
    putField(writer, at, offset < 0 ? MINUS : PLUS, (minutes / 60) | 0),
    COLON,
    minutes % 60,
  );
}
