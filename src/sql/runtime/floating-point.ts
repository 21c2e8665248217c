// Converts between decimals and binary floating point. A float or a double stands for the decimal that
// the specification of Java 21's Double.toString selects: of those that read back as the same value,
// the shortest, and of those the closest. One digit counts as two, so 5E-324 gives way to 4.9E-324.
import { abs, parseInteger, powerOfTen, type Integer } from '../../base/integer';
import type { ScaledDecimal } from './decimals';

/** A positive number in scientific notation, `d.ddd × 10^exponent`. */
export interface Scientific {
  readonly digits: string;
  readonly exponent: number;
}

function parseExponential(text: string): Scientific {
  const [significand, exponent] = text.split('e');
  return { digits: significand.replace('.', ''), exponent: Number(exponent) };
}

function withoutTrailingZeros({ digits, exponent }: Scientific): Scientific {
  return { digits: digits.replace(/0+$/, ''), exponent };
}

/** `magnitude` must be positive and finite. */
export function shortestDoubleDigits(magnitude: number): Scientific {
  const shortest = parseExponential(magnitude.toExponential());
  if (shortest.digits.length > 1) return shortest;
  return withoutTrailingZeros(parseExponential(magnitude.toExponential(1)));
}

/** The most that `toExponential` allows. It is enough to tell an exact tie from a near one. */
const MAX_FRACTION_DIGITS = 100;

/** JavaScript cannot print a float, so this tries each length in turn. Nine digits always read back. */
export function shortestFloatDigits(magnitude: number): Scientific {
  const exact = parseExponential(magnitude.toExponential(MAX_FRACTION_DIGITS));
  for (let length = 2; ; length++) {
    const scale = length - 1 - exact.exponent;
    const found = neighbours(exact.digits, length).find(
      (unscaled) => nearestFloat(Number(`${unscaled}e${-scale}`), () => ({ unscaled, scale })) === magnitude,
    );
    if (found === undefined) continue;
    const digits = String(found);
    return withoutTrailingZeros({ digits, exponent: digits.length - 1 - scale });
  }
}

/** `digits` rounded down and up to `length` digits. The closer comes first, or at a tie the even one. */
function neighbours(digits: string, length: number): number[] {
  const below = Number(digits.slice(0, length));
  const dropped = digits.slice(length);
  const isBelowFirst = /^50*$/.test(dropped) ? below % 2 === 0 : dropped < '5';
  return isBelowFirst ? [below, below + 1] : [below + 1, below];
}

/** Spark converts a double by its printed digits, not by its exact value. The double must be finite. */
export function decimalOfDouble(value: number): ScaledDecimal {
  if (value === 0) return { unscaled: 0, scale: 0, digits: 1 };
  const { digits, exponent } = shortestDoubleDigits(Math.abs(value));
  const unscaled = parseInteger(value < 0 ? `-${digits}` : digits);
  return { unscaled, scale: digits.length - 1 - exponent, digits: digits.length };
}

/**
 * A fast path for rounding to `places`, which gives the unscaled result. It gives undefined where the
 * value is so large, or so near a tie, that the error of one multiplication could change the result.
 */
export function tryFastRound(value: number, places: number): number | undefined {
  if (places < 0 || places > 15) return undefined;
  const scaled = value * (powerOfTen(places) as number);
  const nearest = Math.round(scaled);
  return Math.abs(scaled) < 1e12 && Math.abs(scaled - nearest) < 0.499 ? nearest + 0 : undefined;
}

/**
 * The float nearest to a decimal, given the double nearest to it. Where that double lies halfway
 * between two floats, rounding it again could pick the wrong one, so the `exact` decimal decides.
 */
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

/** Compares the magnitudes of a decimal and a finite double exactly. Positive where the decimal's is larger. */
export function compareWithDouble(unscaled: Integer, scale: number, double: number): number {
  // Doubling is exact, so this turns the double into a fraction of two integers.
  let numerator = Math.abs(double);
  let denominator = 1n;
  while (!Number.isInteger(numerator)) {
    numerator *= 2;
    denominator *= 2n;
  }
  const left = BigInt(abs(unscaled)) * denominator * BigInt(powerOfTen(Math.max(-scale, 0)));
  const right = BigInt(numerator) * BigInt(powerOfTen(Math.max(scale, 0)));
  return Math.sign(Number(left - right));
}
