// The operators + and - where an operand is a TIME.
import { failData } from '../../../base/errors';
import { add, multiply, type Integer } from '../../../base/integer';
import { timeText } from '../../runtime/datetime-text';
import { ansiIntervalText } from '../../runtime/interval-text';
import { checkedLong } from '../../runtime/overflow';
import { isInDay, microsBetween } from '../../runtime/time-of-day';
import { callHelper, type Expr } from '../../tree';
import { intervalType, TIME, type DayTimeType } from '../../types';
import { unifyOperands } from '../../typing/common-type';
import type { SqlSettings } from '../../typing/settings';

/** Undefined unless the interval is a day-time one. The sum must stay within the day. */
export function timePlusInterval(time: Expr, interval: Expr): Expr | undefined {
  const { type } = interval;
  if (type.kind !== 'day-time') return undefined;
  const plus = (start: number, micros: Integer): Integer => {
    const sum = add(Math.floor(start), micros);
    return isInDay(sum) ? sum : leavesDay(start, micros, type);
  };
  return callHelper(type.end === 'second' ? TIME : time.type, plus, [time, interval]);
}

function leavesDay(start: number, micros: Integer, type: DayTimeType): never {
  // Spark adds nanoseconds, which overflow first.
  checkedLong(multiply(micros, 1000));
  const sum = `${timeText(start)} plus ${ansiIntervalText(micros, type)}`;
  return failData('DATETIME_OVERFLOW', `${sum} lies outside the day; try_add gives null instead`);
}

/** Undefined unless each operand is a time or a string. */
export function timeDifference(end: Expr, start: Expr, settings: SqlSettings): Expr | undefined {
  if (![start, end].every(({ type }) => type.kind === 'time' || type.kind === 'string')) return undefined;
  const operands = unifyOperands(end, start, settings)!;
  return callHelper(
    intervalType(['hour', 'second']),
    (to: number, from: number) => microsBetween(from, to),
    operands,
  );
}
