// Multiplies and divides an interval by a number.
import { failData } from '../../../base/errors';
import { divideRounding, fromWholeDouble, multiply, powerOfTen, type Integer } from '../../../base/integer';
import { divideInterval, intervalDividedByZero, multiplyInterval } from '../../runtime/calendar-intervals';
import { intervalCheckFor } from '../../runtime/overflow';
import { callHelper, type Expr } from '../../tree';
import { DAY_TIME, DOUBLE, isFloating, YEAR_MONTH, type SqlType } from '../../types';
import { implicitCast, NUMBER } from '../../typing/parameters';
import type { SqlSettings } from '../../typing/settings';

/** Undefined where `by` is not a number. */
export function scaleInterval(
  interval: Expr,
  operator: '*' | '/',
  by: Expr,
  settings: SqlSettings,
): Expr | undefined {
  const { type } = interval;
  const number = implicitCast(by, type.kind === 'interval' ? DOUBLE : NUMBER, settings);
  if (!number) return undefined;
  if (type.kind === 'interval')
    return callHelper(type, operator === '*' ? multiplyInterval : divideInterval, [interval, number]);

  const scale = operator === '*' ? multiplier(number.type) : divider(number.type);
  const checked = intervalCheckFor(type);
  const helper = (value: Integer, factor: Integer): Integer =>
    checked(scale(value, factor), 'INTERVAL_ARITHMETIC_OVERFLOW');
  return callHelper(type.kind === 'year-month' ? YEAR_MONTH : DAY_TIME, helper, [interval, number]);
}

type Scale = (value: Integer, factor: Integer) => Integer;

function multiplier(type: SqlType): Scale {
  if (isFloating(type)) return (value, factor) => roundHalfUp(Number(value) * Number(factor));
  if (type.kind !== 'decimal') return multiply;
  return (value, factor) => divideRounding(multiply(value, factor), powerOfTen(type.scale), 'half-up');
}

function divider(type: SqlType): Scale {
  const one = powerOfTen(type.kind === 'decimal' ? type.scale : 0);
  const floating = isFloating(type);
  return (value, divisor) => {
    if (divisor === 0) intervalDividedByZero();
    if (floating) return roundHalfUp(Number(value) / Number(divisor));
    return divideRounding(multiply(value, one), divisor, 'half-up');
  };
}

function roundHalfUp(value: number): Integer {
  if (!Number.isFinite(value))
    failData('INTERVAL_ARITHMETIC_OVERFLOW', `an interval cannot be ${value} long`);
  return fromWholeDouble(Math.sign(value) * Math.round(Math.abs(value)));
}
