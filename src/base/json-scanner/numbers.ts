// The value of a JSON number, from a range of bytes that the scanner has checked.
import { fromBigInt, type Integer } from '../integer';

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;

const isExponentMark = (byte: number): boolean => (byte | 0x20) === 0x65;

/** All digits before the exponent as one integer: 110 for `1.10`. For an integer, this is its value. */
export function unscaledIn(bytes: Buffer, start: number, end: number): Integer {
  const isNegative = bytes[start] === MINUS;
  let value = 0;
  let at = isNegative ? start + 1 : start;
  for (; at < end && !isExponentMark(bytes[at]); at++)
    if (bytes[at] !== POINT) value = value * 10 + (bytes[at] - ZERO);
  if (value <= Number.MAX_SAFE_INTEGER) return isNegative ? 0 - value : value;
  return fromBigInt(BigInt(bytes.toString('latin1', start, at).replace('.', '')));
}

/** The number is `unscaled × 10^-scale`. With an exponent, the scale can be negative, huge or infinite. */
export function scaleIn(bytes: Buffer, start: number, end: number): number {
  let point = -1;
  let at = start;
  for (; at < end && !isExponentMark(bytes[at]); at++) if (bytes[at] === POINT) point = at;
  const fractionDigits = point < 0 ? 0 : at - point - 1;
  return at === end ? fractionDigits : fractionDigits - Number(bytes.toString('latin1', at + 1, end));
}

const EXACT_LENGTH = 15;
const POWERS_OF_TEN = Array.from({ length: EXACT_LENGTH }, (_, exponent) => Number(`1e${exponent}`));

/** The nearest double. It also reads the words for NaN and the infinities. */
export function doubleIn(bytes: Buffer, start: number, end: number): number {
  const isNegative = bytes[start] === MINUS;
  let digits = 0;
  let point = end - 1;
  for (let at = isNegative ? start + 1 : start; at < end; at++) {
    const byte = bytes[at];
    if (byte > ZERO + 9 || byte < POINT || end - start > EXACT_LENGTH)
      return Number(bytes.toString('latin1', start, end).replace('INF', 'Infinity'));
    if (byte === POINT) point = at;
    else digits = digits * 10 + (byte - ZERO);
  }
  // One division of two exact doubles is correctly rounded.
  return (isNegative ? -digits : digits) / POWERS_OF_TEN[end - 1 - point];
}
