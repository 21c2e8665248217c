// TIME values, which are microseconds since midnight. Spark's to_time and time_from_seconds keep nanoseconds,
// although their type has no digits for them, so only the results of those two can have a fraction.
import type { Integer } from '../../base/integer';
import { MAX_TIME_PRECISION } from '../types';
import { fractionOf, microsFrom, MICROS_PER_DAY, MICROS_PER_SECOND, secondOfDayOf } from './timestamps';
import { SECONDS_PER_DAY, type Zone } from './zone';

export function isInDay(micros: Integer): boolean {
  return micros >= 0 && micros < MICROS_PER_DAY;
}

export function timeFromNanos(nanos: number): number {
  return nanos / 1000;
}

/** Exact, since a day has fewer than 2^47 of them. */
export function nanosOfDay(time: number): number {
  return Math.round(time * 1000);
}

export function microsBetween(start: number, end: number): number {
  return Math.trunc((nanosOfDay(end) - nanosOfDay(start)) / 1000) + 0;
}

export function secondOfDay(time: number): number {
  return Math.floor(time / MICROS_PER_SECOND);
}

/** Drops the digits of a second beyond `precision`. */
export function truncateTime(time: number, precision: number): number {
  return time - (time % 10 ** (MAX_TIME_PRECISION - precision));
}

export function timeOf(timestamp: Integer, zone: Zone): number {
  return secondOfDayOf(timestamp, zone) * MICROS_PER_SECOND + fractionOf(timestamp);
}

/** The instant at which the clocks in `zone` show this day and time. It may need more than 64 bits. */
export function timestampAt(day: number, time: number, zone: Zone): Integer {
  const local = day * SECONDS_PER_DAY + secondOfDay(time);
  return microsFrom(zone.instantOf(local), Math.floor(time % MICROS_PER_SECOND));
}
