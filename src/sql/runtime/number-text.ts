// Numbers to and from text, as Java writes and reads them.
import { parseInteger, type Integer } from '../../base/integer';

export function doubleText(value: number): string {
  return javaNotation(value, () => value.toExponential());
}

export function floatText(value: number): string {
  return javaNotation(value, () => {
    let digits = 1;
    while (Math.fround(Number(value.toExponential(digits))) !== value) digits++;
    return Number(value.toExponential(digits)).toExponential();
  });
}

function javaNotation(value: number, shortest: () => string): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const exponential = shortest();
  if (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e7) {
    const plain = String(Number(exponential));
    return plain.includes('.') ? plain : `${plain}.0`;
  }
  // Java prints two digits at least, and picks the closest two.
  return (exponential.includes('.') ? exponential : value.toExponential(1)).replace(/e\+?/, 'E');
}

/** Removes spaces and control characters from both ends, as Spark does before a cast. */
export function trimBlanks(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isBlank(text.charCodeAt(start))) start++;
  while (end > start && isBlank(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

function isBlank(code: number): boolean {
  return code <= 0x20 || code === 0x7f;
}

/** Null for anything but a whole number of up to 19 digits. */
export function parseWhole(text: string): Integer | null {
  const match = /^([+-]?)0*(\d{1,19})$/.exec(trimBlanks(text));
  return match && parseInteger(match[1] + match[2]);
}

const DECIMAL_DOUBLE = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)[df]?$/i;
const HEX_DOUBLE = /^([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([+-]?\d+)[df]?$/i;

export function parseDouble(input: string): number | null {
  const text = trimBlanks(input);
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
