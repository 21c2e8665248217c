// The fields that a pattern has read from one text, and how they resolve to a date and a time.
import { floorMod } from '../../../base/integer';
import { dayFrom, dayOfMonthOf, dayOfYearOf, firstDayOfMonth, monthOf, yearOf } from '../calendar';
import type { Zone } from '../zone';
import { DatetimeField, FIELD_COUNT, MODIFIED_JULIAN_DAY_OF_EPOCH } from './letters';

/** What a reader returns in place of the next position, where the text does not match. */
export const FAILED = -1;

/** Reads one part of a pattern from `at`, and gives the position after it. */
export type PartReader = (text: string, at: number, parsed: ParsedFields) => number;

const MAX_YEAR = 999_999_999;

export class ParsedFields {
  /** One bit for each field that has a value. Restoring an earlier mask discards the fields read since. */
  known = 0;
  zone: Zone | undefined = undefined;
  private readonly values = new Float64Array(FIELD_COUNT);

  clear(): void {
    this.known = 0;
    this.zone = undefined;
  }

  has(field: DatetimeField): boolean {
    return (this.known & (1 << field)) !== 0;
  }

  get(field: DatetimeField, fallback = 0): number {
    return this.has(field) ? this.values[field] : fallback;
  }

  /** False where the field already has another value. */
  set(field: DatetimeField, value: number): boolean {
    if (this.has(field)) return this.values[field] === value;
    this.known |= 1 << field;
    this.values[field] = value;
    return true;
  }

  /**
   * Whether both a date and a time were read. Spark then rejects an offset out of range, even if it is
   * unused.
   */
  isComplete(): boolean {
    return (
      this.has(DatetimeField.Year) &&
      this.has(DatetimeField.Month) &&
      this.has(DatetimeField.DayOfMonth) &&
      this.has(DatetimeField.Hour)
    );
  }

  hasWholeDate(): boolean {
    const hasDay =
      this.has(DatetimeField.DayOfYear) ||
      (this.has(DatetimeField.Month) && this.has(DatetimeField.DayOfMonth));
    return hasDay && (this.has(DatetimeField.Year) || this.has(DatetimeField.YearOfEra));
  }

  /** Null where the fields name no date, or disagree. Missing ones are those of 1970-01-01. */
  day(): number | null {
    if (this.has(DatetimeField.Era) && this.has(DatetimeField.YearOfEra)) {
      const yearOfEra = this.get(DatetimeField.YearOfEra);
      if (yearOfEra < 1) return null;
      this.set(DatetimeField.Year, this.get(DatetimeField.Era) === 1 ? yearOfEra : 1 - yearOfEra);
    }
    const year = this.get(DatetimeField.Year, 1970);
    if (Math.abs(year) > MAX_YEAR) return null;
    if (this.has(DatetimeField.ModifiedJulianDay)) {
      const day = this.get(DatetimeField.ModifiedJulianDay) - MODIFIED_JULIAN_DAY_OF_EPOCH;
      return Math.abs(day) < MAX_YEAR * 365 ? this.dayIfConsistent(day) : null;
    }
    if (!this.has(DatetimeField.DayOfYear))
      return dayFrom(year, this.get(DatetimeField.Month, 1), this.get(DatetimeField.DayOfMonth, 1));
    this.set(DatetimeField.Year, year);
    return this.dayIfConsistent(firstDayOfMonth(year * 12) + this.get(DatetimeField.DayOfYear) - 1);
  }

  private dayIfConsistent(day: number): number | null {
    const agrees =
      this.set(DatetimeField.Year, yearOf(day)) &&
      this.set(DatetimeField.Month, monthOf(day)) &&
      this.set(DatetimeField.DayOfMonth, dayOfMonthOf(day)) &&
      this.set(DatetimeField.DayOfYear, dayOfYearOf(day));
    return agrees ? day : null;
  }

  /** Null where the fields name no time of day, or disagree. */
  secondOfDay(): number | null {
    const hour = (this.known & OTHER_HOURS) === 0 ? this.get(DatetimeField.Hour) : this.hourFromClocks();
    const minute = this.get(DatetimeField.Minute);
    const second = this.get(DatetimeField.Second);
    const valid = hour >= 0 && hour < 24 && minute >= 0 && minute < 60 && second >= 0 && second < 60;
    return valid ? hour * 3600 + minute * 60 + second : null;
  }

  /** The hour that the 24-hour fields (H, k) and the 12-hour fields (K, h, a) name. FAILED where they disagree. */
  private hourFromClocks(): number {
    const by12HourClock =
      this.get(DatetimeField.HalfDay) * 12 +
      this.get(DatetimeField.Hour0To11, this.get(DatetimeField.Hour1To12) % 12);
    const hour = this.get(DatetimeField.Hour, this.get(DatetimeField.Hour1To24, by12HourClock) % 24);
    const isValid =
      this.allows(DatetimeField.Hour1To24, hour || 24) &&
      this.fits12HourClock(by12HourClock) &&
      (this.fits12HourClock(hour) || this.toleratesConflict());
    return isValid && this.set(DatetimeField.Hour, hour) ? hour : FAILED;
  }

  /** Whether the field is missing or has this value. */
  private allows(field: DatetimeField, value: number): boolean {
    return this.get(field, value) === value;
  }

  private fits12HourClock(hour: number): boolean {
    return (
      this.allows(DatetimeField.HalfDay, hour < 12 ? 0 : 1) &&
      this.allows(DatetimeField.Hour0To11, floorMod(hour, 12)) &&
      this.allows(DatetimeField.Hour1To12, floorMod(hour, 12) || 12)
    );
  }

  /**
   * Where minutes or seconds are skipped, Spark does not check a partial 12-hour time against the 24-hour
   * one. So `HH a ss` accepts `13 AM 05`.
   */
  private toleratesConflict(): boolean {
    const skipsUnit =
      (this.has(DatetimeField.Second) && !this.has(DatetimeField.Minute)) ||
      (this.has(DatetimeField.Nanosecond) && !this.has(DatetimeField.Second));
    const hasFull12HourTime =
      this.has(DatetimeField.HalfDay) &&
      (this.has(DatetimeField.Hour0To11) || this.has(DatetimeField.Hour1To12));
    return skipsUnit && !hasFull12HourTime;
  }
}

const OTHER_HOURS =
  (1 << DatetimeField.HalfDay) |
  (1 << DatetimeField.Hour1To24) |
  (1 << DatetimeField.Hour0To11) |
  (1 << DatetimeField.Hour1To12);

/** Whether `text` has `word` at `at`, in either case. */
export function hasWordAt(text: string, at: number, word: string): boolean {
  if (at + word.length > text.length) return false;
  for (let i = 0; i < word.length; i++) {
    const found = text.charCodeAt(at + i);
    const wanted = word.charCodeAt(i);
    if (found === wanted) continue;
    const ascii = (found | wanted) < 128;
    if (ascii && (found ^ wanted) !== CASE_BIT) return false;
    if (text[at + i].toUpperCase() !== word[i].toUpperCase()) return false;
  }
  return true;
}

const CASE_BIT = 32;
