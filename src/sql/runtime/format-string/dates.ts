// The conversions `%tY` and their kin. Java takes the value as milliseconds, whatever Spark meant by it, and uses
// the zone of the machine, not of the session. Here that is always UTC.
import { divide, floorDivide, floorMod, multiply, subtract, type Integer } from '../../../base/integer';
import {
  dayOfMonthOf,
  dayOfYearOf,
  DAYS_PER_400_YEARS,
  MONTH_NAMES,
  monthOf,
  WEEKDAY_NAMES,
  yearOf,
} from '../calendar';

const MILLIS_PER_DAY = 86_400_000;
/** 15 October 1582. Before it, Java's calendar is the Julian one. */
const FIRST_GREGORIAN_DAY = -141_427;
const DAYS_DROPPED_IN_1582 = 10;
/** 1 January 1972 in the Julian calendar, which starts a leap year. */
const JULIAN_1972 = 743;
const GREGORIAN_1972 = 730;
const DAYS_PER_4_YEARS = 1461;

interface Moment {
  readonly epochMillis: Integer;
  readonly millisOfDay: number;
  readonly hour: number;
  readonly weekday: string;
  /** Of its era, so that 1 BC is 1. */
  readonly year: number;
  readonly month: number;
  readonly dayOfMonth: number;
  readonly dayOfYear: number;
}

function momentOf(epochMillis: Integer): Moment {
  const day = Number(floorDivide(epochMillis, MILLIS_PER_DAY));
  const millisOfDay = Number(subtract(epochMillis, multiply(day, MILLIS_PER_DAY)));
  // A day of the same date, whole cycles of leap years away, at which the calendar's functions are exact.
  const isJulian = day < FIRST_GREGORIAN_DAY;
  const cycles = Math.floor(isJulian ? (day - JULIAN_1972) / DAYS_PER_4_YEARS : day / DAYS_PER_400_YEARS);
  const alike = isJulian
    ? GREGORIAN_1972 + floorMod(day - JULIAN_1972, DAYS_PER_4_YEARS)
    : floorMod(day, DAYS_PER_400_YEARS);
  const year = yearOf(alike) + cycles * (isJulian ? 4 : 400);
  return {
    epochMillis,
    millisOfDay,
    hour: Math.floor(millisOfDay / 3_600_000),
    weekday: WEEKDAY_NAMES[floorMod(day + 3, 7)],
    year: year > 0 ? year : 1 - year,
    month: monthOf(alike),
    dayOfMonth: dayOfMonthOf(alike),
    dayOfYear: dayOfYearOf(alike) - (year === 1582 && !isJulian ? DAYS_DROPPED_IN_1582 : 0),
  };
}

const padded = (number: number, length = 2): string => String(number).padStart(length, '0');

/** Fills a template in which each letter is a field. */
function composite(template: string): (moment: Moment) => string {
  return (moment) => template.replace(/\w/g, (letter) => FIELDS[letter](moment));
}

const FIELDS: Record<string, (moment: Moment) => string> = {
  H: ({ hour }) => padded(hour),
  I: ({ hour }) => padded(hour % 12 || 12),
  k: ({ hour }) => String(hour),
  l: ({ hour }) => String(hour % 12 || 12),
  M: ({ millisOfDay }) => padded(Math.floor(millisOfDay / 60_000) % 60),
  S: ({ millisOfDay }) => padded(Math.floor(millisOfDay / 1000) % 60),
  L: ({ millisOfDay }) => padded(millisOfDay % 1000, 3),
  N: ({ millisOfDay }) => `${padded(millisOfDay % 1000, 3)}000000`,
  p: ({ hour }) => (hour < 12 ? 'am' : 'pm'),
  z: () => '+0000',
  Z: () => 'UTC',
  s: ({ epochMillis }) => String(divide(epochMillis, 1000)),
  Q: ({ epochMillis }) => String(epochMillis),
  B: ({ month }) => MONTH_NAMES[month - 1],
  b: ({ month }) => MONTH_NAMES[month - 1].slice(0, 3),
  h: composite('b'),
  A: ({ weekday }) => weekday,
  a: ({ weekday }) => weekday.slice(0, 3),
  C: ({ year }) => padded(Math.floor(year / 100)),
  Y: ({ year }) => padded(year, 4),
  y: ({ year }) => padded(year % 100),
  j: ({ dayOfYear }) => padded(dayOfYear, 3),
  m: ({ month }) => padded(month),
  d: ({ dayOfMonth }) => padded(dayOfMonth),
  e: ({ dayOfMonth }) => String(dayOfMonth),
  R: composite('H:M'),
  T: composite('H:M:S'),
  r: (moment) => composite('I:M:S p')(moment).toUpperCase(),
  D: composite('m/d/y'),
  F: composite('Y-m-d'),
  c: composite('a b d T Z Y'),
};

export function dateFieldText(epochMillis: Integer, field: string): string {
  return FIELDS[field](momentOf(epochMillis));
}
