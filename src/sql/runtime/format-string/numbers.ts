// The conversions for integers, floats and doubles.
import { abs, type Integer } from '../../../base/integer';
import { decimalOfDouble } from '../floating-point';
import { pointed, roundDigits, withCommas, type Digits } from '../format-number/digits';
import { rint, unsignedText } from '../numbers';
import { invalidSpecifier, type Specifier } from './specifiers';

const DEFAULT_PRECISION = 6;
const FRACTION_BITS = 52;
const FRACTION_HEX_DIGITS = FRACTION_BITS / 4;
const MIN_EXPONENT = -1022;

export function integerText(value: Integer, bits: number, specifier: Specifier): string {
  const { conversion, flags, width, written } = specifier;
  if (conversion === 'd') return signed(String(abs(value)), value < 0, specifier);
  if (/[+ (]/.test(flags)) invalidSpecifier(written, 'writes no sign, and so can have no flag for one');
  const prefix = !flags.includes('#') ? '' : conversion === 'x' ? '0x' : '0';
  const digits = unsignedText(value, conversion === 'x' ? 16 : 8, bits).toLowerCase();
  return prefix + digits.padStart(flags.includes('0') ? width - prefix.length : 0, '0');
}

export function floatingText(value: number, specifier: Specifier): string {
  if (Number.isNaN(value)) return 'NaN';
  const isNegative = value < 0 || Object.is(value, -0);
  if (!Number.isFinite(value))
    return signed('Infinity', isNegative, { ...specifier, flags: specifier.flags.replace(/[0,]/g, '') });
  if (specifier.conversion === 'a') return hexadecimal(Math.abs(value), isNegative, specifier);
  const { unscaled, scale, digits } = decimalOfDouble(Math.abs(value));
  return signed(
    decimal({ digits: String(unscaled), point: digits - scale }, specifier),
    isNegative,
    specifier,
  );
}

function signOf(isNegative: boolean, flags: string): string {
  return isNegative ? '-' : flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '';
}

function signed(magnitude: string, isNegative: boolean, { flags, width }: Specifier): string {
  const brackets = isNegative && flags.includes('(');
  const sign = brackets ? '(' : signOf(isNegative, flags);
  const number =
    (flags.includes(',') ? magnitude.replace(/^\d+/, (whole) => withCommas(whole)) : magnitude) +
    (brackets ? ')' : '');
  return sign + number.padStart(flags.includes('0') ? width - sign.length : 0, '0');
}

function decimal(number: Digits, { conversion, flags, precision = DEFAULT_PRECISION }: Specifier): string {
  const withLength = (length: number): Digits => roundDigits(number, length, () => true);
  const fixed = (rounded: Digits, places: number): string => {
    const [whole, fraction] = pointed(rounded);
    return (whole || '0') + (places > 0 || flags.includes('#') ? `.${fraction.padEnd(places, '0')}` : '');
  };
  if (conversion === 'f') return fixed(withLength(number.point + precision), precision);
  const length = conversion === 'e' ? precision + 1 : Math.max(precision, 1);
  const { digits, point } = withLength(length);
  const exponent = digits === '' ? 0 : point - 1;
  if (conversion === 'g' && exponent >= -4 && exponent < length)
    return fixed({ digits, point }, length - 1 - exponent);
  const power = `e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
  return fixed({ digits, point: 1 }, length - 1) + power;
}

function hexadecimal(magnitude: number, isNegative: boolean, { flags, width, precision }: Specifier): string {
  const places = precision === undefined ? 0 : Math.max(precision, 1);
  const [significand, exponent] = binaryParts(magnitude, places);
  const digits = significand.toString(16).padStart(FRACTION_HEX_DIGITS + 1, '0');
  const number = `${digits[0]}.${digits.slice(1).replace(/0+$/, '') || '0'}`;
  const prefix = `${signOf(isNegative, flags)}0x`;
  const power = `p${exponent}`;
  // Java counts the zeros for the width before it adds those for the precision.
  const zeros = flags.includes('0') ? width - prefix.length - number.length - power.length : 0;
  return prefix + '0'.repeat(Math.max(zeros, 0)) + number.padEnd(places + 2, '0') + power;
}

/** A significand of up to 53 bits, and the power of two. With 1 to 12 places, it is normalised and rounded. */
function binaryParts(magnitude: number, places: number): [significand: number, exponent: number] {
  if (magnitude === 0) return [0, 0];
  const isRounded = places > 0 && places < FRACTION_HEX_DIGITS;
  let exponent = Math.min(Math.ceil(Math.log2(magnitude)), 1023);
  while (2 ** exponent > magnitude) exponent--;
  if (!isRounded) exponent = Math.max(exponent, MIN_EXPONENT);
  const significand = (magnitude / 2 ** exponent) * 2 ** FRACTION_BITS;
  if (!isRounded) return [significand, exponent];
  const unit = 16 ** (FRACTION_HEX_DIGITS - places);
  const rounded = rint(significand / unit) * unit;
  return rounded === 2 ** (FRACTION_BITS + 1) ? [rounded / 2, exponent + 1] : [rounded, exponent];
}
