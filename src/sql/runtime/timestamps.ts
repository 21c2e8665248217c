// Timestamp arithmetic. Whole seconds are a safe number for every 64-bit timestamp, so a value is
// split into seconds and a fraction, and only the split and the join ever need BigInt.
// A TIMESTAMP_NTZ goes through the same functions with UTC as its zone.
import { failData } from '../../base/errors';
import {
  add,
  divide,
  fitsLong,
  floorDivide,
  floorMod,
  multiply,
  remainder,
  subtract,
  type Integer,
} from '../../base/integer';
import { plusMonths } from './calendar';
import { SECONDS_PER_DAY, type Zone } from './zone';

export const MICROS_PER_SECOND = 1_000_000;
export const MICROS_PER_MINUTE = 60 * MICROS_PER_SECOND;
export const MICROS_PER_HOUR = 60 * MICROS_PER_MINUTE;
export const MICROS_PER_DAY = 24 * MICROS_PER_HOUR;

export function secondsOf(micros: Integer): number {
  if (typeof micros === 'number') return Math.floor(micros / MICROS_PER_SECOND);
  return floorDivide(micros, MICROS_PER_SECOND) as number;
}

/** The microseconds within the second, never negative. */
export function fractionOf(micros: Integer): number {
  if (typeof micros === 'number') return micros - secondsOf(micros) * MICROS_PER_SECOND;
  return (Number(micros % 1_000_000n) + MICROS_PER_SECOND) % MICROS_PER_SECOND;
}

/** The result is not checked, and may need more than 64 bits. */
export function microsFrom(seconds: number, fraction: number): Integer {
  if (Math.abs(seconds) < 9e9) return seconds * MICROS_PER_SECOND + fraction;
  return add(multiply(seconds, MICROS_PER_SECOND), fraction);
}

export function checkedTimestamp(micros: Integer): Integer {
  return fitsLong(micros) ? micros : timestampOverflow();
}

export function timestampOverflow(): never {
  return failData('DATETIME_OVERFLOW', 'the result lies outside the range of a timestamp');
}

export function localSecondsOf(timestamp: Integer, zone: Zone): number {
  const instant = secondsOf(timestamp);
  return instant + zone.offsetAt(instant);
}

export function dateOf(timestamp: Integer, zone: Zone): number {
  return Math.floor(localSecondsOf(timestamp, zone) / SECONDS_PER_DAY);
}

export function secondOfDayOf(timestamp: Integer, zone: Zone): number {
  return floorMod(localSecondsOf(timestamp, zone), SECONDS_PER_DAY) | 0;
}

export function startOfDate(day: number, zone: Zone): Integer {
  return checkedTimestamp(microsFrom(zone.startOfDay(day), 0));
}

/** The local time in `zone`, in microseconds. Near the ends of the range it may need more than 64 bits. */
function wallClockOf(timestamp: Integer, zone: Zone): Integer {
  return add(timestamp, zone.offsetAt(secondsOf(timestamp)) * MICROS_PER_SECOND);
}

export function toLocal(timestamp: Integer, zone: Zone): Integer {
  return checkedTimestamp(wallClockOf(timestamp, zone));
}

export function fromLocal(local: Integer, zone: Zone): Integer {
  return checkedTimestamp(microsFrom(zone.instantOf(secondsOf(local)), fractionOf(local)));
}

/** Adds months and then days to the local time, and then the microseconds as elapsed time. */
export function shift(
  timestamp: Integer,
  months: number,
  days: number,
  micros: Integer,
  zone: Zone,
): Integer {
  let instant = secondsOf(timestamp);
  if (months !== 0) instant = moveByMonths(instant, months, zone);
  if (days !== 0) instant = moveByDays(instant, days, zone);
  const moved = microsFrom(instant, fractionOf(timestamp));
  return checkedTimestamp(micros === 0 ? moved : add(moved, micros));
}

function moveByMonths(instant: number, months: number, zone: Zone): number {
  const offset = zone.offsetAt(instant);
  const day = Math.floor((instant + offset) / SECONDS_PER_DAY);
  return zone.instantPreferringOffset(
    instant + offset + (plusMonths(day, months) - day) * SECONDS_PER_DAY,
    offset,
  );
}

function moveByDays(instant: number, days: number, zone: Zone): number {
  const offset = zone.offsetAt(instant);
  return zone.instantPreferringOffset(instant + offset + days * SECONDS_PER_DAY, offset);
}

/** Each whole 24 hours of a day-time interval counts as a day on the wall clock. */
export function plusDayTime(timestamp: Integer, interval: Integer, zone: Zone): Integer {
  return shift(
    timestamp,
    0,
    divide(interval, MICROS_PER_DAY) as number,
    remainder(interval, MICROS_PER_DAY),
    zone,
  );
}

export function wallClockDifference(end: Integer, start: Integer, zone: Zone): Integer {
  return subtract(wallClockOf(end, zone), wallClockOf(start, zone));
}
