// The operators + and - where an operand is a date, a time, a timestamp or an interval.
import { add, divide, multiply, negate, subtract, wrapToLong, type Integer } from '../../../base/integer';
import * as calendar from '../../runtime/calendar-intervals';
import { checkedInt, checkedLong, intervalCheckFor } from '../../runtime/overflow';
import { MICROS_PER_DAY, plusDayTime, shift, wallClockDifference } from '../../runtime/timestamps';
import { callHelper, type Expr } from '../../tree';
import type { CalendarInterval } from '../../types';
import * as types from '../../types';
import { cast } from '../../typing/cast';
import { unifyOperands } from '../../typing/common-type';
import { asCalendarInterval } from '../../typing/literals';
import { ANY_TIMESTAMP, implicitCast } from '../../typing/parameters';
import { zoneOf, type SqlSettings } from '../../typing/settings';
import { addDays, addMonths, DAY_COUNT, subtractDays } from './date-arithmetic';
import { timeDifference, timePlusInterval } from './time-arithmetic';

const INTERVAL_OVERFLOW = 'INTERVAL_ARITHMETIC_OVERFLOW';

/** Undefined where the two types cannot be added. */
export function addTimes(left: Expr, right: Expr, settings: SqlSettings): Expr | undefined {
  if (isNullWithCalendar(left, right) || isNullWithCalendar(right, left)) return undefined;
  const a = asAddend(left, right, settings);
  const b = asAddend(right, left, settings);
  if (types.isInterval(a.type) && types.isInterval(b.type)) return combineIntervals(a, b, '+', settings);
  if (types.isInterval(a.type)) return plusInterval(b, a, settings);
  if (types.isInterval(b.type)) return plusInterval(a, b, settings);
  return a.type.kind === 'date' ? plusDays(a, b, addDays, settings) : plusDays(b, a, addDays, settings);
}

/** Spark refuses an untyped NULL plus or minus a calendar interval. */
function isNullWithCalendar(moved: Expr, by: Expr): boolean {
  return moved.type.kind === 'void' && by.type.kind === 'interval';
}

/**
 * Gives an untyped NULL a type: an interval next to a date, a time or a timestamp, and otherwise the other operand's.
 */
function asAddend(operand: Expr, other: Expr, settings: SqlSettings): Expr {
  if (operand.type.kind !== 'void') return operand;
  const isMoved = types.isDatetime(other.type) || other.type.kind === 'time';
  return cast(operand, isMoved ? types.DAY_TIME : other.type, settings);
}

/** Undefined where the two types cannot be subtracted. */
export function subtractTimes(left: Expr, right: Expr, settings: SqlSettings): Expr | undefined {
  if (isNullWithCalendar(left, right)) return undefined;
  const a = left.type.kind === 'void' ? cast(left, right.type, settings) : left;
  const b = right.type.kind === 'void' ? cast(right, left.type, settings) : right;
  if (types.isInterval(a.type) && types.isInterval(b.type)) return combineIntervals(a, b, '-', settings);
  if (types.isInterval(b.type)) return plusInterval(a, negatedInterval(b), settings);
  if (a.type.kind === 'time' || b.type.kind === 'time') return timeDifference(a, b, settings);
  if (types.isTimestamp(a.type) || types.isTimestamp(b.type)) return timestampDifference(a, b, settings);
  if (b.type.kind === 'date' || b.type.kind === 'string') return dateDifference(a, b, settings);
  return plusDays(a, b, subtractDays, settings);
}

export function negatedInterval(interval: Expr): Expr {
  const { type } = interval;
  if (type.kind === 'interval') return callHelper(type, calendar.negateInterval, [interval]);
  const checked = intervalCheckFor(type);
  return callHelper(type, (value: Integer) => checked(negate(value), INTERVAL_OVERFLOW), [interval]);
}

function combineIntervals(a: Expr, b: Expr, operator: '+' | '-', settings: SqlSettings): Expr | undefined {
  if (a.type.kind === 'interval' || b.type.kind === 'interval') {
    const combine = operator === '+' ? calendar.addIntervals : calendar.subtractIntervals;
    return callHelper(types.CALENDAR_INTERVAL, combine, [asCalendarInterval(a), asCalendarInterval(b)]);
  }
  const operands = unifyOperands(a, b, settings);
  const combine = operator === '+' ? add : subtract;
  const checked = intervalCheckFor(a.type);
  const helper = (x: Integer, y: Integer): Integer => checked(combine(x, y), INTERVAL_OVERFLOW);
  return operands && callHelper(operands[0].type, helper, operands);
}

