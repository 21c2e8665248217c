import { quote } from '../../../base/errors';
import { divide, fitsInt, fitsLong, multiply, type Integer } from '../../../base/integer';
import { didYouMean, nearest } from '../../../base/suggest';
import { SqlError } from '../../errors';
import {
  dayOfMonthOf,
  lastDayOfMonth,
  monthIndexOf,
  plusMonths,
  wholeMonthsBetween,
} from '../../runtime/calendar';
import { INTERVAL_UNITS } from '../../runtime/interval-text';
import { checkedInt, checkedLong } from '../../runtime/overflow';
import * as timestamps from '../../runtime/timestamps';
import { SECONDS_PER_DAY, type Zone } from '../../runtime/zone';
import { callHelper, type Expr } from '../../tree';
import { BIGINT, BOOLEAN, DATE, DOUBLE, INT, SMALLINT, STRING, TIMESTAMP, TINYINT } from '../../types';
import { ANY_TIMESTAMP, oneOf, type TypeCollection } from '../../typing/parameters';
import { zoneOf } from '../../typing/settings';
import { constantValue, type FunctionFamily } from '../definition';

/** A number of days. As in Spark, a string is cast to an int, but a bigint is refused. */
export const DAY_COUNT: TypeCollection = {
  ...oneOf(INT, SMALLINT, TINYINT),
  castTargets: [INT],
  castsNumbers: false,
};

export function addDays(start: number, days: number): number {
  return (start + days) | 0;
}

export function subtractDays(start: number, days: number): number {
  return (start - days) | 0;
}

export function addMonths(start: number, months: number): number {
  return checkedInt(plusMonths(start, months));
}

const UNITS = new Map([...INTERVAL_UNITS, ['quarter', ['months', 3]], ['dayofyear', ['days', 1]]]);

function unitOf(arg: Expr, refused?: string): NonNullable<ReturnType<typeof UNITS.get>> {
  const code = 'INVALID_PARAMETER_VALUE';
  const name = String(constantValue(arg, 'the unit', code)).toLowerCase();
  const known = [...UNITS.keys()].filter((unit) => unit !== refused);
  if (known.includes(name)) return UNITS.get(name)!;
  const hint =
    didYouMean(nearest(name, known)?.toUpperCase()) || ` The units are ${known.join(', ').toUpperCase()}.`;
  throw new SqlError(code, `${quote(name.toUpperCase())} is not a unit.${hint}`);
}

function unitAdder(unit: Expr, zone: Zone): (quantity: Integer, start: Integer) => Integer {
  const [part, size] = unitOf(unit);
  const fits = part === 'micros' ? fitsLong : fitsInt;
  const amountOf = (quantity: Integer): Integer => {
    const amount = multiply(quantity, size);
    return fits(amount) ? amount : timestamps.timestampOverflow();
  };
  if (part === 'micros') return (quantity, start) => timestamps.shift(start, 0, 0, amountOf(quantity), zone);
  if (part === 'days')
    return (quantity, start) => timestamps.shift(start, 0, amountOf(quantity) as number, 0, zone);
  return (quantity, start) => timestamps.shift(start, amountOf(quantity) as number, 0, 0, zone);
}

function unitCounter(unit: Expr, zone: Zone): (start: Integer, end: Integer) => Integer {
  const [part, size] = unitOf(unit, 'dayofyear');
  if (part === 'months') return (start, end) => Math.trunc(wholeMonthsElapsed(start, end, zone) / size);
  const micros = part === 'days' ? size * timestamps.MICROS_PER_DAY : size;
  return (start, end) => checkedLong(divide(timestamps.wallClockDifference(end, start, zone), micros));
}

/** Counts the whole days on the wall clock, and then the whole months in those days. */
function wholeMonthsElapsed(start: Integer, end: Integer, zone: Zone): number {
  const firstDay = timestamps.dateOf(start, zone);
  const days = divide(timestamps.wallClockDifference(end, start, zone), timestamps.MICROS_PER_DAY);
  return wholeMonthsBetween(firstDay, firstDay + Number(days));
}

