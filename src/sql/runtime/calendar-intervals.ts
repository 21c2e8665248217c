import { failData } from '../../base/errors';
import { add, negate, subtract, truncateToLong, type Integer } from '../../base/integer';
import type { CalendarInterval } from '../types';
import { dayOfMonthOf, firstDayOfMonth, monthIndexOf, plusMonths, wholeMonthsBetween } from './calendar';
import { checkedInt, checkedLong } from './overflow';
import { dateOf, MICROS_PER_DAY, shift, startOfDate } from './timestamps';
import type { Zone } from './zone';

export function calendarInterval(months: Integer, days: Integer, micros: Integer): CalendarInterval {
  return { months: checkedInt(months), days: checkedInt(days), micros: checkedLong(micros) };
}

export function addIntervals(a: CalendarInterval, b: CalendarInterval): CalendarInterval {
  return calendarInterval(a.months + b.months, a.days + b.days, add(a.micros, b.micros));
}

export function subtractIntervals(a: CalendarInterval, b: CalendarInterval): CalendarInterval {
  return calendarInterval(a.months - b.months, a.days - b.days, subtract(a.micros, b.micros));
}

export function negateInterval({ months, days, micros }: CalendarInterval): CalendarInterval {
  return calendarInterval(-months, -days, negate(micros));
}

export function multiplyInterval(
  { months, days, micros }: CalendarInterval,
  factor: number,
): CalendarInterval {
  return fromFractions(months * factor, days * factor, Number(micros) * factor);
}

export function divideInterval(
  { months, days, micros }: CalendarInterval,
  divisor: number,
): CalendarInterval {
  if (divisor === 0) intervalDividedByZero();
  return fromFractions(months / divisor, days / divisor, Number(micros) / divisor);
}

export function intervalDividedByZero(): never {
  return failData(
    'INTERVAL_DIVIDED_BY_ZERO',
    'an interval is divided by zero; try_divide gives null instead',
  );
}

/** A fraction of a month is dropped, and a fraction of a day becomes time. */
function fromFractions(months: number, days: number, micros: number): CalendarInterval {
  const wholeDays = checkedInt(truncateToLong(days));
  const time = Math.round(micros + MICROS_PER_DAY * (days - wholeDays));
  return calendarInterval(truncateToLong(months), wholeDays, truncateToLong(time));
}

export function datePlusInterval(
  day: number,
  { months, days, micros }: CalendarInterval,
  zone: Zone,
): number {
  if (micros === 0) return checkedInt(plusMonths(day, months) + days);
  return dateOf(shift(startOfDate(day, zone), months, days, micros, zone), zone);
}

/** The whole months from `start` to `end`, and the days that remain. Both have the same sign. */
export function periodBetween(end: number, start: number): CalendarInterval {
  const months = wholeMonthsBetween(start, end);
  // Going back, a day that a short month lacks still counts: March 31 to February 28 is -1 month -3 days.
  const afterMonths =
    end >= start
      ? plusMonths(start, months)
      : firstDayOfMonth(monthIndexOf(start) + months) + dayOfMonthOf(start) - 1;
  return calendarInterval(months, end - afterMonths, 0);
}
