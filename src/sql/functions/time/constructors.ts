import { failData } from '../../../base/errors';
import { add, fitsInt, fitsLong, multiply, type Integer } from '../../../base/integer';
import { MICROS_PER_DAY, MICROS_PER_HOUR, MICROS_PER_MINUTE } from '../../runtime/timestamps';
import * as types from '../../types';
import { INT, type CalendarInterval } from '../../types';
import type { FunctionFamily } from '../definition';
import { DATETIME_MAKERS } from './datetime-makers';

/** `sum + count * size`, or null where the product or the total overflows. Spark checks both. */
function plusUnits(
  sum: Integer | null,
  count: number,
  size: number,
  fits: (value: Integer) => boolean,
): Integer | null {
  const amount = multiply(count, size);
  const total = sum !== null && fits(amount) ? add(sum, amount) : null;
  return total !== null && fits(total) ? total : null;
}

function plusTime(micros: Integer | null, hours: number, minutes: number): Integer | null {
  return plusUnits(plusUnits(micros, hours, MICROS_PER_HOUR, fitsLong), minutes, MICROS_PER_MINUTE, fitsLong);
}

function tryMakeInterval(
  years = 0,
  months = 0,
  weeks = 0,
  days = 0,
  hours = 0,
  minutes = 0,
  micros: Integer = 0,
): CalendarInterval | null {
  const allMonths = plusUnits(months, years, 12, fitsInt);
  const allDays = plusUnits(days, weeks, 7, fitsInt);
  const time = plusTime(micros, hours, minutes);
  if (allMonths === null || allDays === null || time === null) return null;
  return { months: Number(allMonths), days: Number(allDays), micros: time };
}

function tooLong(code = 'INTERVAL_ARITHMETIC_OVERFLOW'): never {
  return failData(code, 'the interval is too long for its type');
}

const TIME_PARTS = { 'days?': INT, 'hours?': INT, 'minutes?': INT, 'seconds?': types.decimalType(18, 6) };
const LATER_PARTS = { 'months?': INT, 'weeks?': INT, ...TIME_PARTS };

export const family: FunctionFamily = {
  title: 'Making dates, timestamps and intervals',
  functions: [
    ...DATETIME_MAKERS,
    {
      name: 'make_interval',
      takes: { 'years?': INT, ...LATER_PARTS },
      returns: types.CALENDAR_INTERVAL,
      doc: 'A calendar interval. Parts that are left out are zero.',
      examples: { 'make_interval(1, 2, 1, 1, 0, 0, 1.5)': '1 years 2 months 8 days 1.5 seconds' },
      run: (...parts: Parameters<typeof tryMakeInterval>) =>
        tryMakeInterval(...parts) ?? tooLong('ARITHMETIC_OVERFLOW'),
    },
    {
      name: 'try_make_interval',
      takes: { years: INT, ...LATER_PARTS },
      returns: types.CALENDAR_INTERVAL,
      nullWhen: 'the interval is too long',
      doc: '`make_interval`, or null.',
      examples: { 'try_make_interval(2147483647)': null },
      run: tryMakeInterval,
    },
    {
      name: 'make_ym_interval',
      takes: { 'years?': INT, 'months?': INT },
      returns: types.YEAR_MONTH,
      doc: 'An interval of years and months.',
      examples: { 'make_ym_interval(1, 14)': "INTERVAL '2-2' YEAR TO MONTH" },
      run: (years: number = 0, months: number = 0) => plusUnits(months, years, 12, fitsInt) ?? tooLong(),
    },
    {
      name: 'make_dt_interval',
      takes: TIME_PARTS,
      returns: types.DAY_TIME,
      doc: 'An interval of days and time.',
      examples: { 'make_dt_interval(1, 25, 0, 1.5)': "INTERVAL '2 01:00:01.5' DAY TO SECOND" },
      run: (days: number = 0, hours: number = 0, minutes: number = 0, micros: Integer = 0) =>
        plusTime(plusUnits(micros, days, MICROS_PER_DAY, fitsLong), hours, minutes) ?? tooLong(),
    },
  ],
};