function plusDays(date: Expr, count: Expr, move: typeof addDays, settings: SqlSettings): Expr | undefined {
  const days =
    date.type.kind === 'date' && count.type.kind !== 'string' && implicitCast(count, DAY_COUNT, settings);
  return days ? callHelper(types.DATE, move, [date, days]) : undefined;
}

function plusInterval(start: Expr, interval: Expr, settings: SqlSettings): Expr | undefined {
  if (start.type.kind === 'date') return datePlusInterval(start, interval, settings);
  if (start.type.kind === 'time') return timePlusInterval(start, interval);
  if (types.isTimestamp(start.type)) return timestampPlusInterval(start, interval, settings);
  if (start.type.kind !== 'string' || interval.type.kind === 'year-month') return undefined;
  const sum = timestampPlusInterval(cast(start, types.TIMESTAMP, settings), interval, settings);
  return cast(sum, types.STRING, settings);
}

function datePlusInterval(date: Expr, interval: Expr, settings: SqlSettings): Expr {
  const { type } = interval;
  if (type.kind === 'year-month') return callHelper(types.DATE, addMonths, [date, interval]);
  if (type.kind === 'day-time' && type.end !== 'day') {
    return timestampPlusInterval(cast(date, types.TIMESTAMP, settings), interval, settings);
  }
  const helper =
    type.kind === 'day-time'
      ? (day: number, micros: Integer) => addDays(day, divide(micros, MICROS_PER_DAY) as number)
      : (day: number, by: CalendarInterval) => calendar.datePlusInterval(day, by, settings.zone);
  return callHelper(types.DATE, helper, [date, interval]);
}

function timestampPlusInterval(timestamp: Expr, interval: Expr, settings: SqlSettings): Expr {
  const zone = zoneOf(timestamp.type, settings);
  const helper =
    interval.type.kind === 'year-month'
      ? (start: Integer, months: number) => shift(start, months, 0, 0, zone)
      : interval.type.kind === 'day-time'
        ? (start: Integer, micros: Integer) => plusDayTime(start, micros, zone)
        : (start: Integer, by: CalendarInterval) => shift(start, by.months, by.days, by.micros, zone);
  return callHelper(timestamp.type, helper, [timestamp, interval]);
}

function timestampDifference(left: Expr, right: Expr, settings: SqlSettings): Expr | undefined {
  if (!implicitCast(left, ANY_TIMESTAMP, settings) || !implicitCast(right, ANY_TIMESTAMP, settings))
    return undefined;
  const local = left.type.kind === 'timestamp_ntz' || right.type.kind === 'timestamp_ntz';
  const type = local ? types.TIMESTAMP_NTZ : types.TIMESTAMP;
  const operands = [cast(left, type, settings), cast(right, type, settings)];
  if (settings.intervals === 'calendar') {
    const elapsed = (end: Integer, start: Integer): CalendarInterval =>
      calendar.calendarInterval(0, 0, wrapToLong(subtract(end, start)));
    return callHelper(types.CALENDAR_INTERVAL, elapsed, operands);
  }
  const zone = zoneOf(type, settings);
  const difference = (end: Integer, start: Integer): Integer =>
    checkedLong(wallClockDifference(end, start, zone));
  return callHelper(types.DAY_TIME, difference, operands);
}

function dateDifference(left: Expr, right: Expr, settings: SqlSettings): Expr | undefined {
  const end = implicitCast(left, types.DATE, settings);
  const start = implicitCast(right, types.DATE, settings);
  if (!end || !start) return undefined;
  if (settings.intervals === 'calendar')
    return callHelper(types.CALENDAR_INTERVAL, calendar.periodBetween, [end, start]);
  const difference = (to: number, from: number): Integer =>
    checkedLong(multiply(checkedInt(to - from), MICROS_PER_DAY));
  return callHelper(types.intervalType(['day']), difference, [end, start]);
}
