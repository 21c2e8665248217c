// Dates and timestamps to and from text, in the forms of Spark's CAST.
import { fitsInt, fitsLong, type Integer } from '../../base/integer';
import { dayFrom, dayOfMonthOf, monthOf, yearOf } from './calendar';
import { trimBlanks } from './number-text';
import { dateOf, fractionOf, localSecondsOf, microsFrom } from './timestamps';
import { SECONDS_PER_DAY, type Zone } from './zone';
import { findZone } from './zone-names';

const TWO_DIGITS = Array.from({ length: 100 }, (_, value) => String(value).padStart(2, '0'));

export function twoDigits(value: number): string {
  return TWO_DIGITS[value] ?? String(value);
}

export function dateText(day: number): string {
  const year = yearOf(day);
  const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
  const digits = String(Math.abs(year)).padStart(4, '0');
  return `${sign}${digits}-${twoDigits(monthOf(day))}-${twoDigits(dayOfMonthOf(day))}`;
}

export function timestampText(timestamp: Integer, zone: Zone): string {
  const local = localSecondsOf(timestamp, zone);
  const day = Math.floor(local / SECONDS_PER_DAY);
  const second = local - day * SECONDS_PER_DAY;
  const time = `${twoDigits((second / 3600) | 0)}:${twoDigits(((second / 60) | 0) % 60)}:${twoDigits(second % 60)}`;
  return `${dateText(day)} ${time}${fractionText(fractionOf(timestamp))}`;
}

/** `.25` for 250,000 microseconds, and nothing for none. */
export function fractionText(micros: number): string {
  return micros === 0 ? '' : `.${String(micros).padStart(6, '0').replace(/0+$/, '')}`;
}

/** Digits after a point as microseconds; those beyond the sixth are dropped. */
export function parseFraction(digits: string | undefined): number {
  return digits ? Number(digits.slice(0, 6).padEnd(6, '0')) : 0;
}

const DATE = /^([+-]?\d{4,7})(?:-(\d\d?)(?:-(\d\d?)(?:[ T].*)?)?)?$/s;

export function parseDate(text: string): number | null {
  const match = DATE.exec(trimBlanks(text));
  const day = match && dayFrom(Number(match[1]), Number(match[2] ?? 1), Number(match[3] ?? 1));
  return day !== null && fitsInt(day) ? day : null;
}

const TIME = String.raw`(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?([^\d].*)?)?)?`;
const DATE_AND_TIME = new RegExp(String.raw`^([+-]?\d{4,6})(?:-(\d\d?)(?:-(\d\d?)(?:[ T]${TIME})?)?)?$`, 's');
const TIME_ALONE = new RegExp(String.raw`^()()()(?:T|(?=\d\d?:))${TIME}$`, 's');

export interface TimestampParts {
  /** Null where the text is a time alone, which is taken as today's. */
  readonly day: number | null;
  readonly second: number;
  readonly fraction: number;
  readonly zone: Zone | undefined;
}

export function parseTimestampParts(input: string): TimestampParts | null {
  const text = trimBlanks(input);
  const match = DATE_AND_TIME.exec(text) ?? TIME_ALONE.exec(text);
  if (!match) return null;
  const [
    ,
    year,
    month = '1',
    dayOfMonth = '1',
    hours = '0',
    minutes = '0',
    seconds = '0',
    fraction,
    zoneName,
  ] = match;
  const day = year === '' ? null : dayFrom(Number(year), Number(month), Number(dayOfMonth));
  const zone = zoneName === undefined ? undefined : findZone(trimBlanks(zoneName));
  if ((year !== '' && day === null) || (zoneName !== undefined && !zone)) return null;
  if (Number(hours) > 23 || Number(minutes) > 59 || Number(seconds) > 59) return null;
  const second = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return { day, second, fraction: parseFraction(fraction), zone };
}

export function parseTimestamp(text: string, defaultZone: Zone, now: Integer): Integer | null {
  const parts = parseTimestampParts(text);
  if (!parts) return null;
  const zone = parts.zone ?? defaultZone;
  const local = (parts.day ?? dateOf(now, zone)) * SECONDS_PER_DAY + parts.second;
  const micros = microsFrom(zone.instantOf(local), parts.fraction);
  return fitsLong(micros) ? micros : null;
}

/** A zone in the text must be valid, and is then ignored. */
export function parseLocalTimestamp(text: string): Integer | null {
  const parts = parseTimestampParts(text);
  if (!parts || parts.day === null) return null;
  const micros = microsFrom(parts.day * SECONDS_PER_DAY + parts.second, parts.fraction);
  return fitsLong(micros) ? micros : null;
}
