// What each run of a pattern letter, such as `yyyy` or `MMM`, stands for.
import { MONTH_NAMES, WEEKDAY_NAMES } from '../calendar';

/** The fields of a date and time, numbered so that their values fit in an array. Those of the date come first. */
export enum DatetimeField {
  /** 0 before Christ, and 1 after. */
  Era,
  YearOfEra,
  Year,
  Quarter,
  Month,
  DayOfMonth,
  DayOfYear,
  /** Monday is 0. */
  Weekday,
  /** The 1st, the 8th and the 15th of a month are all 1. */
  DayOfAlignedWeek,
  ModifiedJulianDay,
  /** 0 before noon, and 1 from then on. */
  HalfDay,
  Hour,
  Hour1To24,
  Hour0To11,
  Hour1To12,
  Minute,
  Second,
  Nanosecond,
  Offset,
}

export const FIELD_COUNT = DatetimeField.Offset + 1;
export const MODIFIED_JULIAN_DAY_OF_EPOCH = 40_587;

export interface NumberPart {
  readonly kind: 'number';
  readonly field: DatetimeField;
  readonly minWidth: number;
  readonly maxWidth: number;
  /**
   * `wide` puts a plus before a number of more than `minWidth` digits. `century` is a two-digit year of 2000
   * to 2099.
   */
  readonly form: 'unsigned' | 'signed' | 'wide' | 'century';
}

export interface OffsetPart {
  readonly kind: 'offset';
  readonly separator: '' | ':';
  /** Whether minutes are left out when they are zero, as seconds always are. */
  readonly optionalMinutes: boolean;
  readonly seconds: boolean;
  readonly zero: string;
}

export type PatternPart =
  | NumberPart
  | OffsetPart
  | { readonly kind: 'literal'; readonly text: string }
  | { readonly kind: 'fraction'; readonly minWidth: number; readonly maxWidth: number }
  /** `names[0]` stands for the value `first`. */
  | {
      readonly kind: 'name';
      readonly field: DatetimeField;
      readonly names: readonly string[];
      readonly first: number;
    }
  | { readonly kind: 'gmt-offset'; readonly long: boolean }
  | { readonly kind: 'zone-id' }
  | { readonly kind: 'zone-text'; readonly long: boolean; readonly generic: boolean }
  | { readonly kind: 'optional'; readonly parts: readonly PatternPart[] };

const ANY_WIDTH = 19;

const TWO_DIGIT_FIELDS = new Map([
  ['M', DatetimeField.Month],
  ['L', DatetimeField.Month],
  ['Q', DatetimeField.Quarter],
  ['q', DatetimeField.Quarter],
  ['d', DatetimeField.DayOfMonth],
  ['H', DatetimeField.Hour],
  ['k', DatetimeField.Hour1To24],
  ['K', DatetimeField.Hour0To11],
  ['h', DatetimeField.Hour1To12],
  ['m', DatetimeField.Minute],
  ['s', DatetimeField.Second],
]);

function number(
  field: DatetimeField,
  minWidth: number,
  maxWidth: number,
  form: NumberPart['form'],
): PatternPart {
  return { kind: 'number', field, minWidth, maxWidth, form };
}

/** Up to three letters give the short names, and four the long ones. */
function name(
  field: DatetimeField,
  count: number,
  first: number,
  long: string[],
  short?: string[],
): PatternPart | undefined {
  if (count > 4) return undefined;
  const names = count === 4 ? long : (short ?? long.map((text) => text.slice(0, 3)));
  return { kind: 'name', field, names, first };
}

export function offsetPart(count: number, zero: string): OffsetPart {
  const separator = count === 3 || count === 5 ? ':' : '';
  return { kind: 'offset', separator, optionalMinutes: count === 1, seconds: count > 3, zero };
}

/** The part for `letter` repeated `count` times, or undefined where that is not valid. */
export function partFor(
  letter: string,
  count: number,
  { hasEra, parsing }: { hasEra: boolean; parsing: boolean },
): PatternPart | undefined {
  const field = TWO_DIGIT_FIELDS.get(letter);
  if (field !== undefined && count === 1) return number(field, 1, ANY_WIDTH, 'signed');
  if (field !== undefined && count === 2) return number(field, 2, 2, 'unsigned');
  switch (letter) {
    case 'G':
      return name(DatetimeField.Era, count, 0, ['Before Christ', 'Anno Domini'], ['BC', 'AD']);
    case 'y': {
      const year = hasEra ? DatetimeField.YearOfEra : DatetimeField.Year;
      if (count === 2) return number(year, 2, 2, 'century');
      return count > 6 ? undefined : number(year, count, ANY_WIDTH, count < 4 ? 'signed' : 'wide');
    }
    case 'M':
    case 'L':
      return name(DatetimeField.Month, count, 1, MONTH_NAMES);
    case 'Q':
    case 'q': {
      const long = ['1st', '2nd', '3rd', '4th'].map((ordinal) => `${ordinal} quarter`);
      return name(DatetimeField.Quarter, count, 1, long, ['Q1', 'Q2', 'Q3', 'Q4']);
    }
    case 'E':
      return name(DatetimeField.Weekday, count, 0, WEEKDAY_NAMES);
    case 'a':
      return count === 1 ? name(DatetimeField.HalfDay, count, 0, ['AM', 'PM']) : undefined;
    case 'F':
      return count === 1 ? number(DatetimeField.DayOfAlignedWeek, 1, ANY_WIDTH, 'signed') : undefined;
    case 'D':
      if (count === 1) return number(DatetimeField.DayOfYear, 1, ANY_WIDTH, 'signed');
      return count > 3 ? undefined : number(DatetimeField.DayOfYear, count, 3, 'unsigned');
    case 'g':
      return count > ANY_WIDTH
        ? undefined
        : number(DatetimeField.ModifiedJulianDay, count, ANY_WIDTH, 'signed');
    case 'S':
      return count > 9 ? undefined : { kind: 'fraction', minWidth: parsing ? 1 : count, maxWidth: count };
    default:
      return count > 5 ? undefined : zonePartFor(letter, count);
  }
}

function zonePartFor(letter: string, count: number): PatternPart | undefined {
  const long = count === 4;
  switch (letter) {
    case 'V':
      return count === 2 ? { kind: 'zone-id' } : undefined;
    case 'z':
      return count <= 4 ? { kind: 'zone-text', long, generic: false } : undefined;
    case 'v':
      return count === 1 || long ? { kind: 'zone-text', long, generic: true } : undefined;
    case 'O':
      return count === 1 || long ? { kind: 'gmt-offset', long } : undefined;
    case 'X':
      return offsetPart(count, 'Z');
    case 'x':
      return offsetPart(count, count === 1 ? '+00' : count % 2 === 0 ? '+0000' : '+00:00');
    case 'Z':
      if (long) return { kind: 'gmt-offset', long };
      return count === 5 ? offsetPart(5, 'Z') : offsetPart(2, '+0000');
    default:
      return undefined;
  }
}
