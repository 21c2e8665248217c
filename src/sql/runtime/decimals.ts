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
import { typeName, type DecimalType } from '../types';
import { binaryOf, digitsOf } from './java-digits';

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
  if (abs(result) < powerOfTen(type.precision)) return result;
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

/** By the digits that Java prints for the double, as Spark converts it. The double must be finite. */
export function decimalOfDouble(value: number): ScaledDecimal {
  if (value === 0) return { unscaled: 0, scale: 0, digits: 1 };
  const { digits, exponent } = digitsOf(Math.abs(value));
  const unscaled = parseInteger(value < 0 ? `-${digits}` : digits);
  return { unscaled, scale: digits.length - 1 - exponent, digits: digits.length };
}

/** The unscaled value, where it is so far from a tie that the error of one multiplication cannot change it. */
export function plainlyRounded(value: number, places: number): number | undefined {
  if (places < 0 || places > 15) return undefined;
  const scaled = value * (powerOfTen(places) as number);
  const nearest = Math.round(scaled);
  return Math.abs(scaled) < 1e12 && Math.abs(scaled - nearest) < 0.499 ? nearest + 0 : undefined;
}

/** The float nearest to `value`, given the double nearest to it. Rounding twice can go wrong at a tie. */
export function nearestFloat(
  double: number,
  exact: () => Pick<ScaledDecimal, 'unscaled' | 'scale'> | null,
): number {
  const float = Math.fround(double);
  const other = 2 * double - float;
  const isTie = Number.isFinite(other) && other !== float && Math.fround(other) === other;
  const value = isTie ? exact() : null;
  if (!value) return float;
  const excess = compareWithDouble(value.unscaled, value.scale, double);
  return excess === 0 || excess > 0 === Math.abs(float) > Math.abs(other) ? float : other;
}

/** The sign of the difference between the two magnitudes, exactly. */
export function compareWithDouble(unscaled: Integer, scale: number, double: number): number {
  const { mantissa, power } = binaryOf(Math.abs(double));
  const scaled = (value: bigint, tens: number, twos: number): bigint =>
    (value * 10n ** BigInt(Math.max(tens, 0))) << BigInt(Math.max(twos, 0));
  return Math.sign(Number(scaled(BigInt(abs(unscaled)), -scale, -power) - scaled(mantissa, scale, power)));
}
