import { failData, quote } from '../../../base/errors';
import { add, floorDivide, floorMod, multiply, subtract, type Integer } from '../../../base/integer';
import { SqlError } from '../../errors';
import { firstDayOfMonth, lastDayOfMonth, monthIndexOf, WEEKDAY_NAMES } from '../../runtime/calendar';
import { checkedInt, checkedLong } from '../../runtime/overflow';
import * as timestamps from '../../runtime/timestamps';
import { checkedTimestamp, dateOf, fractionOf, microsFrom, secondsOf } from '../../runtime/timestamps';
import { SECONDS_PER_DAY, type Zone } from '../../runtime/zone';
import { callHelper, childrenOf, constant, type Expr } from '../../tree';
import { DATE, isTimestamp, STRING, TIMESTAMP, type SqlType } from '../../types';
import { ANSI_INTERVAL, ANY_TIMESTAMP, exactly } from '../../typing/parameters';
import { zoneOf, type SqlSettings } from '../../typing/settings';
import { constantValue, type FunctionFamily } from '../definition';
import { cachedParserAt } from './arguments';

/** The first day after `day` with that weekday, where Monday is 0. As in Spark, it wraps around at 32 bits. */
function nextWeekday(day: number, weekday: number): number {
  const daysFromThursday = (weekday + 4) % 7;
  return (day + 1 + floorMod((daysFromThursday - 1 - day) | 0, 7)) | 0;
}

function weekdayNamed(name: string): number {
  const spellings = (full: string): string[] => [full, full.slice(0, 3), full.slice(0, 2)];
  const weekday = WEEKDAY_NAMES.findIndex((full) =>
    spellings(full.toUpperCase()).includes(name.toUpperCase()),
  );
  if (weekday >= 0) return weekday;
  return failData('ILLEGAL_DAY_OF_WEEK', `${quote(name)} is not a weekday such as MO, MON or MONDAY`);
}

function startOfMonths(day: number, months: number): number {
  return firstDayOfMonth(Math.floor(monthIndexOf(day) / months) * months);
}

const DATE_UNITS = new Map<string, (day: number) => number>([
  ['WEEK', (day) => nextWeekday((day - 7) | 0, 0)],
  ...['MONTH', 'MON', 'MM'].map((name) => [name, (day: number) => startOfMonths(day, 1) | 0] as const),
  ['QUARTER', (day) => checkedInt(startOfMonths(day, 3))],
  ...['YEAR', 'YYYY', 'YY'].map((name) => [name, (day: number) => startOfMonths(day, 12) | 0] as const),
]);

const SECONDS_IN = new Map(
  Object.entries({ MINUTE: 60, HOUR: 3600, DAY: SECONDS_PER_DAY, DD: SECONDS_PER_DAY }),
);
const MICROS_IN = new Map(Object.entries({ MICROSECOND: 1, MILLISECOND: 1000, SECOND: 1_000_000 }));

/** Where the start of the unit falls in a daylight saving overlap, the timestamp keeps its own offset. */
function timestampTruncator(unit: string, zone: Zone): ((timestamp: Integer) => Integer) | undefined {
  const micros = MICROS_IN.get(unit);
  const seconds = SECONDS_IN.get(unit);
  const startOf = DATE_UNITS.get(unit);
  if (micros) return (timestamp) => checkedTimestamp(subtract(timestamp, fractionOf(timestamp) % micros));
  if (seconds) {
    return (timestamp) => {
      const instant = secondsOf(timestamp);
      const offset = zone.offsetAt(instant);
      const local = Math.floor((instant + offset) / seconds) * seconds;
      return checkedTimestamp(microsFrom(zone.instantPreferringOffset(local, offset), 0));
    };
  }
  if (!startOf) return undefined;
  return (timestamp) => {
    const instant = secondsOf(timestamp);
    const offset = zone.offsetAt(instant);
    const day = startOf(Math.floor((instant + offset) / SECONDS_PER_DAY));
    const kept = day * SECONDS_PER_DAY - offset;
    return checkedTimestamp(microsFrom(zone.offsetAt(kept) === offset ? kept : zone.startOfDay(day), 0));
  };
}

function truncated<T extends Integer>(
  value: Expr,
  unit: Expr,
  truncatorFor: (unit: string) => ((value: T) => T) | undefined,
): Expr {
  const truncator = cachedParserAt([unit], 0, (name) => truncatorFor(name.toUpperCase()));
  if (unit.kind === 'constant' && unit.value !== null) {
    const truncate = truncator(unit.value as string);
    return truncate ? callHelper(value.type, truncate, [value]) : constant(value.type, null);
  }
  const helper = (name: string, from: T): T | null => truncator(name)?.(from) ?? null;
  return callHelper(value.type, helper, [unit, value], { returnsNull: true });
}

function monthBucket(months: number, timestamp: Integer, origin: Integer, zone: Zone): Integer {
  const elapsed = monthIndexOf(dateOf(timestamp, zone)) - monthIndexOf(dateOf(origin, zone));
  const whole = Math.floor(elapsed / months) * months;
  const start = timestamps.shift(origin, whole, 0, 0, zone);
  return start <= timestamp ? start : timestamps.shift(origin, whole - months, 0, 0, zone);
}

