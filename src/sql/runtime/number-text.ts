// Numbers to and from text, as Java writes and reads them.
import { parseInteger, type Integer } from '../../base/integer';
import { shortestDoubleDigits, shortestFloatDigits, type Scientific } from './floating-point';
import { trimKeepingDel, trimWhitespace } from './whitespace';

export function doubleText(value: number): string {
  const magnitude = Math.abs(value);
  if (magnitude < 1e-3 || magnitude >= 1e7) return javaNotation(value, shortestDoubleDigits);
  return Number.isInteger(value) ? `${value}.0` : String(value);
}

export function floatText(value: number): string {
  return javaNotation(value, shortestFloatDigits);
}

function javaNotation(value: number, digitsOf: (magnitude: number) => Scientific): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const sign = value < 0 ? '-' : '';
  const { digits, exponent } = digitsOf(Math.abs(value));
  if (exponent < -3 || exponent >= 7) return `${sign}${digits[0]}.${digits.slice(1) || '0'}E${exponent}`;
  if (exponent < 0) return `${sign}0.${'0'.repeat(-exponent - 1)}${digits}`;
  return `${sign}${digits.slice(0, exponent + 1).padEnd(exponent + 1, '0')}.${digits.slice(exponent + 1) || '0'}`;
}

/**
 * A cast to decimal accepts the digits of any script below U+10000. Unicode keeps each script's 0 to 9
 * together.
 */
export function withAsciiDigits(text: string): string {
  return text.replace(/[\u0660-\uff19]/g, (character) => {
    let value = -1;
    while (/\p{Nd}/u.test(String.fromCharCode(character.charCodeAt(0) - value - 1))) value++;
    return value < 0 ? character : String(value % 10);
  });
}

/** Null for anything but a whole number of up to 19 digits. */
export function parseIntegral(text: string): Integer | null {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  const match = /^([+-]?)0*(\d{1,19})$/.exec(trimWhitespace(text));
  return match && parseInteger(match[1] + match[2]);
}

const DECIMAL_DOUBLE = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)[df]?$/i;
const HEX_DOUBLE = /^([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([+-]?\d+)[df]?$/i;

export function parseDouble(input: string): number | null {
  const text = trimKeepingDel(input);
  const decimal = DECIMAL_DOUBLE.exec(text);
  if (decimal) return Number(decimal[1]);
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  if (/^nan$/i.test(text) || /^[+-]NaN$/.test(text)) return NaN;
  const hex = HEX_DOUBLE.exec(text);
  if (!hex) return null;
  const [, sign, whole, fraction = '', exponent] = hex;
  return (
    (sign === '-' ? -1 : 1) * parseInt(whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length)
  );
}
