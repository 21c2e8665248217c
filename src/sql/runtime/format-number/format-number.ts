// format_number, which writes a number as Java's DecimalFormat does.
import { abs, floorMod, type Integer } from '../../../base/integer';
import { isFloating, type SqlType } from '../../types';
import { compareWithDouble, decimalOfDouble } from '../floating-point';
import { pointed, roundDigits, withCommas, type Digits } from './digits';
import type { NumberLayout } from './layout';

export { layoutWithPlaces, parseLayout } from './layout';

/** Java writes no more digits than these of a number that is not a decimal. */
const MAX_INTEGER_DIGITS = 309;
const MAX_FRACTION_DIGITS = 340;

/** A magnitude, and its rule for a tie. */
interface Magnitude extends Digits {
  readonly roundsUp: (kept: string) => boolean;
}

const isOdd = (digits: string): boolean => Number(digits.slice(-1)) % 2 === 1;

export function formatNumber(value: Integer, type: SqlType, layout: NumberLayout): string {
  if (Number.isNaN(value)) return 'NaN';
  const isNegative = value < 0 || (Object.is(value, -0) && isFloating(type));
  const { prefix, suffix } = isNegative ? layout.negative : layout.positive;
  const magnitude = isFloating(type)
    ? doubleMagnitude(Math.abs(value as number) * [1, 10, 100, 1000][layout.powerOfTen])
    : exactMagnitude(value, (type.kind === 'decimal' ? type.scale : 0) - layout.powerOfTen);
  if (!magnitude) return `${prefix}∞${suffix}`;
  const limited = type.kind === 'decimal' ? layout : withinLimits(layout);
  return prefix + (layout.minExponentDigits > 0 ? scientific : fixed)(magnitude, limited) + suffix;
}

function withinLimits(layout: NumberLayout): NumberLayout {
  if (layout.maxIntegerDigits <= MAX_INTEGER_DIGITS && layout.maxFractionDigits <= MAX_FRACTION_DIGITS)
    return layout;
  return {
    ...layout,
    minIntegerDigits: Math.min(layout.minIntegerDigits, MAX_INTEGER_DIGITS),
    maxIntegerDigits: Math.min(layout.maxIntegerDigits, MAX_INTEGER_DIGITS),
    minFractionDigits: Math.min(layout.minFractionDigits, MAX_FRACTION_DIGITS),
    maxFractionDigits: Math.min(layout.maxFractionDigits, MAX_FRACTION_DIGITS),
  };
}

function exactMagnitude(unscaled: Integer, scale: number): Magnitude {
  const digits = String(abs(unscaled));
  return { digits, point: digits.length - scale, roundsUp: isOdd };
}

/** Where a double's printed digits end in a tie, its exact binary value decides. Undefined for infinity. */
function doubleMagnitude(value: number): Magnitude | undefined {
  if (value === Infinity) return undefined;
  const { unscaled, scale, digits } = decimalOfDouble(value);
  const roundsUp = (kept: string): boolean => {
    // Java has two exceptions: 5.0E-4, 5.0E-5 and so on round down, and whole numbers that fit a long round up.
    if (unscaled === 5 && scale > 3) return false;
    if (scale <= 0 && value < 2 ** 63) return true;
    const excess = compareWithDouble(unscaled, scale, value);
    return excess === 0 ? isOdd(kept) : excess < 0;
  };
  return { digits: String(unscaled), point: digits - scale, roundsUp };
}

function withFraction(whole: string, fraction: string, { alwaysHasPoint }: NumberLayout): string {
  return fraction !== '' || alwaysHasPoint ? `${whole}.${fraction}` : whole;
}

function fixed(magnitude: Magnitude, layout: NumberLayout): string {
  const rounded = roundDigits(magnitude, magnitude.point + layout.maxFractionDigits, magnitude.roundsUp);
  const [before, after] = pointed(rounded);
  const whole = before.padStart(layout.minIntegerDigits, '0');
  const fraction = after.padEnd(layout.minFractionDigits, '0');
  const grouped = layout.groupingSize > 0 ? withCommas(whole, layout.groupingSize) : whole;
  return withFraction(whole === '' && fraction === '' ? '0' : grouped, fraction, layout);
}

function scientific(magnitude: Magnitude, layout: NumberLayout): string {
  const { minIntegerDigits, maxIntegerDigits, minFractionDigits, maxFractionDigits } = layout;
  const { digits, point } = roundDigits(magnitude, maxIntegerDigits + maxFractionDigits, magnitude.roundsUp);
  // As in ##0.0E0, where the exponent is a multiple of three.
  const isEngineering = maxIntegerDigits > 1 && maxIntegerDigits > minIntegerDigits;
  const engineeringLength = digits === '' ? 1 : floorMod(point - 1, maxIntegerDigits) + 1;
  const wholeLength = isEngineering ? engineeringLength : minIntegerDigits;
  const exponent = digits === '' ? 0 : point - wholeLength;
  const [whole, fraction] = pointed({
    digits: digits.padEnd(minIntegerDigits + minFractionDigits, '0'),
    point: wholeLength,
  });
  const power = String(Math.abs(exponent)).padStart(layout.minExponentDigits, '0');
  return `${withFraction(whole, fraction, layout)}E${exponent < 0 ? '-' : ''}${power}`;
}
