// Writes timestamps by a pattern. Characters gather in one array, so that a call makes one string.
import { floorMod, type Integer } from '../../../base/integer';
import { dayOfYearOf, firstDayOfMonth, monthIndexOf, weekdayOf } from '../calendar';
import { fractionOf, secondsOf } from '../timestamps';
import { SECONDS_PER_DAY, type Zone } from '../zone';
import { offsetText } from '../zone-names';
import { Field, MODIFIED_JULIAN_DAY_OF_EPOCH, type NumberPart, type OffsetPart, type Part } from './letters';
import { readPattern } from './pattern';
import { zoneTextWriter } from './zone-texts';

const ZERO = 48;

/** The time being written, and the text so far. */
class Page {
  instant = 0;
  offset = 0;
  day = 0;
  year = 0;
  month = 0;
  dayOfMonth = 0;
  second = 0;
  micros = 0;
  private readonly codes: number[] = [];
  private length = 0;

  start(timestamp: Integer, zone: Zone): void {
    this.length = 0;
    this.instant = secondsOf(timestamp);
    this.micros = fractionOf(timestamp) | 0;
    this.offset = zone.offsetAt(this.instant);
    const local = this.instant + this.offset;
    this.day = Math.floor(local / SECONDS_PER_DAY) | 0;
    this.second = (local - this.day * SECONDS_PER_DAY) | 0;
    const monthIndex = monthIndexOf(this.day);
    this.year = Math.floor(monthIndex / 12) | 0;
    this.month = (monthIndex - this.year * 12 + 1) | 0;
    this.dayOfMonth = (this.day - firstDayOfMonth(monthIndex) + 1) | 0;
  }

  field(field: Field): number {
    switch (field) {
      case Field.Year:
        return this.year;
      case Field.Month:
        return this.month;
      case Field.DayOfMonth:
        return this.dayOfMonth;
      case Field.Hour:
        return (this.second / 3600) | 0;
      case Field.Minute:
        return ((this.second / 60) | 0) % 60;
      case Field.Second:
        return this.second % 60;
      default:
        return this.rareField(field);
    }
  }

  private rareField(field: Field): number {
    const hour = (this.second / 3600) | 0;
    switch (field) {
      case Field.Era:
        return this.year > 0 ? 1 : 0;
      case Field.YearOfEra:
        return this.year > 0 ? this.year : 1 - this.year;
      case Field.Quarter:
        return Math.ceil(this.month / 3);
      case Field.DayOfYear:
        return dayOfYearOf(this.day);
      case Field.Weekday:
        return weekdayOf(this.day);
      case Field.DayOfAlignedWeek:
        return floorMod(this.dayOfMonth - 1, 7) + 1;
      case Field.ModifiedJulianDay:
        return this.day + MODIFIED_JULIAN_DAY_OF_EPOCH;
      case Field.HalfDay:
        return hour < 12 ? 0 : 1;
      case Field.Hour1To24:
        return hour || 24;
      case Field.Hour1To12:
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

  digits(value: number, least: number): void {
    if (least === 4 && value < 10_000) {
      this.twoDigits((value / 100) | 0);
      return this.twoDigits(value % 100);
    }
    const start = this.length;
    for (let rest = value; rest > 0 || this.length - start < least; rest = (rest / 10) | 0) {
      this.codes[this.length++] = ZERO;
    }
    for (let rest = value, at = this.length; rest > 0; rest = (rest / 10) | 0) {
      this.codes[--at] = ZERO + (rest % 10);
    }
  }

  finish(): string {
    if (this.codes.length !== this.length) this.codes.length = this.length;
    return String.fromCharCode.apply(null, this.codes);
  }
}

type Writer = (page: Page) => void;

export function compileFormatter(pattern: string, zone: Zone): (timestamp: Integer) => string {
  const writers = readPattern(pattern, 'format').flatMap((part) => writersFor(part, zone));
  const page = new Page();
  return (timestamp) => {
    page.start(timestamp, zone);
    for (let i = 0; i < writers.length; i++) writers[i](page);
    return page.finish();
  };
}

function writersFor(part: Part, zone: Zone): Writer | Writer[] {
  switch (part.kind) {
    case 'literal':
      return part.text.split('').map((character) => characterWriter(character.charCodeAt(0)));
    case 'number':
      return numberWriter(part);
    case 'fraction': {
      const [width, dropped] = [part.most, 10 ** (9 - part.most)];
      return (page) => page.digits(((page.micros * 1000) / dropped) | 0, width);
    }
    case 'name':
      return (page) => page.text(part.names[page.field(part.field) - part.first]);
    case 'offset':
      return offsetWriter(part);
    case 'gmt-offset':
      return (page) => page.text(gmtOffsetText(page.offset, part.long));
    case 'zone-id':
      return (page) => page.text(zone.id);
    case 'zone-text': {
      const textAt = zoneTextWriter(zone, part.long, part.generic);
      return (page) => page.text(textAt(page.instant));
    }
    case 'optional':
      return part.parts.flatMap((inner) => writersFor(inner, zone));
  }
}

function characterWriter(code: number): Writer {
  return (page) => page.character(code);
}

function numberWriter({ field, least, most, form }: NumberPart): Writer {
  if (form === 'century') return (page) => page.twoDigits(Math.abs(page.field(field)) % 100);
  if (most === 2) return (page) => page.twoDigits(page.field(field));
  const firstWithPlus = form === 'wide' ? 10 ** least : Infinity;
  return (page) => {
    const value = page.field(field);
    if (value < 0 || value >= firstWithPlus) page.text(value < 0 ? '-' : '+');
    page.digits(Math.abs(value), least);
  };
}

function offsetWriter({ separator, optionalMinutes, seconds, zero }: OffsetPart): Writer {
  return (page) => {
    const size = Math.abs(page.offset);
    if (size < (seconds ? 1 : 60)) return page.text(zero);
    page.text(page.offset < 0 ? '-' : '+');
    page.twoDigits((size / 3600) | 0);
    const minute = ((size / 60) | 0) % 60;
    if (optionalMinutes && minute === 0) return;
    page.text(separator);
    page.twoDigits(minute);
    if (!seconds || size % 60 === 0) return;
    page.text(separator);
    page.twoDigits(size % 60);
  };
}

/** `GMT+08:00`, or `GMT+8` for short. */
function gmtOffsetText(offset: number, long: boolean): string {
  if (offset === 0) return 'GMT';
  const text = offsetText(offset);
  if (long) return `GMT${text}`;
  return `GMT${text[0]}${text.slice(text[1] === '0' ? 2 : 1, offset % 3600 === 0 ? 3 : undefined)}`;
}
