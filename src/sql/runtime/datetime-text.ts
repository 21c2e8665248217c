// Dates, times and timestamps to and from text, in the forms of Spark's CAST.
import { fitsInt, fitsLong, type Integer } from '../../base/integer';
import { dayFrom, firstDayOfMonth, monthIndexOf } from './calendar';
import { digitsEnd, digitsValue } from './digits';
import { nanosOfDay, secondOfDay, timeFromNanos } from './time-of-day';
import { dateOf, fractionOf, localSecondsOf, MICROS_PER_SECOND, microsFrom } from './timestamps';
import { trimWhitespace } from './whitespace';
import { SECONDS_PER_DAY, type Zone } from './zone';
import { findZone } from './zone-names';

const TWO_DIGITS = Array.from({ length: 100 }, (_, value) => String(value).padStart(2, '0'));

export function twoDigits(value: number): string {
  return TWO_DIGITS[value] ?? String(value);
}

export function dateText(day: number): string {
  const monthIndex = monthIndexOf(day);
  const year = Math.floor(monthIndex / 12);
  const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
  const digits = twoDigits((Math.abs(year) / 100) | 0) + twoDigits(Math.abs(year) % 100);
  return `${sign}${digits}-${twoDigits(monthIndex - year * 12 + 1)}-${twoDigits(day - firstDayOfMonth(monthIndex) + 1)}`;
}

export function timestampText(timestamp: Integer, zone: Zone): string {
  const local = localSecondsOf(timestamp, zone);
  const day = Math.floor(local / SECONDS_PER_DAY);
  const second = (local - day * SECONDS_PER_DAY) | 0;
  return `${dateText(day)} ${clockText(second)}${fractionText(fractionOf(timestamp))}`;
}

export function timeText(time: number): string {
  const fraction = Number.isInteger(time)
    ? fractionText(time % MICROS_PER_SECOND)
    : fractionText(nanosOfDay(time) % 1e9, 9);
  return clockText(secondOfDay(time)) + fraction;
}

function clockText(second: number): string {
  return `${twoDigits((second / 3600) | 0)}:${twoDigits(((second / 60) | 0) % 60)}:${twoDigits(second % 60)}`;
}

/** `.25` for 250,000 microseconds, and nothing for none. */
export function fractionText(fraction: number, places = 6): string {
  if (fraction === 0) return '';
  let digits = fraction | 0;
  let width = places;
  for (; digits % 10 === 0; width--) digits = (digits / 10) | 0;
  return `.${String(digits).padStart(width, '0')}`;
}

/** Digits after a point as microseconds; those beyond the sixth are dropped. */
export function parseFraction(digits: string | undefined): number {
  return digits ? Number(digits.slice(0, 6).padEnd(6, '0')) : 0;
}

/** A cursor over a text. `valid` turns false once a number is missing or has the wrong length. */
class Scanner {
  at = 0;
  valid = true;

  constructor(private readonly text: string) {}

  atEnd(): boolean {
    return this.at === this.text.length;
  }

  accept(character: string): boolean {
    if (this.atEnd() || this.text[this.at] !== character) return false;
    this.at++;
    return true;
  }

  number(minDigits: number, maxDigits: number): number {
    const start = this.at;
    this.at = digitsEnd(this.text, start, maxDigits + 1);
    if (this.at - start < minDigits || this.at - start > maxDigits) this.valid = false;
    return digitsValue(this.text, start, this.at);
  }

  /**
   * Reads `yyyy`, `yyyy-MM` or `yyyy-MM-dd`. Only the last may be followed by a space or a T and more text.
   */
  date(yearDigits: number): number | null {
    const negative = !this.accept('+') && this.accept('-');
    const year = this.number(4, yearDigits);
    const month = this.accept('-') ? this.number(1, 2) : 1;
    const whole = this.accept('-');
    const dayOfMonth = whole ? this.number(1, 2) : 1;
    const ends = this.atEnd() || (whole && (this.text[this.at] === ' ' || this.text[this.at] === 'T'));
    return this.valid && ends ? dayFrom(negative ? -year : year, month, dayOfMonth) : null;
  }

