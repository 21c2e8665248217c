// Exact decimals. A value is its unscaled integer; the scale belongs to the type.
import { failData } from '../../base/errors';
import {
  abs,
  divideRounding,
  multiply,
  parseInteger,
  powerOfTen,
  type Integer,
  type Rounding,
} from '../../base/integer';
import { digitsOf, typeName, type DecimalType } from '../types';

export function rescale(
  unscaled: Integer,
  from: number,
  to: number,
  rounding: Rounding = 'half-up',
): Integer {
  if (to >= from) return multiply(unscaled, powerOfTen(to - from));
  return divideRounding(unscaled, powerOfTen(from - to), rounding);
}

/** Rounds a value of scale `scale` to `type`, which must be able to hold it. */
export function fitDecimal(unscaled: Integer, scale: number, type: DecimalType): Integer {
  const result = rescale(unscaled, scale, type.scale);
  if (abs(result) < powerOfTen(digitsOf(type))) return result;
  return failData(
    'NUMERIC_VALUE_OUT_OF_RANGE',
    `${decimalText(unscaled, scale)} does not fit in ${typeName(type)}`,
  );
}

export function decimalText(unscaled: Integer, scale: number): string {
  if (scale <= 0) return String(rescale(unscaled, scale, 0));
  const digits = String(abs(unscaled)).padStart(scale + 1, '0');
  return `${unscaled < 0 ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

export function decimalToDouble(unscaled: Integer, scale: number): number {
  // One division of two exact doubles is correctly rounded.
  if (typeof unscaled === 'number' && scale <= 15) return unscaled / Number(powerOfTen(scale)) + 0;
  return Number(`${unscaled}e${-scale}`);
}

export interface ScaledDecimal {
  readonly unscaled: Integer;
  /** Negative where the text has a large exponent. */
  readonly scale: number;
  readonly digits: number;
}

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;
/** Digits beyond these cannot change how a decimal of 38 digits rounds half up. */
const MAX_DIGITS = 400;

export function parseDecimal(text: string): ScaledDecimal | null {
  const match = DECIMAL.exec(text);
  if (!match) return null;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  const all = (whole + fraction).replace(/^0+/, '');
  const kept = all.slice(0, MAX_DIGITS) || '0';
  const scale = fraction.length - Number(exponent) - Math.max(0, all.length - MAX_DIGITS);
  if (Math.abs(scale) >= 2 ** 31) return null;
  return { unscaled: parseInteger(sign + kept), scale, digits: kept.length };
}
