// Formats timestamps and times by a pattern. Characters are collected in one array, so each call allocates one string.
import { failData, quote } from '../../../base/errors';
import { floorMod, type Integer } from '../../../base/integer';
import { dayOfYearOf, firstDayOfMonth, monthIndexOf, weekdayOf } from '../calendar';
import { nanosOfDay } from '../time-of-day';
import { fractionOf, secondsOf } from '../timestamps';
import { SECONDS_PER_DAY, UTC, type Zone } from '../zone';
import { offsetText } from '../zone-names';
import {
  DatetimeField,
  MODIFIED_JULIAN_DAY_OF_EPOCH,
  type NumberPart,
  type OffsetPart,
  type PatternPart,
} from './letters';
import { readPattern } from './pattern';
import { zoneTextWriter } from './zone-texts';

const ZERO = 48;

/** The fields of the timestamp being formatted, and the output so far. It is reused from call to call. */
class FormatBuffer {
  instant = 0;
  offset = 0;
  day = 0;
  year = 0;
  month = 0;
  dayOfMonth = 0;
  second = 0;
  nanos = 0;
  private readonly codes: number[] = [];
  private length = 0;

  start(timestamp: Integer, zone: Zone): void {
    this.length = 0;
    this.instant = secondsOf(timestamp);
    this.nanos = (fractionOf(timestamp) * 1000) | 0;
    this.offset = zone.offsetAt(this.instant);
    const local = this.instant + this.offset;
    this.day = Math.floor(local / SECONDS_PER_DAY) | 0;
    this.second = (local - this.day * SECONDS_PER_DAY) | 0;
    const monthIndex = monthIndexOf(this.day);
    this.year = Math.floor(monthIndex / 12) | 0;
    this.month = (monthIndex - this.year * 12 + 1) | 0;
    this.dayOfMonth = (this.day - firstDayOfMonth(monthIndex) + 1) | 0;
  }

  field(field: DatetimeField): number {
    switch (field) {
      case DatetimeField.Year:
        return this.year;
      case DatetimeField.Month:
        return this.month;
      case DatetimeField.DayOfMonth:
        return this.dayOfMonth;
      case DatetimeField.Hour:
        return (this.second / 3600) | 0;
      case DatetimeField.Minute:
        return ((this.second / 60) | 0) % 60;
      case DatetimeField.Second:
        return this.second % 60;
      default:
        return this.rareField(field);
    }
  }

  private rareField(field: DatetimeField): number {
    const hour = (this.second / 3600) | 0;
    switch (field) {
      case DatetimeField.Era:
        return this.year > 0 ? 1 : 0;
      case DatetimeField.YearOfEra:
        return this.year > 0 ? this.year : 1 - this.year;
      case DatetimeField.Quarter:
        return Math.ceil(this.month / 3);
      case DatetimeField.DayOfYear:
        return dayOfYearOf(this.day);
      case DatetimeField.Weekday:
        return weekdayOf(this.day);
      case DatetimeField.DayOfAlignedWeek:
        return floorMod(this.dayOfMonth - 1, 7) + 1;
      case DatetimeField.ModifiedJulianDay:
        return this.day + MODIFIED_JULIAN_DAY_OF_EPOCH;
      case DatetimeField.HalfDay:
        return hour < 12 ? 0 : 1;
      case DatetimeField.Hour1To24:
        return hour || 24;
      case DatetimeField.Hour1To12:
        return hour % 12 || 12;
      default:
        return hour % 12;
    }
  }

  character(code: number): void {
    this.codes[this.length++] = code;
  }

  text(text: string): void {
    for (let i = 0; i < text.length; i++) this.codes[this.length++] = text.charCodeAt(i);
  }

  twoDigits(value: number): void {
    this.codes[this.length++] = ZERO + ((value / 10) | 0);
    this.codes[this.length++] = ZERO + (value % 10);
  }

  digits(value: number, minWidth: number): void {
    if (minWidth === 4 && value < 10_000) {
      this.twoDigits((value / 100) | 0);
      return this.twoDigits(value % 100);
    }
    const start = this.length;
    for (let rest = value; rest > 0 || this.length - start < minWidth; rest = (rest / 10) | 0) {
      this.codes[this.length++] = ZERO;
    }
    let at = this.length;
    for (let rest = value; rest > 0; rest = (rest / 10) | 0) {
      this.codes[--at] = ZERO + (rest % 10);
    }
  }

  finish(): string {
    if (this.codes.length !== this.length) this.codes.length = this.length;
    return String.fromCharCode.apply(null, this.codes);
  }
}

