// The encodings of timestamps, dates and durations.
import { quote } from '../../base/errors';
import {
  add,
  divide,
  fitsInt,
  fitsLong,
  floorDivide,
  multiply,
  negate,
  type Integer,
} from '../../base/integer';
import { dateText, parseDate, parseFraction, parseLocalTimestamp } from '../../sql/runtime/datetime-text';
import { parseTimestamp, timestampText } from '../../sql/runtime/datetime-text';
import { decimalText } from '../../sql/runtime/decimals';
import { calendarIntervalText } from '../../sql/runtime/interval-text';
import { MICROS_PER_HOUR, MICROS_PER_MINUTE, MICROS_PER_SECOND } from '../../sql/runtime/timestamps';
import { UTC } from '../../sql/runtime/zone';
import { CALENDAR_INTERVAL, DATE, DAY_TIME, type CalendarInterval, type SqlType } from '../../sql/types';
import { unreadable, unwritable, type LogicalType } from './logical-type';

/** Debezium writes PostgreSQL's infinities as these numbers, whatever the unit. */
const INFINITIES = new Map<string, Integer>([
  ['infinity', 9223372036825200000n],
  ['-infinity', -9223372036832400000n],
]);

function infinityName(value: Integer): string | undefined {
  return typeof value === 'bigint' ? [...INFINITIES].find(([, number]) => number === value)?.[0] : undefined;
}

function timesThousand(value: Integer, fail: (problem: string) => never, problem: string): Integer {
  const scaled = multiply(value, 1000);
  if (fitsLong(scaled)) return scaled;
  return infinityName(value) ? value : fail(`${value} ${problem}`);
}

function byThousand(value: Integer): Integer {
  return infinityName(value) ? value : floorDivide(value, 1000);
}

export function inMillis(name: string, type: SqlType): LogicalType {
  const decode = (millis: Integer): Integer =>
    timesThousand(millis, unreadable, 'ms is beyond any timestamp');
  return { name, type, decode, encode: byThousand, writingDrops: 'microseconds' };
}

export function inNanos(name: string, type: SqlType): LogicalType {
  const encode = (micros: Integer): Integer =>
    timesThousand(micros, unwritable, `µs is out of range for ${name}`);
  const decode = type === DAY_TIME ? (nanos: Integer): Integer => divide(nanos, 1000) : byThousand;
  return { name, type, decode, encode, readingDrops: 'nanoseconds' };
}

export function isoTimestamp(name: string, type: SqlType): LogicalType {
  const parse = (text: string): Integer | null =>
    type.kind === 'timestamp' ? parseTimestamp(text, UTC, 0) : parseLocalTimestamp(text);
  return {
    name,
    type,
    hasOffset: type.kind === 'timestamp',
    decode: (text: string) =>
      INFINITIES.get(text) ??
      (/^[+-]?\d{4}/.test(text) ? parse(text) : null) ??
      unreadable(`${quote(text)} is not ${name}`),
    encode: (micros: Integer) => infinityName(micros) ?? `${timestampText(micros, UTC).replace(' ', 'T')}Z`,
  };
}

export function isoDate(name: string): LogicalType {
  return {
    name,
    type: DATE,
    decode: (text: string) =>
      parseDate(text.replace(/Z$/, '')) ?? unreadable(`${quote(text)} is not ${name}`),
    encode: (day: number) => `${dateText(day)}Z`,
  };
}

export const DURATION: LogicalType = {
  name: 'duration',
  type: CALENDAR_INTERVAL,
  writingDrops: 'microseconds',
  decode(bytes: Buffer): CalendarInterval {
    const months = bytes.readUInt32LE(0);
    const days = bytes.readUInt32LE(4);
    const millis = bytes.readUInt32LE(8);
    if (!fitsInt(months) || !fitsInt(days)) unreadable('the duration is too long for an interval');
    return { months, days, micros: millis * 1000 };
  },
  encode(interval: CalendarInterval): Buffer {
    const bytes = Buffer.alloc(12);
    [interval.months, interval.days, floorDivide(interval.micros, 1000)].forEach((part, i) => {
      if (part < 0 || part >= 2 ** 32)
        unwritable(`${calendarIntervalText(interval)} is out of range for duration`);
      bytes.writeUInt32LE(Number(part), i * 4);
    });
    return bytes;
  },
};

const COUNT = String.raw`(-?\d{1,15})`;
const ISO_INTERVAL = new RegExp(
  `^P(?:${COUNT}Y)?(?:${COUNT}M)?(?:${COUNT}D)?(?:T(?:${COUNT}H)?(?:${COUNT}M)?(?:${COUNT}(?:\\.(\\d+))?S)?)?$`,
);

export function isoInterval(name: string): LogicalType {
  return {
    name,
    type: CALENDAR_INTERVAL,
    decode(text: string): CalendarInterval {
      const match = ISO_INTERVAL.exec(text) ?? unreadable(`${quote(text)} is not ${name}`);
      const [years, months, days, hours, minutes, seconds] = match
        .slice(1, 7)
        .map((part) => Number(part ?? 0));
      const fraction = parseFraction(match[7]);
      const micros = [
        multiply(hours, MICROS_PER_HOUR),
        multiply(minutes, MICROS_PER_MINUTE),
        multiply(seconds, MICROS_PER_SECOND),
      ].reduce(add, match[6]?.startsWith('-') ? negate(fraction) : fraction);
      const fits = fitsInt(years * 12 + months) && fitsInt(days) && fitsLong(micros);
      return fits ? { months: years * 12 + months, days, micros } : unreadable(`${quote(text)} is too long`);
    },
    encode({ months, days, micros }: CalendarInterval): string {
      const hours = divide(micros, MICROS_PER_HOUR);
      const rest = Number(add(micros, multiply(hours, -MICROS_PER_HOUR)));
      const seconds = decimalText(rest % MICROS_PER_MINUTE, 6).replace(/\.?0+$/, '');
      const time = `${hours}H${Math.trunc(rest / MICROS_PER_MINUTE)}M${seconds}S`;
      return `P${Math.trunc(months / 12)}Y${months % 12}M${days}DT${time}`;
    },
  };
}

/** The record in which Tidemill itself writes a calendar interval. */
export const INTERVAL_RECORD: LogicalType = {
  name: 'tidemill.CalendarInterval',
  type: CALENDAR_INTERVAL,
  decode: ([months, days, micros]: [number, number, Integer]) => ({ months, days, micros }),
  encode: ({ months, days, micros }: CalendarInterval) => [months, days, micros],
};
