// make_date, and make_timestamp with its kin.
import { failData } from '../../../base/errors';
import { fitsLong, wrap, type Integer } from '../../../base/integer';
import { SqlError } from '../../errors';
import { dayFrom } from '../../runtime/calendar';
import { decimalText } from '../../runtime/decimals';
import { checkedInt } from '../../runtime/overflow';
import { timestampAt } from '../../runtime/time-of-day';
import * as timestamps from '../../runtime/timestamps';
import { MICROS_PER_MINUTE } from '../../runtime/timestamps';
import { SECONDS_PER_DAY, type Zone } from '../../runtime/zone';
import { zoneNamed } from '../../runtime/zone-names';
import { callHelper, type Expr } from '../../tree';
import { DATE, decimalType, INT, STRING, TIMESTAMP, TIMESTAMP_NTZ, type SqlType } from '../../types';
import { ANY, ANY_TIME, exactly } from '../../typing/parameters';
import { zoneOf, type SqlSettings } from '../../typing/settings';
import { coerceArguments, type FunctionDefinition } from '../definition';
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
  second: decimalType(16, 6),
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

const DATE_AND_TIME = { date: exactly(DATE), time: exactly(ANY_TIME), zone: exactly(STRING) };

function fromDateAndTime(
  type: SqlType,
  nullOnError: boolean,
  args: readonly Expr[],
  settings: SqlSettings,
): Expr {
  const fallback = zoneOf(type, settings);
  const zoneFor = args[2] && cachedParserAt(args, 2, zoneNamed);
  // Of Spark's try_ functions, only the one without a zone gives null for a date that is too far out.
  const returnsNull = nullOnError && type === TIMESTAMP_NTZ;
  const make = (day: number, time = 0, name?: string): Integer | null => {
    const timestamp = timestampAt(day, time, name === undefined ? fallback : zoneFor(name));
    return returnsNull && !fitsLong(timestamp) ? null : timestamps.checkedTimestamp(timestamp);
  };
  return callHelper(type, make, args, { returnsNull });
}

/** `counts` are the numbers of arguments that it takes. Up to three are a date, a time and a zone. */
function timestampMaker(
  name: string,
  type: SqlType,
  counts: readonly number[],
  doc: string,
): FunctionDefinition {
  const nullOnError = name.startsWith('try_');
  const zone = type === TIMESTAMP ? ', zone?' : '';
  const byFields = `${name}(${Object.keys(TIMESTAMP_FIELDS).join(', ')}${zone})`;
  const byDate = `${name}(date, time${counts.includes(1) ? '?' : ''}${zone})`;
  return {
    name,
    syntax: `${byFields} or ${byDate}`,
    takes: { first: ANY, '...others': ANY },
    returns: type.kind,
    nulls: nullOnError ? 'Null for a null argument, and for a field that is out of bounds.' : undefined,
    doc,
    examples: {
      ...(nullOnError
        ? { [`${name}(2023, 2, 29, 0, 0, 0)`]: null }
        : { [`${name}(2024, 2, 29, 13, 45, 30.5)`]: '2024-02-29 13:45:30.5' }),
      ...(counts.includes(1) && { [`${name}(DATE '2024-02-29')`]: '2024-02-29 00:00:00' }),
    },
    build(args, settings) {
      if (!counts.includes(args.length))
        throw new SqlError('WRONG_NUM_ARGS', `write ${byFields} or ${byDate}`);
      return args.length <= 3
        ? fromDateAndTime(type, nullOnError, coerceArguments(byDate, args, DATE_AND_TIME, settings), settings)
        : fromFields(
            type,
            nullOnError,
            coerceArguments(byFields, args, { ...TIMESTAMP_FIELDS, zone: STRING }, settings),
            settings,
          );
    },
  };
}

const ZONED_DOC =
  "The instant at which the clocks of `zone`, or of the pipeline's zone, show these fields. Second 60 is the next minute.";

export const DATETIME_MAKERS: readonly FunctionDefinition[] = [
  {
    name: 'make_date',
    takes: { year: INT, month: INT, day: INT },
    returns: DATE,
    doc: 'The date with these fields. It is an error if there is none.',
    examples: { 'make_date(2024, 2, 29)': '2024-02-29' },
    run: makeDate,
  },
  timestampMaker(
    'make_timestamp',
    TIMESTAMP,
    [1, 2, 3, 6, 7],
    `${ZONED_DOC} Given a date alone, it is that day's midnight.`,
  ),
  timestampMaker('make_timestamp_ltz', TIMESTAMP, [2, 3, 6, 7], ZONED_DOC),
  timestampMaker('make_timestamp_ntz', TIMESTAMP_NTZ, [2, 6], 'The wall-clock time with these fields.'),
  timestampMaker('try_make_timestamp', TIMESTAMP, [1, 2, 3, 6, 7], '`make_timestamp`, or null.'),
  timestampMaker('try_make_timestamp_ltz', TIMESTAMP, [2, 3, 6, 7], '`make_timestamp_ltz`, or null.'),
  timestampMaker('try_make_timestamp_ntz', TIMESTAMP_NTZ, [2, 6], '`make_timestamp_ntz`, or null.'),
];