type Writer = (buffer: FormatBuffer) => void;

export function compileFormatter(pattern: string, zone: Zone): (timestamp: Integer) => string {
  const writers = readPattern(pattern, 'format').flatMap((part) => writersFor(part, zone));
  const buffer = new FormatBuffer();
  return (timestamp) => {
    buffer.start(timestamp, zone);
    for (let i = 0; i < writers.length; i++) writers[i](buffer);
    return buffer.finish();
  };
}

export function compileTimeFormatter(pattern: string): (time: number) => string {
  const parts =
    partsForTime(readPattern(pattern, 'format-time')) ??
    failData('INVALID_PARAMETER_VALUE', `${quote(pattern)} writes a date or a zone, and a time has neither`);
  const writers = parts.flatMap((part) => writersFor(part, UTC));
  const buffer = new FormatBuffer();
  return (time) => {
    buffer.start(Math.floor(time), UTC);
    buffer.nanos = (nanosOfDay(time) % 1e9) | 0;
    for (let i = 0; i < writers.length; i++) writers[i](buffer);
    return buffer.finish();
  };
}

/** Undefined if a part needs more than a time. A section in brackets that does is left out. */
function partsForTime(parts: readonly PatternPart[]): PatternPart[] | undefined {
  const kept = parts.flatMap((part) => (part.kind === 'optional' ? (partsForTime(part.parts) ?? []) : part));
  const isOfTime = (part: PatternPart): boolean =>
    'field' in part
      ? part.field >= DatetimeField.HalfDay
      : part.kind === 'literal' || part.kind === 'fraction';
  return kept.every(isOfTime) ? kept : undefined;
}

function writersFor(part: PatternPart, zone: Zone): Writer | Writer[] {
  switch (part.kind) {
    case 'literal':
      return part.text.split('').map((character) => characterWriter(character.charCodeAt(0)));
    case 'number':
      return numberWriter(part);
    case 'fraction': {
      const width = part.maxWidth;
      const dropped = 10 ** (9 - part.maxWidth);
      return (buffer) => buffer.digits((buffer.nanos / dropped) | 0, width);
    }
    case 'name':
      return (buffer) => buffer.text(part.names[buffer.field(part.field) - part.first]);
    case 'offset':
      return offsetWriter(part);
    case 'gmt-offset':
      return (buffer) => buffer.text(gmtOffsetText(buffer.offset, part.long));
    case 'zone-id':
      return (buffer) => buffer.text(zone.id);
    case 'zone-text': {
      const textAt = zoneTextWriter(zone, part.long, part.generic);
      return (buffer) => buffer.text(textAt(buffer.instant));
    }
    case 'optional':
      return part.parts.flatMap((inner) => writersFor(inner, zone));
  }
}

function characterWriter(code: number): Writer {
  return (buffer) => buffer.character(code);
}

function numberWriter({ field, minWidth, maxWidth, form }: NumberPart): Writer {
  if (form === 'century') return (buffer) => buffer.twoDigits(Math.abs(buffer.field(field)) % 100);
  if (maxWidth === 2) return (buffer) => buffer.twoDigits(buffer.field(field));
  const firstWithPlus = form === 'wide' ? 10 ** minWidth : Infinity;
  return (buffer) => {
    const value = buffer.field(field);
    if (value < 0 || value >= firstWithPlus) buffer.text(value < 0 ? '-' : '+');
    buffer.digits(Math.abs(value), minWidth);
  };
}

function offsetWriter({ separator, optionalMinutes, seconds, zero }: OffsetPart): Writer {
  return (buffer) => {
    const size = Math.abs(buffer.offset);
    if (size < (seconds ? 1 : 60)) return buffer.text(zero);
    buffer.text(buffer.offset < 0 ? '-' : '+');
    buffer.twoDigits((size / 3600) | 0);
    const minute = ((size / 60) | 0) % 60;
    if (optionalMinutes && minute === 0) return;
    buffer.text(separator);
    buffer.twoDigits(minute);
    if (!seconds || size % 60 === 0) return;
    buffer.text(separator);
    buffer.twoDigits(size % 60);
  };
}

/** `GMT+08:00`, or `GMT+8` for short. */
function gmtOffsetText(offset: number, long: boolean): string {
  if (offset === 0) return 'GMT';
  const text = offsetText(offset);
  if (long) return `GMT${text}`;
  return `GMT${text[0]}${text.slice(text[1] === '0' ? 2 : 1, offset % 3600 === 0 ? 3 : undefined)}`;
}
