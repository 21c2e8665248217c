// Rounding, base conversion and other numeric functions that JavaScript's Math lacks or defines differently.
import { failData, quote } from '../../base/errors';
import { add, fromBigInt, fromWholeDouble, MAX_LONG, MIN_LONG } from '../../base/integer';
import type { Integer, Rounding } from '../../base/integer';
import { decimalToDouble, rescale } from './decimals';
import { decimalOfDouble, nearestFloat, tryFastRound } from './floating-point';
import { trim } from './strings';

/** Converts a double that has no fraction to a SQL bigint. As in Java, NaN gives 0. */
export function doubleToLong(value: number): Integer {
  if (value >= 2 ** 63 || value < -(2 ** 63))
    failData('ARITHMETIC_OVERFLOW', `${value} is out of range for bigint`);
  return Number.isNaN(value) ? 0 : fromWholeDouble(value + 0);
}

/** Rounds the digits that the double prints as, so 2.675 goes up although the double lies below it. */
export function roundDouble(value: number, places: number, rounding: Rounding): number {
  if (!Number.isFinite(value)) return value;
  const quick = tryFastRound(value, places);
  if (quick !== undefined) return decimalToDouble(quick, places);
  const { unscaled, scale } = decimalOfDouble(value);
  if (scale <= places) return value + 0;
  const rounded = rescale(unscaled, scale, places, rounding);
  return (places < 0 ? Number(`${rounded}e${-places}`) : decimalToDouble(rounded, places)) + 0;
}

export function roundFloat(value: number, places: number, rounding: Rounding): number {
  const rounded = roundDouble(value, places, rounding);
  return nearestFloat(rounded, () => decimalOfDouble(rounded));
}

/** To the nearest whole number, and at a tie to the even one. */
export function rint(value: number): number {
  const up = Math.round(value);
  return up - value === 0.5 && up % 2 !== 0 ? up - 1 : up;
}

/** In two's complement, with capital letters. */
export function unsignedText(value: Integer, radix: number, bits = 64): string {
  return (value >= 0 ? value : BigInt.asUintN(bits, BigInt(value))).toString(radix).toUpperCase();
}

/**
 * Reads an unsigned 64-bit number, up to the first invalid digit. With a negative `to`, the result is signed.
 */
export function convertBase(input: string, from: number, to: number): string | null {
  const text = trim(input);
  if (text === '' || [from, Math.abs(to)].some((radix) => radix < 2 || radix > 36)) return null;
  const negative = text.startsWith('-');
  let value = 0n;
  for (const character of text.slice(Number(negative))) {
    const digit = parseInt(character, from);
    if (Number.isNaN(digit)) break;
    value = value * BigInt(from) + BigInt(digit);
    if (value >> 64n) failData('ARITHMETIC_OVERFLOW', `${quote(text)} does not fit in 64 bits`);
  }
  const signed = BigInt.asIntN(64, value);
  if (to > 0) return unsignedText(!negative ? value : signed < 0 ? -1 : -value, to);
  return (negative || signed < 0 ? '-' : '') + unsignedText(signed < 0 ? -signed : signed, -to);
}

export function widthBucket(given: Integer, from: Integer, to: Integer, count: Integer): Integer | null {
  const value = Number(given);
  const start = Number(from);
  const end = Number(to);
  if (count <= 0 || count === MAX_LONG || Number.isNaN(value)) return null;
  if (start === end || !Number.isFinite(start) || !Number.isFinite(end)) return null;
  if (start < end ? value < start : value > start) return 0;
  if (start < end ? value >= end : value <= end) return add(count, 1);
  const before = Math.trunc((Number(count) * Math.abs(value - start)) / Math.abs(end - start));
  // This is so large only where the product overflowed, and Spark's result then wraps around.
  return before >= 2 ** 63 ? MIN_LONG : add(doubleToLong(before), 1);
}

export function factorial(n: number): Integer | null {
  if (n < 0 || n > 20) return null;
  let product = 1n;
  for (let factor = 2n; factor <= n; factor++) product *= factor;
  return fromBigInt(product);
}
