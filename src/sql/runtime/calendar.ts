// The proleptic Gregorian calendar on plain numbers. A day is counted from 1970-01-01, and a
// month index from January of year 0.
import { floorMod } from '../../base/integer';

export const DAYS_PER_400_YEARS = 146_097;
const MONTHS_PER_400_YEARS = 4800;
/** Day number of 0000-03-01. The arithmetic below starts each year in March, which puts the leap day last. */
const MARCH_OF_YEAR_0 = -719_468;

export const MONTH_NAMES = [
  'January',
  'February',
  'March',
  'April',
  'May',
  'June',
  'July',
  'August',
  'September',
  'October',
  'November',
  'December',
];
export const WEEKDAY_NAMES = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'];

export function monthIndexOf(day: number): number {
  const cycle = Math.floor((day - MARCH_OF_YEAR_0) / DAYS_PER_400_YEARS);
  const dayOfCycle = (day - MARCH_OF_YEAR_0 - cycle * DAYS_PER_400_YEARS) | 0;
  const century = ((4 * dayOfCycle + 3) / DAYS_PER_400_YEARS) | 0;
  const dayOfCentury = dayOfCycle - century * 36_524;
  const year = ((4 * dayOfCentury + 3) / 1461) | 0;
  const dayOfYear = dayOfCentury - ((year * 1461) >> 2);
  const monthFromMarch = ((5 * dayOfYear + 2) / 153) | 0;
  return cycle * MONTHS_PER_400_YEARS + (century * 100 + year) * 12 + monthFromMarch + 2;
}

export function firstDayOfMonth(monthIndex: number): number {
  const cycle = Math.floor((monthIndex - 2) / MONTHS_PER_400_YEARS);
  const monthOfCycle = (monthIndex - 2 - cycle * MONTHS_PER_400_YEARS) | 0;
  const year = (monthOfCycle / 12) | 0;
  const daysBeforeYear = ((year * 1461) >> 2) - ((year / 100) | 0);
  const daysBeforeMonth = ((153 * (monthOfCycle - year * 12) + 2) / 5) | 0;
  return MARCH_OF_YEAR_0 + cycle * DAYS_PER_400_YEARS + daysBeforeYear + daysBeforeMonth;
}

export function lastDayOfMonth(monthIndex: number): number {
  return firstDayOfMonth(monthIndex + 1) - 1;
}

/** The 31st of January plus one month is the last day of February. */
export function plusMonths(day: number, months: number): number {
  const from = monthIndexOf(day);
  const daysIn = day - firstDayOfMonth(from);
  const target = firstDayOfMonth(from + months) + daysIn;
  return daysIn < 28 ? target : Math.min(target, lastDayOfMonth(from + months));
}

/** Negative where `end` comes first. A month is whole once the starting day of the month is reached again. */
export function wholeMonthsBetween(start: number, end: number): number {
  const months = monthIndexOf(end) - monthIndexOf(start);
  const isLastMonthPartial = months * (dayOfMonthOf(end) - dayOfMonthOf(start)) < 0;
  return isLastMonthPartial ? months - Math.sign(months) : months;
}

/** Null when there is no such date. */
export function dayFrom(year: number, month: number, dayOfMonth: number): number | null {
  if (month < 1 || month > 12 || dayOfMonth < 1) return null;
  const monthIndex = year * 12 + month - 1;
  const day = firstDayOfMonth(monthIndex) + dayOfMonth - 1;
  return dayOfMonth <= 28 || day <= lastDayOfMonth(monthIndex) ? day : null;
}

export function yearOf(day: number): number {
  return Math.floor(monthIndexOf(day) / 12);
}

export function quarterOf(day: number): number {
  return Math.ceil(monthOf(day) / 3);
}

export function monthOf(day: number): number {
  return floorMod(monthIndexOf(day), 12) + 1;
}

export function dayOfMonthOf(day: number): number {
  return day - firstDayOfMonth(monthIndexOf(day)) + 1;
}

export function dayOfYearOf(day: number): number {
  return day - firstDayOfMonth(yearOf(day) * 12) + 1;
}

/** Monday is 0. */
export function weekdayOf(day: number): number {
  return floorMod(day + 3, 7);
}

/** An ISO week belongs to the year that holds its Thursday. */
export function isoYearOf(day: number): number {
  return yearOf(day - weekdayOf(day) + 3);
}

export function isoWeekOf(day: number): number {
  return Math.ceil(dayOfYearOf(day - weekdayOf(day) + 3) / 7);
}
