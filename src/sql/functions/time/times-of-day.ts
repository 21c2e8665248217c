// The functions that exist only for TIME. Those that also take timestamps, such as hour, are in their own families.
import { DataError, failData, quote } from '../../../base/errors';
import { divide, divideRounding, multiply, powerOfTen, remainder, type Integer } from '../../../base/integer';
import { SqlError } from '../../errors';
import { compileTimeParser } from '../../runtime/datetime-patterns/parser';
import { parseTimeWithNanos } from '../../runtime/datetime-text';
import { decimalText } from '../../runtime/decimals';
import { isInDay, microsBetween, nanosOfDay, timeFromNanos } from '../../runtime/time-of-day';
import { MICROS_PER_HOUR, MICROS_PER_MINUTE, MICROS_PER_SECOND } from '../../runtime/timestamps';
import { refuseNanoseconds } from '../../syntax/type-parser';
import { callHelper, NOW, type Expr } from '../../tree';
import {
  BIGINT,
  decimalType,
  INT,
  isFloating,
  MAX_TIME_PRECISION,
  STRING,
  TIME,
  timeType,
} from '../../types';
import { cast } from '../../typing/cast';
import { ANY_TIME, exactly, INTEGRAL, NUMBER, oneOf } from '../../typing/parameters';
import type { SqlSettings } from '../../typing/settings';
import { constantValue, type Examples, type FunctionDefinition, type FunctionFamily } from '../definition';
import { castFunction } from '../misc/conversions';
import { cachedParserAt } from './arguments';

/** A string or a timestamp is cast. */
const TIME_LIKE = { ...oneOf(ANY_TIME, TIME), name: 'time' };

const UNITS = new Map([
  ['HOUR', MICROS_PER_HOUR],
  ['MINUTE', MICROS_PER_MINUTE],
  ['SECOND', MICROS_PER_SECOND],
  ['MILLISECOND', 1000],
  ['MICROSECOND', 1],
]);
const UNIT_NAMES = [...UNITS.keys()].join(', ');

function microsIn(unit: string): number {
  return (
    UNITS.get(unit.toUpperCase()) ??
    failData('INVALID_PARAMETER_VALUE', `${quote(unit)} is none of ${UNIT_NAMES}`)
  );
}

function currentTime([given]: readonly Expr[], settings: SqlSettings): Expr {
  const precision = given ? (constantValue(given, 'the precision') as number | null) : MAX_TIME_PRECISION;
  if (precision === null || precision < 0 || precision > 9)
    throw new SqlError('DATATYPE_MISMATCH', `the precision must be from 0 to ${MAX_TIME_PRECISION}`);
  if (precision > MAX_TIME_PRECISION) refuseNanoseconds(`a precision of ${precision}`);
  return cast(NOW, timeType(precision), settings);
}

function noSuchTime(what: string): never {
  return failData('DATETIME_FIELD_OUT_OF_BOUNDS', `${what} is no time of day`);
}

function makeTime(hour: number, minute: number, micros: Integer): number {
  const isValid =
    hour >= 0 && hour < 24 && minute >= 0 && minute < 60 && micros >= 0 && micros < MICROS_PER_MINUTE;
  if (!isValid) noSuchTime(`${hour}:${minute}:${decimalText(micros, 6)}`);
  return hour * MICROS_PER_HOUR + minute * MICROS_PER_MINUTE + Number(micros);
}

function fromSeconds(seconds: Expr): Expr {
  const { type } = seconds;
  const scale = type.kind === 'decimal' ? type.scale : 0;
  const fromFloating = (value: number): number => {
    const time = timeFromNanos(Math.trunc(value * 1e9) + 0);
    return isInDay(time) ? time : noSuchTime(`${value} seconds after midnight`);
  };
  const fromExact = (unscaled: Integer): number => {
    const scaled = multiply(unscaled, 1e9);
    const time = timeFromNanos(Number(divide(scaled, powerOfTen(scale))));
    const isValid = isInDay(time) && remainder(scaled, powerOfTen(scale)) === 0;
    return isValid ? time : noSuchTime(`${decimalText(unscaled, scale)} seconds after midnight`);
  };
  return callHelper(TIME, isFloating(type) ? fromFloating : fromExact, [seconds]);
}

type TimeParser = (text: string) => number | null;

/** Unlike try_to_timestamp, try_to_time also gives null for a wrong pattern. */
function tolerantParser(pattern: string): TimeParser {
  try {
    return compileTimeParser(pattern);
  } catch (error) {
    if (error instanceof DataError) return () => null;
    throw error;
  }
}

function unreadable(text: string, pattern: string | undefined): never {
  const wanted = pattern === undefined ? 'such as 13:45:30' : `of the pattern ${quote(pattern)}`;
  return failData(
    'CANNOT_PARSE_TIME',
    `${quote(text)} is not a time ${wanted}; try_to_time gives null instead`,
  );
}

