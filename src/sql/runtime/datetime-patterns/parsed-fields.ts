// The fields that a pattern has read from one text, and the date and time that they agree on.
import { floorMod } from '../../../base/integer';
import { dayFrom, dayOfMonthOf, dayOfYearOf, firstDayOfMonth, monthOf, yearOf } from '../calendar';
import type { Zone } from '../zone';
import { Field, FIELD_COUNT, MODIFIED_JULIAN_DAY_OF_EPOCH } from './letters';

/** A reader's answer, in place of the next position, for text that does not fit. */
export const FAILED = -1;

/** Reads one part of a pattern from `at`, and gives the position after it. */
export type Reader = (text: string, at: number, parsed: Parsed) => number;

const MAX_YEAR = 999_999_999;

export class Parsed {
  /** One bit for each field that has a value. Putting back an earlier one forgets the fields since. */
  known = 0;
  zone: Zone | undefined = undefined;
  private readonly values = new Float64Array(FIELD_COUNT);

  clear(): void {
    this.known = 0;
    this.zone = undefined;
  }

  has(field: Field): boolean {
    return (this.known & (1 << field)) !== 0;
  }

  get(field: Field, fallback = 0): number {
    return this.has(field) ? this.values[field] : fallback;
  }

  /** False where the field already has another value. */
  set(field: Field, value: number): boolean {
    if (this.has(field)) return this.values[field] === value;
    this.known |= 1 << field;
    this.values[field] = value;
    return true;
  }

  /** Whether there is a date and a time. Java then checks the offset, even one that goes unused. */
  isComplete(): boolean {
    return (
      this.has(Field.Year) && this.has(Field.Month) && this.has(Field.DayOfMonth) && this.has(Field.Hour)
    );
  }

  /** Null where the fields name no date, or disagree. Missing ones are those of 1970-01-01. */
  day(): number | null {
    if (this.has(Field.Era) && this.has(Field.YearOfEra)) {
      const yearOfEra = this.get(Field.YearOfEra);
      if (yearOfEra < 1) return null;
      this.set(Field.Year, this.get(Field.Era) === 1 ? yearOfEra : 1 - yearOfEra);
    }
    const year = this.get(Field.Year, 1970);
    if (Math.abs(year) > MAX_YEAR) return null;
    if (this.has(Field.ModifiedJulianDay)) {
      const day = this.get(Field.ModifiedJulianDay) - MODIFIED_JULIAN_DAY_OF_EPOCH;
      return Math.abs(day) < MAX_YEAR * 365 ? this.agreeing(day) : null;
    }
    if (!this.has(Field.DayOfYear))
      return dayFrom(year, this.get(Field.Month, 1), this.get(Field.DayOfMonth, 1));
    this.set(Field.Year, year);
    return this.agreeing(firstDayOfMonth(year * 12) + this.get(Field.DayOfYear) - 1);
  }

  private agreeing(day: number): number | null {
    const agrees =
      this.set(Field.Year, yearOf(day)) &&
      this.set(Field.Month, monthOf(day)) &&
      this.set(Field.DayOfMonth, dayOfMonthOf(day)) &&
      this.set(Field.DayOfYear, dayOfYearOf(day));
    return agrees ? day : null;
  }

  /** Null where the fields name no time of day, or disagree. */
  secondOfDay(): number | null {
    const hour = (this.known & OTHER_HOURS) === 0 ? this.get(Field.Hour) : this.hourFromClocks();
    const minute = this.get(Field.Minute);
    const second = this.get(Field.Second);
    const valid = hour >= 0 && hour < 24 && minute >= 0 && minute < 60 && second >= 0 && second < 60;
    return valid ? hour * 3600 + minute * 60 + second : null;
  }

  /** The hour that the 24-hour fields (H, k) and the 12-hour fields (K, h, a) name. FAILED where they disagree. */
  private hourFromClocks(): number {
    const by12HourClock =
      this.get(Field.HalfDay) * 12 + this.get(Field.Hour0To11, this.get(Field.Hour1To12) % 12);
    const hour = this.get(Field.Hour, this.get(Field.Hour1To24, by12HourClock) % 24);
    const isValid =
      this.allows(Field.Hour1To24, hour || 24) &&
      this.fits12HourClock(by12HourClock) &&
      (this.fits12HourClock(hour) || this.toleratesConflict());
    return isValid && this.set(Field.Hour, hour) ? hour : FAILED;
  }

  /** Whether the field is missing or has this value. */
  private allows(field: Field, value: number): boolean {
    return this.get(field, value) === value;
  }

  private fits12HourClock(hour: number): boolean {
    return (
      this.allows(Field.HalfDay, hour < 12 ? 0 : 1) &&
      this.allows(Field.Hour0To11, floorMod(hour, 12)) &&
      this.allows(Field.Hour1To12, floorMod(hour, 12) || 12)
    );
  }

  /** Spark accepts `13 AM 05` for `HH a ss`: where a unit is skipped, half a 12-hour time goes unchecked. */
  private toleratesConflict(): boolean {
    const skipsUnit =
      (this.has(Field.Second) && !this.has(Field.Minute)) ||
      (this.has(Field.Nanosecond) && !this.has(Field.Second));
    const hasFull12HourTime =
      this.has(Field.HalfDay) && (this.has(Field.Hour0To11) || this.has(Field.Hour1To12));
    return skipsUnit && !hasFull12HourTime;
  }
}

const OTHER_HOURS =
  (1 << Field.HalfDay) | (1 << Field.Hour1To24) | (1 << Field.Hour0To11) | (1 << Field.Hour1To12);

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
