import { failData } from '../../../base/errors';
import { add, fitsInt, fitsLong, multiply, wrap, type Integer } from '../../../base/integer';
import { SqlError } from '../../errors';
import { dayFrom } from '../../runtime/calendar';
import { decimalText } from '../../runtime/decimals';
import { checkedInt } from '../../runtime/overflow';
import * as timestamps from '../../runtime/timestamps';
import { MICROS_PER_DAY, MICROS_PER_HOUR, MICROS_PER_MINUTE } from '../../runtime/timestamps';
import { SECONDS_PER_DAY, type Zone } from '../../runtime/zone';
import { zoneNamed } from '../../runtime/zone-names';
import { callHelper, type Expr } from '../../tree';
import * as types from '../../types';
import {
  DATE,
  INT,
  STRING,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  type CalendarInterval,
  type SqlType,
} from '../../types';
import { ANY } from '../../typing/parameters';
import { zoneOf, type SqlSettings } from '../../typing/settings';
import { coerceArguments, type FunctionDefinition, type FunctionFamily } from '../definition';
import { cachedParserAt } from './arguments';

const MAX_YEAR = 999_999_999;

function dayOf(year: number, month: number, day: number): number | null {
  return Math.abs(year) > MAX_YEAR ? null : dayFrom(year, month, day);
}

function outOfBounds(what: string): never {
  return failData('DATETIME_FIELD_OUT_OF_BOUNDS', `there is no ${what}`);
}

function makeDate(year: number, month: number, day: number): number {
  return checkedInt(dayOf(year, month, day) ?? outOfBounds(`day ${day} in month ${month} of ${year}`));
}

/** Second 60 is the start of the next minute. Null where a field is out of bounds. */
function timestampOf(
  day: number | null,
  hour: number,
  minute: number,
  micros: Integer,
  zone: Zone,
): Integer | null {
  if (day === null || hour < 0 || hour > 23 || minute < 0 || minute > 59) return null;
  if (micros < 0 || micros > MICROS_PER_MINUTE) return null;
  const local = day * SECONDS_PER_DAY + hour * 3600 + minute * 60 + timestamps.secondsOf(micros);
  return timestamps.checkedTimestamp(
    timestamps.microsFrom(zone.instantOf(local), timestamps.fractionOf(micros)),
  );
}

function noSuchTime(date: string, hour: number, minute: number, micros: Integer): never {
  const seconds = decimalText(micros, 6);
  if (micros > MICROS_PER_MINUTE && timestamps.secondsOf(micros) === 60) {
    failData('INVALID_FRACTION_OF_SECOND', `second 60 can have no fraction, but is ${seconds}`);
  }
  return outOfBounds(`time ${date} ${hour}:${minute}:${seconds}`);
}

const TIMESTAMP_FIELDS = {
  year: INT,
  month: INT,
  day: INT,
  hour: INT,
  minute: INT,
  second: types.decimalType(16, 6),
};

type TimestampFields = [number, number, number, number, number, Integer, string?];

function fromFields(type: SqlType, nullOnError: boolean, args: readonly Expr[], settings: SqlSettings): Expr {
  const fallback = zoneOf(type, settings);
  const zoneFor = args[6] && cachedParserAt(args, 6, zoneNamed);
  const make = (...[year, month, day, hour, minute, second, name]: TimestampFields): Integer | null => {
    const zone = name === undefined ? fallback : zoneFor(name);
    // Spark keeps 32 bits of the microseconds.
    const micros = typeof second === 'number' ? second | 0 : wrap(second, 32);
    const timestamp = timestampOf(dayOf(year, month, day), hour, minute, micros, zone);
    return timestamp ?? (nullOnError ? null : noSuchTime(`${year}-${month}-${day}`, hour, minute, micros));
  };
  return callHelper(type, make, args, { returnsNull: nullOnError });
}

function timestampMaker(name: string, type: SqlType, doc: string): FunctionDefinition {
  const nullOnError = name.startsWith('try_');
  const zoned = type === TIMESTAMP;
  return {
    name,
    takes: zoned ? { ...TIMESTAMP_FIELDS, 'zone?': STRING } : TIMESTAMP_FIELDS,
    returns: type.kind,
    nulls: nullOnError ? 'Null for a null argument, and for a field that is out of bounds.' : undefined,
    doc,
    examples: nullOnError
      ? { [`${name}(2023, 2, 29, 0, 0, 0)`]: null }
      : { [`${name}(2024, 2, 29, 13, 45, 30.5)`]: '2024-02-29 13:45:30.5' },
    build: (args, settings) => fromFields(type, nullOnError, args, settings),
  };
}

/** Extends a make_timestamp function to accept a single date, which gives that day's midnight. */
function orFromDate(maker: FunctionDefinition): FunctionDefinition {
  const { name, takes, examples } = maker;
  const build = (args: readonly Expr[], settings: SqlSettings): Expr => {
    if (args.length === 1 && ['date', 'void'].includes(args[0].type.kind)) {
      return callHelper(
        TIMESTAMP,
        (day: number) => timestamps.fromLocal(multiply(day, MICROS_PER_DAY), settings.zone),
        args,
      );
    }
    const usage = `${name} takes a date, or a year, month, day, hour, minute, second and perhaps a zone`;
    // With two or three arguments, Spark wants a TIME.
    if (args.length <= 3) throw new SqlError('DATATYPE_MISMATCH', usage);
    if (args.length < 6 || args.length > 7) throw new SqlError('WRONG_NUM_ARGS', usage);
    const coerced = coerceArguments(name, args, takes, settings);
    return fromFields(TIMESTAMP, name.startsWith('try_'), coerced, settings);
  };
  return {
    ...maker,
    syntax: `${name}(${Object.keys(takes).join(', ')})`,
    takes: { first: ANY, '...others': ANY },
    returns: 'timestamp',
    doc: `${maker.doc} Given a date alone, it is that day's midnight.`,
    examples: { ...examples, [`${name}(DATE '2024-02-29')`]: '2024-02-29 00:00:00' },
    build,
  };
}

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
const ZONED_DOC =
  "The instant at which the clocks of `zone`, or of the pipeline's zone, show these fields. Second 60 is the next minute.";

export const constructors: FunctionFamily = {
  title: 'Making dates, timestamps and intervals',
  functions: [
    {
      name: 'make_date',
      takes: { year: INT, month: INT, day: INT },
      returns: DATE,
      doc: 'The date with these fields. It is an error if there is none.',
      examples: { 'make_date(2024, 2, 29)': '2024-02-29' },
      run: makeDate,
    },
    orFromDate(timestampMaker('make_timestamp', TIMESTAMP, ZONED_DOC)),
    timestampMaker('make_timestamp_ltz', TIMESTAMP, ZONED_DOC),
    timestampMaker('make_timestamp_ntz', TIMESTAMP_NTZ, 'The wall-clock time with these fields.'),
    orFromDate(timestampMaker('try_make_timestamp', TIMESTAMP, '`make_timestamp`, or null.')),
    timestampMaker('try_make_timestamp_ltz', TIMESTAMP, '`make_timestamp_ltz`, or null.'),
    timestampMaker('try_make_timestamp_ntz', TIMESTAMP_NTZ, '`make_timestamp_ntz`, or null.'),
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
