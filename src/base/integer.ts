/**
 * An exact integer of any size: a number while that is safe, and a BigInt beyond.
 * Each value has only one representation, so `===` and `<` work on any two.
 */
export type Integer = number | bigint;

export const MIN_LONG = -(2n ** 63n);
export const MAX_LONG = 2n ** 63n - 1n;

const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

export function fromBigInt(value: bigint): Integer {
  return value >= -MAX_SAFE && value <= MAX_SAFE ? Number(value) : value;
}

/** From a finite double that has no fraction. */
export function fromWholeDouble(value: number): Integer {
  return isSafe(value) ? value : BigInt(value);
}

function isSafe(value: number): boolean {
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER;
}

export function fitsLong(value: Integer): boolean {
  return typeof value === 'number' || (value >= MIN_LONG && value <= MAX_LONG);
}

export function fitsInt(value: Integer): value is number {
  return typeof value === 'number' && (value | 0) === value;
}

export function clampToLong(value: Integer): Integer {
  if (fitsLong(value)) return value;
  return value < 0 ? MIN_LONG : MAX_LONG;
}

export function add(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number' && isSafe(a + b)) return a + b;
  return fromBigInt(BigInt(a) + BigInt(b));
}

export function subtract(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number' && isSafe(a - b)) return a - b;
  return fromBigInt(BigInt(a) - BigInt(b));
}

export function multiply(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number' && isSafe(a * b)) return a * b;
  return fromBigInt(BigInt(a) * BigInt(b));
}

export function negate(value: Integer): Integer {
  return typeof value === 'number' ? 0 - value : -value;
}

export function abs(value: Integer): Integer {
  return value < 0 ? negate(value) : value;
}

/** Rounds toward zero, as Java's `/` does. */
export function divide(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number') return Math.trunc(a / b);
  return fromBigInt(BigInt(a) / BigInt(b));
}

/** Takes the sign of `a`, as Java's `%` does. */
export function remainder(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number') return a % b;
  return fromBigInt(BigInt(a) % BigInt(b));
}

export function floorDivide(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number') return Math.floor(a / b);
  return divideRounding(a, b, 'floor');
}

export function floorMod(a: number, b: number): number {
  return a - Math.floor(a / b) * b;
}

export type Rounding = 'half-up' | 'half-even' | 'floor' | 'ceiling';

export function divideRounding(a: Integer, b: Integer, rounding: Rounding): Integer {
  const truncated = divide(a, b);
  const rest = abs(remainder(a, b));
  if (rest === 0) return truncated;
  const sign = a < 0 === b < 0 ? 1 : -1;
  const pastHalf = subtract(multiply(rest, 2), abs(b));
  const awayFromZero =
    rounding === 'floor' || rounding === 'ceiling'
      ? sign === (rounding === 'floor' ? -1 : 1)
      : pastHalf > 0 || (pastHalf === 0 && (rounding === 'half-up' || remainder(truncated, 2) !== 0));
  return awayFromZero ? add(truncated, sign) : truncated;
}

const POWERS_OF_TEN = Array.from({ length: 80 }, (_, exponent) => fromBigInt(10n ** BigInt(exponent)));

export function powerOfTen(exponent: number): Integer {
  return POWERS_OF_TEN[exponent] ?? 10n ** BigInt(exponent);
}

/** From decimal digits with an optional sign. */
export function parseInteger(digits: string): Integer {
  return digits.length <= 15 ? Number(digits) : fromBigInt(BigInt(digits));
}

/** Keeps the low bits, as Java's `int` and `long` do when they overflow. */
export function wrap(value: Integer, bits: number): Integer {
  return fromBigInt(BigInt.asIntN(bits, BigInt(value)));
}

export function wrapToLong(value: Integer): Integer {
  return typeof value === 'number' ? value : wrap(value, 64);
}

/** Java's `(long)`: NaN becomes zero, and a value out of range is clamped. */
export function truncateToLong(value: number): Integer {
  if (Number.isNaN(value)) return 0;
  return clampToLong(fromWholeDouble(Math.trunc(Math.max(-1e19, Math.min(1e19, value)))));
}