function dayTimeBucket(size: Integer, timestamp: Integer, origin: Integer, zone: Zone): Integer {
  let index = floorDivide(checkedLong(subtract(timestamp, origin)), size);
  if (size < timestamps.MICROS_PER_DAY) return checkedLong(add(origin, checkedLong(multiply(index, size))));
  // Days follow the wall clock, so elapsed time gives only a first guess.
  const startOf = (nth: Integer): Integer =>
    timestamps.plusDayTime(origin, checkedLong(multiply(nth, size)), zone);
  while (startOf(index) > timestamp) index = subtract(index, 1);
  while (startOf(add(index, 1)) <= timestamp) index = add(index, 1);
  return startOf(index);
}

function readsRecord(expr: Expr): boolean {
  const seen = new Set([expr]);
  for (const node of seen) for (const child of childrenOf(node)) seen.add(child);
  return [...seen].some((node) => node.kind === 'input');
}

function timeBucket([size, timestamp, given]: readonly Expr[], settings: SqlSettings): Expr {
  const typed = given ? [timestamp, given].filter((arg) => isTimestamp(arg.type)) : [timestamp];
  const type: SqlType = typed.find((arg) => isTimestamp(arg.type))?.type ?? TIMESTAMP;
  const zone = zoneOf(type, settings);
  const length = constantValue(size, 'the size of a bucket') as Integer | null;
  if (length !== null && length <= 0)
    throw new SqlError('DATATYPE_MISMATCH', 'the size of a bucket must be positive');
  if (given && (readsRecord(given) || typed.some((arg) => arg.type.kind !== type.kind))) {
    throw new SqlError('DATATYPE_MISMATCH', `the origin must be a constant ${type.kind}`);
  }
  const helper =
    size.type.kind === 'year-month'
      ? (months: number, value: Integer, origin: Integer) => monthBucket(months, value, origin, zone)
      : (micros: Integer, value: Integer, origin: Integer) => dayTimeBucket(micros, value, origin, zone);
  return callHelper(type, helper, [
    size,
    timestamp,
    given ?? constant(type, timestamps.startOfDate(0, zone)),
  ]);
}

const NULL_FOR_UNKNOWN_UNIT = 'Null for a null argument, and for a unit that it does not know.';

export const family: FunctionFamily = {
  title: 'Moving to the edge of a period',
  functions: [
    {
      name: 'trunc',
      takes: { date: DATE, unit: STRING },
      returns: 'date',
      nulls: NULL_FOR_UNKNOWN_UNIT,
      doc: 'The first day of the YEAR (YYYY, YY), QUARTER, MONTH (MON, MM) or WEEK. Weeks begin on Monday.',
      examples: { "trunc(DATE '2024-05-17', 'quarter')": '2024-04-01', "trunc('2024-05-17', 'day')": null },
      build: ([date, unit]) => truncated(date, unit, (name) => DATE_UNITS.get(name)),
    },
    {
      name: 'date_trunc',
      takes: { unit: STRING, timestamp: TIMESTAMP },
      returns: 'timestamp',
      nulls: NULL_FOR_UNKNOWN_UNIT,
      doc: 'The start of a unit of `trunc`, or of the DAY (DD), HOUR, MINUTE, SECOND, MILLISECOND or MICROSECOND.',
      examples: { "date_trunc('hour', TIMESTAMP '2024-05-17 13:45:30')": '2024-05-17 13:00:00' },
      build: ([unit, timestamp], { zone }) =>
        truncated(timestamp, unit, (name) => timestampTruncator(name, zone)),
    },
    {
      name: 'time_bucket',
      takes: {
        size: exactly(ANSI_INTERVAL),
        timestamp: exactly(ANY_TIMESTAMP),
        'origin?': exactly(ANY_TIMESTAMP),
      },
      returns: 'the type of `timestamp`',
      doc:
        'The start of the bucket that holds `timestamp`. Buckets of the constant `size` are counted from the ' +
        'constant `origin`, or from 1970-01-01. Months and whole days follow the wall clock.',
      examples: {
        "time_bucket(INTERVAL 15 MINUTES, TIMESTAMP '2024-05-17 13:44:30')": '2024-05-17 13:30:00',
      },
      build: timeBucket,
    },
    {
      name: 'last_day',
      takes: { date: DATE },
      returns: DATE,
      doc: 'The last day of the month.',
      examples: { "last_day(DATE '2024-02-10')": '2024-02-29' },
      run: (day: number) => lastDayOfMonth(monthIndexOf(day)) | 0,
    },
    {
      name: 'next_day',
      takes: { date: DATE, weekday: STRING },
      returns: DATE,
      doc: 'The first such weekday after `date`. It is named in English, in full or by two or three letters.',
      examples: { "next_day(DATE '2024-05-17', 'fri')": '2024-05-24' },
      prepare(_, args) {
        const numberOf = cachedParserAt(args, 1, weekdayNamed);
        return (day: number, name: string) => nextWeekday(day, numberOf(name));
      },
    },
  ],
};