function reader(name: string, doc: string, examples: Examples): FunctionDefinition {
  const nullOnError = name.startsWith('try_');
  return {
    name,
    takes: { text: exactly(STRING), 'pattern?': exactly(STRING) },
    returns: TIME,
    nullWhen: nullOnError ? 'the text or the pattern cannot be read' : undefined,
    doc,
    examples,
    prepare(_, args) {
      const parserFor = args[1] && cachedParserAt(args, 1, nullOnError ? tolerantParser : compileTimeParser);
      return (text: string, pattern?: string) =>
        (pattern === undefined ? parseTimeWithNanos(text) : parserFor(pattern)(text)) ??
        (nullOnError ? null : unreadable(text, pattern));
    },
  };
}

function fromCount(name: string, unit: string, micros: number, example: string): FunctionDefinition {
  return {
    name,
    takes: { [unit]: INTEGRAL },
    returns: TIME,
    doc: `The time so many ${unit} after midnight. It must lie within the day.`,
    examples: { [`${name}(60500)`]: example },
    run(count: Integer): Integer {
      const time = multiply(count, micros);
      return isInDay(time) ? time : noSuchTime(`${count} ${unit} after midnight`);
    },
  };
}

function toCount(name: string, unit: string, micros: number, example: string): FunctionDefinition {
  return {
    name,
    takes: { time: exactly(ANY_TIME) },
    returns: BIGINT,
    doc: `The whole ${unit} since midnight.`,
    examples: { [`${name}(TIME '00:01:00.5')`]: example },
    run: (time: number) => Math.floor(time / micros),
  };
}

export const family: FunctionFamily = {
  title: 'Times of day, under timeType',
  needsTimeType: true,
  functions: [
    {
      name: 'current_time',
      aliases: ['localtime'],
      takes: { 'precision?': INT },
      returns: 'time',
      doc: "The time that the clocks of the pipeline's zone show now, with 6 digits after the point unless given.",
      examples: { current_time: '07:08:09.123456', 'current_time(2)': '07:08:09.12' },
      build: currentTime,
    },
    {
      name: 'make_time',
      takes: { hour: INT, minute: INT, second: decimalType(16, 6) },
      returns: TIME,
      doc: 'The time with these fields. It is an error if there is none.',
      examples: { 'make_time(13, 45, 30.5)': '13:45:30.5' },
      run: makeTime,
    },
    castFunction(TIME, "'1:45 PM'", '13:45:00'),
    reader(
      'to_time',
      'Reads text by a pattern of `to_timestamp`, or with no pattern as a cast does. A date or a zone that the pattern reads is ignored.',
      { "to_time('1.45 pm', 'h.mm a')": '13:45:00' },
    ),
    reader('try_to_time', '`to_time`, or null.', { "try_to_time('24:00')": null }),
    {
      name: 'time_diff',
      takes: { unit: STRING, start: TIME_LIKE, end: TIME_LIKE },
      returns: BIGINT,
      doc: `The whole units from \`start\` to \`end\`. The units are ${UNIT_NAMES}.`,
      examples: { "time_diff('hour', TIME '13:45', TIME '09:00')": '-4' },
      prepare(_, args) {
        const sizeOf = cachedParserAt(args, 0, microsIn);
        return (unit: string, start: number, end: number) =>
          Math.trunc(microsBetween(start, end) / sizeOf(unit)) + 0;
      },
    },
    {
      name: 'time_trunc',
      takes: { unit: STRING, time: TIME_LIKE },
      returns: 'the type of `time`',
      doc: 'The start of a unit of `time_diff`.',
      examples: { "time_trunc('minute', TIME '13:45:30.5')": '13:45:00' },
      build(args) {
        const sizeOf = cachedParserAt(args, 0, microsIn);
        return callHelper(args[1].type, (unit: string, time: number) => time - (time % sizeOf(unit)), args);
      },
    },
    {
      name: 'time_from_seconds',
      takes: { seconds: exactly(NUMBER) },
      returns: 'time(6)',
      doc: 'The time so many seconds after midnight. It must lie within the day.',
      examples: { 'time_from_seconds(60.5)': '00:01:00.5' },
      build: ([seconds]) => fromSeconds(seconds),
    },
    fromCount('time_from_millis', 'milliseconds', 1000, '00:01:00.5'),
    fromCount('time_from_micros', 'microseconds', 1, '00:00:00.0605'),
    {
      name: 'time_to_seconds',
      takes: { time: exactly(ANY_TIME) },
      returns: decimalType(14, 6),
      doc: 'The seconds since midnight, with their fraction.',
      examples: { "time_to_seconds(TIME '00:01:00.5')": '60.500000' },
      run: (time: number) => divideRounding(nanosOfDay(time), 1000, 'half-up'),
    },
    toCount('time_to_millis', 'milliseconds', 1000, '60500'),
    toCount('time_to_micros', 'microseconds', 1, '60500000'),
  ],
};