  /** A zone may follow only where there are seconds. */
  time(day: number | null): TimestampParts | null {
    const hour = this.number(1, 2);
    const minute = this.accept(':') ? this.number(1, 2) : 0;
    const hasSeconds = this.accept(':');
    const second = hasSeconds ? this.number(1, 2) : 0;
    const fraction = hasSeconds && this.accept('.') ? this.fraction() : 0;
    if (!this.valid || hour > 23 || minute > 59 || second > 59) return null;
    const zone = hasSeconds && !this.atEnd() ? findZone(trimWhitespace(this.text.slice(this.at))) : undefined;
    return zone || this.atEnd() ? { day, second: hour * 3600 + minute * 60 + second, fraction, zone } : null;
  }

  private fraction(): number {
    const start = this.at;
    this.at = digitsEnd(this.text, start, this.text.length);
    const digits = Math.min(this.at - start, 6);
    return digitsValue(this.text, start, start + digits) * MICROS_BY_DIGITS[digits];
  }
}

const MICROS_BY_DIGITS = [0, 100_000, 10_000, 1000, 100, 10, 1];

export function parseDate(text: string): number | null {
  const day = new Scanner(trimWhitespace(text)).date(7);
  return day !== null && fitsInt(day) ? day : null;
}

export interface TimestampParts {
  /** Null where the text is a time alone, which is taken as today's. */
  readonly day: number | null;
  readonly second: number;
  readonly fraction: number;
  readonly zone: Zone | undefined;
}

export function parseTimestampParts(input: string): TimestampParts | null {
  const text = trimWhitespace(input);
  const scanner = new Scanner(text);
  if ((input[0] === 'T' && scanner.accept('T')) || text[1] === ':' || text[2] === ':')
    return scanner.time(null);
  const day = scanner.date(6);
  if (day === null) return null;
  if (scanner.atEnd()) return { day, second: 0, fraction: 0, zone: undefined };
  scanner.at++;
  return scanner.time(day);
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

/** Reads `H:m`, `H:m:s` or `H:m:s.f`, perhaps with AM or PM. Digits beyond the microseconds are dropped. */
export function parseTime(input: string): number | null {
  let end = input.length;
  while (input[end - 1] === ' ') end--;
  const half = input.slice(Math.max(end - 2, 0), end).toUpperCase();
  const hasHalf = half === 'AM' || half === 'PM';
  const parts = parseTimestampParts(hasHalf ? input.slice(0, end - 2) : input);
  if (!parts || parts.day !== null || parts.zone) return null;
  const second = hasHalf ? inHalfOfDay(parts.second, half) : parts.second;
  return second === null ? null : second * MICROS_PER_SECOND + parts.fraction;
}

/** Keeps up to nine digits after the point. */
export function parseTimeWithNanos(text: string): number | null {
  const time = parseTime(text);
  const digits = time === null ? undefined : /\.\d{6}(\d{1,3})/.exec(text)?.[1];
  return digits ? timeFromNanos(nanosOfDay(time!) + Number(digits.padEnd(3, '0'))) : time;
}

const NOON = SECONDS_PER_DAY / 2;

/** A twelve-hour clock runs from 1:00 to 12:59. */
function inHalfOfDay(second: number, half: 'AM' | 'PM'): number | null {
  if (second < 3600 || second >= NOON + 3600) return null;
  return (second % NOON) + (half === 'PM' ? NOON : 0);
}

/** Adds `:00` between minutes and a zone. ISO 8601 allows `10:30Z`, but CAST needs the seconds. */
export function withSeconds(text: string): string {
  return text.replace(/(?<=[T ]\d\d:\d\d)(?=[Z+-])/, ':00');
}
