import { failData } from '../../base/errors';
import { fitsInt, fitsLong, type Integer } from '../../base/integer';
import { INTEGRAL_BITS, type SqlType, type IntegralKind } from '../types';

export function checkedInt(value: Integer, code = 'ARITHMETIC_OVERFLOW'): number {
  return fitsInt(value) ? value | 0 : failData(code, `${value} does not fit in 32 bits`);
}

export function checkedLong(value: Integer, code = 'ARITHMETIC_OVERFLOW'): Integer {
  return fitsLong(value) ? value : failData(code, `${value} does not fit in 64 bits`);
}

export function fitsIntegral(value: Integer, kind: IntegralKind): boolean {
  if (kind === 'bigint') return fitsLong(value);
  if (kind === 'int') return fitsInt(value);
  const limit = 2 ** (INTEGRAL_BITS[kind] - 1);
  return value >= -limit && value < limit;
}

export function checkedIntegral(value: Integer, kind: IntegralKind, code: string): Integer {
  return fitsIntegral(value, kind) ? value : failData(code, `${value} is out of range for ${kind}`);
}

/** A year-month interval has 32 bits, and a day-time interval 64. */
export function intervalCheckFor({ kind }: SqlType): typeof checkedLong {
  return kind === 'year-month' ? checkedInt : checkedLong;
}
