// The literals whose meaning depends on the pipeline's settings.
import { quote } from '../../base/errors';
import { add, divide, multiply, remainder, type Integer } from '../../base/integer';
import { SqlError } from '../errors';
import { ansiIntervalParser, parseUnits } from '../runtime/interval-text';
import { checkedLong } from '../runtime/overflow';
import { MICROS_PER_DAY } from '../runtime/timestamps';
import type { IntervalLiteral } from '../syntax/nodes';
import { intervalRange, refuseNanoseconds, unsupportedRange } from '../syntax/type-parser';
import { callHelper, constant, type Expr } from '../tree';
import {
  CALENDAR_INTERVAL,
  intervalType,
  MAX_TIME_PRECISION,
  STRING,
  type CalendarInterval,
  type SqlType,
} from '../types';
import { cast } from './cast';
import type { SqlSettings } from './settings';
import { checkTimeAllowed } from './time-type';

export function datetimeLiteral(text: string, type: SqlType, settings: SqlSettings): Expr {
  checkTimeAllowed(type, settings);
  const value = cast(constant(STRING, text), type, settings);
  if (value.kind === 'constant' && type.kind === 'time') checkTimeDigits(text);
  if (value.kind !== 'failure') return value;
  throw new SqlError('INVALID_TYPED_LITERAL', `${quote(text)} is not a valid ${type.kind}`);
}

/** In Spark, each digit of a literal beyond the sixth adds to the precision of its type. */
function checkTimeDigits(text: string): void {
  const digits = /\.(\d*)/.exec(text)?.[1].length ?? 0;
  const what = `a time with ${digits} digits after the point`;
  if (digits > 9)
    throw new SqlError(
      'INVALID_TIME_LITERAL_PRECISION',
      `${quote(text)} has too many digits after the point`,
    );
  if (digits > MAX_TIME_PRECISION) refuseNanoseconds(what);
}

const FIELD_OF_UNIT = new Map([
  ['week', 'day'],
  ['millisecond', 'second'],
  ['microsecond', 'second'],
]);

export function intervalLiteral(literal: IntervalLiteral, settings: SqlSettings): Expr {
  if (literal.form === 'range') {
    const type = intervalRange(literal.start, literal.end) ?? unsupportedRange(undefined);
    const value = constant(type, ansiIntervalParser(type)(literal.text));
    return settings.intervals === 'calendar' ? asCalendarInterval(value) : value;
  }
  const { interval, units } = readUnits(literal.text, literal.quoted);
  const monthUnits = units.filter((unit) => unit === 'year' || unit === 'month').length;
  const mixed = monthUnits > 0 && monthUnits < units.length;
  if (mixed || settings.intervals === 'calendar') return constant(CALENDAR_INTERVAL, interval);
  const type = intervalType(units.map((unit) => FIELD_OF_UNIT.get(unit) ?? unit));
  if (monthUnits > 0) return constant(type, interval.months);
  const code = 'INTERVAL_ARITHMETIC_OVERFLOW';
  const days = checkedLong(multiply(interval.days, MICROS_PER_DAY), code);
  return constant(type, checkedLong(add(days, interval.micros), code));
}

function readUnits(text: string, quoted: boolean): ReturnType<typeof parseUnits> {
  try {
    return parseUnits(text);
  } catch (error) {
    throw quoted ? new SqlError('INVALID_TYPED_LITERAL', (error as Error).message) : error;
  }
}

/** Each whole 24 hours of a day-time interval becomes a day. */
export function asCalendarInterval(value: Expr): Expr {
  if (value.type.kind === 'interval') return value;
  return callHelper(CALENDAR_INTERVAL, value.type.kind === 'year-month' ? fromMonths : fromMicros, [value]);
}

function fromMonths(months: number): CalendarInterval {
  return { months, days: 0, micros: 0 };
}

function fromMicros(micros: Integer): CalendarInterval {
  return {
    months: 0,
    days: divide(micros, MICROS_PER_DAY) as number,
    micros: remainder(micros, MICROS_PER_DAY),
  };
}