function monthsBetween(end: Integer, start: Integer, round: boolean, zone: Zone): number {
  const to = timestamps.dateOf(end, zone);
  const from = timestamps.dateOf(start, zone);
  const months = monthIndexOf(to) - monthIndexOf(from);
  const days = dayOfMonthOf(to) - dayOfMonthOf(from);
  const endsMonth = (day: number): boolean => day === lastDayOfMonth(monthIndexOf(day));
  if (days === 0 || (endsMonth(to) && endsMonth(from))) return months;
  const secondOfDay = (timestamp: Integer, day: number): number =>
    timestamps.secondsOf(timestamp) - timestamps.secondsOf(timestamps.startOfDate(day, zone));
  const seconds = days * SECONDS_PER_DAY + secondOfDay(end, to) - secondOfDay(start, from);
  const exact = months + seconds / (31 * SECONDS_PER_DAY);
  return round ? Math.round(exact * 1e8) / 1e8 + 0 : exact;
}

export const family: FunctionFamily = {
  title: 'Date and timestamp arithmetic',
  functions: [
    {
      name: 'date_add',
      aliases: ['dateadd'],
      takes: { start: DATE, days: DAY_COUNT },
      returns: DATE,
      doc: 'The date `days` after `start`. Like Spark, it wraps around at 32 bits. With three arguments it is `timestampadd`.',
      examples: { "date_add('2023-01-15', -5)": '2023-01-10' },
      run: addDays,
    },
    {
      name: 'date_sub',
      takes: { start: DATE, days: DAY_COUNT },
      returns: DATE,
      doc: 'The date `days` before `start`.',
      examples: { "date_sub(DATE '2024-03-01', 1)": '2024-02-29' },
      run: subtractDays,
    },
    {
      name: 'add_months',
      takes: { start: DATE, months: INT },
      returns: DATE,
      doc: 'The same day of a later month, or the last day of that month where it is too short.',
      examples: { "add_months(DATE '2024-01-31', 1)": '2024-02-29' },
      run: addMonths,
    },
    {
      name: 'datediff',
      aliases: ['date_diff'],
      takes: { end: DATE, start: DATE },
      returns: INT,
      doc: 'The days from `start` to `end`. With three arguments it is `timestampdiff`.',
      examples: { "datediff(DATE '2024-03-01', DATE '2024-02-01')": '29' },
      run: subtractDays,
    },
    {
      name: 'timestampadd',
      takes: { unit: STRING, quantity: BIGINT, start: ANY_TIMESTAMP },
      returns: 'the type of `start`',
      doc:
        'Adds YEAR, QUARTER, MONTH, WEEK, DAY or DAYOFYEAR on the wall clock, and HOUR, MINUTE, SECOND, ' +
        'MILLISECOND or MICROSECOND as elapsed time. The unit may be bare or quoted.',
      examples: {
        "timestampadd(DAY, 5, TIMESTAMP '2010-01-01 01:02:03.123456')": '2010-01-06 01:02:03.123456',
      },
      build: ([unit, quantity, start], settings) =>
        callHelper(start.type, unitAdder(unit, zoneOf(start.type, settings)), [quantity, start]),
    },
    {
      name: 'timestampdiff',
      aliases: ['timediff'],
      takes: { unit: STRING, start: TIMESTAMP, end: TIMESTAMP },
      returns: 'bigint',
      doc: 'The whole units from `start` to `end` on the wall clock. It takes the units of `timestampadd` but DAYOFYEAR.',
      examples: { "timestampdiff(MONTH, TIMESTAMP '2024-01-15 12:00', TIMESTAMP '2024-03-15 11:59')": '1' },
      build: ([unit, start, end], { zone }) => callHelper(BIGINT, unitCounter(unit, zone), [start, end]),
    },
    {
      name: 'months_between',
      takes: { end: TIMESTAMP, start: TIMESTAMP, 'round?': BOOLEAN },
      returns: DOUBLE,
      doc:
        'The months from `start` to `end`: whole for the same day of the month or for two month ends, and ' +
        'otherwise with a fraction of a 31-day month. It is rounded to 8 digits unless `round` is false.',
      examples: { "months_between('2024-03-20', '2024-01-10')": '2.32258065' },
      prepare:
        ({ zone }) =>
        (end: Integer, start: Integer, round: boolean = true) =>
          monthsBetween(end, start, round, zone),
    },
  ],
};
