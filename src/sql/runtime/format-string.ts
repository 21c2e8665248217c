// format_string. It supports the part of java.util.Formatter that we can match exactly, and refuses the rest.
import { failData, quote } from '../../base/errors';
import { abs, type Integer } from '../../base/integer';
import {
  INTEGRAL_BITS,
  isFloating,
  isIntegral,
  isNumeric,
  typeName,
  type SqlType,
  type Value,
} from '../types';
import { decimalText, rescale } from './decimals';
import { decimalOfDouble } from './floating-point';
import { withCommas } from './format-number';
import { checkLength } from './limits';
import { unsignedText } from './numbers';
import { valueText } from './value-text';
import { UTC } from './zone';

interface Specifier {
  readonly flags: string;
  readonly width: number;
  readonly precision?: number;
  /** In lower case. */
  readonly conversion: string;
}

const SEGMENT = /%(?:(\d+)\$)?([-+ 0,(#<]*)(\d*)(?:\.(\d+))?(.?)|[^%]+/gs;
const FLAGS = new Map(
  Object.entries({ s: '-', b: '-', d: '-+ 0,(', x: '-0', o: '-0', f: '-+ 0,(', e: '-+ 0(' }),
);
const MAX_PRECISION = 1000;

export function compileFormatString(
  format: string,
  types: readonly SqlType[],
): (values: readonly Value[]) => string {
  let next = 0;
  const segments = [...format.matchAll(SEGMENT)].map(([written, index, flags, width, precision, letter]) => {
    if (!written.startsWith('%')) return written;
    if (written === '%%' || written === '%n') return written === '%n' ? '\n' : '%';
    const position = index ? Number(index) - 1 : next++;
    if (!types[position])
      failData('INVALID_PARAMETER_VALUE', `there is no argument for ${quote(written)}; they count from 1`);
    const conversion = /[SBXE]/.test(letter) ? letter.toLowerCase() : letter;
    const specifier = {
      flags,
      width: Number(width),
      precision: precision ? Number(precision) : undefined,
      conversion,
    };
    const write = isValid(specifier) ? writerFor(specifier, types[position]) : undefined;
    if (!write)
      failData(
        'UNSUPPORTED_FEATURE',
        `${quote(written)} is not supported for ${typeName(types[position])}; cast the value to a type that it takes`,
      );
    checkLength(specifier.width);
    return (values: readonly Value[]): string => {
      const value = values[position];
      const text =
        value !== null ? write(value) : (conversion === 'b' ? 'false' : 'null').slice(0, specifier.precision);
      const cased = conversion === letter ? text : text.toUpperCase();
      return flags.includes('-') ? cased.padEnd(specifier.width) : cased.padStart(specifier.width);
    };
  });
  return (values) => {
    let text = '';
    for (const segment of segments)
      checkLength((text += typeof segment === 'string' ? segment : segment(values)).length);
    return text;
  };
}

function isValid({ flags, width, precision, conversion }: Specifier): boolean {
  const allowed = FLAGS.get(conversion);
  if (!allowed || [...flags].some((flag) => !allowed.includes(flag)) || new Set(flags).size < flags.length)
    return false;
  if (precision !== undefined && ('dxo'.includes(conversion) || precision > MAX_PRECISION)) return false;
  return !/-.*0|0.*-|\+.* | .*\+/.test(flags) && (width > 0 || !/[-0]/.test(flags));
}

function writerFor(specifier: Specifier, type: SqlType): ((value: Value) => string) | undefined {
  const { conversion, precision, flags, width } = specifier;
  if (type.kind === 'void') return String;
  if (conversion === 'b') return (value) => String(value !== false).slice(0, precision);
  if (conversion === 's') {
    // For other types, Spark would print its internal value, such as a date's day number.
    if (!isNumeric(type) && type.kind !== 'string' && type.kind !== 'boolean') return undefined;
    // With more than six places, Spark would print a small decimal in scientific notation.
    if (type.kind === 'decimal' && type.scale > 6) return undefined;
    if (precision === undefined) return (value) => valueText(value, type, UTC);
    return (value) =>
      valueText(value, type, UTC)
        .slice(0, precision)
        .replace(/\p{Cs}/u, '?');
  }
  if ('fe'.includes(conversion))
    return isFloating(type) ? (value) => floatingText(value as number, specifier) : undefined;
  if (!isIntegral(type)) return undefined;
  if (conversion === 'd')
    return (value) => signed(String(abs(value as Integer)), (value as Integer) < 0, specifier);
  return (value) =>
    unsignedText(value as Integer, conversion === 'x' ? 16 : 8, INTEGRAL_BITS[type.kind])
      .toLowerCase()
      .padStart(flags.includes('0') ? width : 0, '0');
}

function fixed(unscaled: Integer, scale: number, places = 6): string {
  return decimalText(rescale(unscaled, scale, places), places);
}

function floatingText(value: number, specifier: Specifier): string {
  if (Number.isNaN(value)) return 'NaN';
  const isNegative = value < 0 || Object.is(value, -0);
  if (!Number.isFinite(value))
    return signed('Infinity', isNegative, { ...specifier, flags: specifier.flags.replace(/[ 0,]/g, '') });
  const { unscaled, scale, digits } = decimalOfDouble(Math.abs(value));
  if (specifier.conversion === 'f')
    return signed(fixed(unscaled, scale, specifier.precision), isNegative, specifier);
  const carry = Number(fixed(unscaled, digits - 1, specifier.precision).startsWith('10'));
  const exponent = digits - 1 - scale + carry;
  const power = `e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
  return signed(fixed(unscaled, digits - 1 + carry, specifier.precision) + power, isNegative, specifier);
}

function signed(magnitude: string, isNegative: boolean, { flags, width }: Specifier): string {
  const brackets = isNegative && flags.includes('(');
  const sign = brackets ? '(' : isNegative ? '-' : (/[+ ]/.exec(flags)?.[0] ?? '');
  const number =
    (flags.includes(',') ? magnitude.replace(/^\d+/, (whole) => withCommas(whole)) : magnitude) +
    (brackets ? ')' : '');
  return sign + number.padStart(flags.includes('0') ? width - sign.length : 0, '0');
}
