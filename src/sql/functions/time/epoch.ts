import { failData } from '../../../base/errors';
import {
  divide,
  floorDivide,
  multiply,
  powerOfTen,
  remainder,
  truncateToLong,
  type Integer,
} from '../../../base/integer';
import { unchanged } from '../../runtime/casts';
import { decimalText } from '../../runtime/decimals';
import { checkedTimestamp, MICROS_PER_SECOND } from '../../runtime/timestamps';
import { callHelper, type Expr } from '../../tree';
import { BIGINT, DATE, INT, isFloating, TIMESTAMP } from '../../types';
import { ANY_TIMESTAMP, exactly, NUMBER, INTEGRAL } from '../../typing/parameters';
import type { FunctionDefinition, FunctionFamily } from '../definition';

/** A value out of range is clamped to the first or the last timestamp. */
export function fromFloatingSeconds(seconds: number): Integer | null {
  return Number.isFinite(seconds) ? truncateToLong(seconds * MICROS_PER_SECOND) : null;
}

function fromSeconds(seconds: Expr): Expr {
  const { type } = seconds;
  if (isFloating(type)) return callHelper(TIMESTAMP, fromFloatingSeconds, [seconds], { returnsNull: true });
  const scale = type.kind === 'decimal' ? type.scale : 0;
  const toMicros = powerOfTen(Math.abs(6 - scale));
  const helper = (unscaled: Integer): Integer => {
    if (scale <= 6) return checkedTimestamp(multiply(unscaled, toMicros));
    const micros = checkedTimestamp(divide(unscaled, toMicros));
    if (remainder(unscaled, toMicros) === 0) return micros;
    const problem = `${decimalText(unscaled, scale)} seconds is no whole number of microseconds`;
    return failData('ARITHMETIC_OVERFLOW', problem);
  };
  return callHelper(TIMESTAMP, helper, [seconds]);
}

function epochCounter(name: string, unit: string, micros: number, example: string): FunctionDefinition {
  return {
    name,
    takes: { timestamp: exactly(ANY_TIMESTAMP) },
    returns: BIGINT,
    doc: `The ${unit} since 1970-01-01 00:00:00 UTC, rounded down.`,
    examples: { [`${name}(TIMESTAMP '1970-01-01 00:01:00.5')`]: example },
    run: (timestamp: Integer) => floorDivide(timestamp, micros),
  };
}

export const family: FunctionFamily = {
  title: 'Counting from 1970',
  functions: [
    {
      name: 'unix_date',
      takes: { date: exactly(DATE) },
      returns: INT,
      doc: 'The days since 1970-01-01.',
      examples: { "unix_date(DATE '1970-02-01')": '31' },
      run: unchanged,
    },
    {
      name: 'date_from_unix_date',
      takes: { days: INT },
      returns: DATE,
      doc: 'The date `days` after 1970-01-01.',
      examples: { 'date_from_unix_date(31)': '1970-02-01' },
      run: unchanged,
    },
    epochCounter('unix_seconds', 'seconds', MICROS_PER_SECOND, '60'),
    epochCounter('unix_millis', 'milliseconds', 1000, '60500'),
    epochCounter('unix_micros', 'microseconds', 1, '60500000'),
    {
      name: 'timestamp_seconds',
      takes: { seconds: exactly(NUMBER) },
      returns: 'timestamp',
      nulls: 'Null for a null argument, NaN and the infinities.',
      doc: 'The instant so many seconds after 1970-01-01 00:00:00 UTC. A decimal must be whole microseconds.',
      examples: { 'timestamp_seconds(60.5)': '1970-01-01 00:01:00.5' },
      build: ([seconds]) => fromSeconds(seconds),
    },
    {
      name: 'timestamp_millis',
      takes: { milliseconds: INTEGRAL },
      returns: TIMESTAMP,
      doc: 'The instant so many milliseconds after 1970-01-01 00:00:00 UTC.',
      examples: { 'timestamp_millis(60500)': '1970-01-01 00:01:00.5' },
      run: (millis: Integer) => checkedTimestamp(multiply(millis, 1000)),
    },
    {
      name: 'timestamp_micros',
      takes: { microseconds: INTEGRAL },
      returns: TIMESTAMP,
      doc: 'The instant so many microseconds after 1970-01-01 00:00:00 UTC.',
      examples: { 'timestamp_micros(60500000)': '1970-01-01 00:01:00.5' },
      run: unchanged,
    },
  ],
};
