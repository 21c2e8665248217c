// Numbers in a given format, read as by Spark's to_number.
import { negate, parseInteger, type Integer } from '../../base/integer';
import { decimalType, MAX_PRECISION, type DecimalType } from '../types';

export interface NumberReader {
  readonly type: DecimalType;
  /** Null for text that is not in the format. */
  read(text: string): Integer | null;
}

const READ_FORMAT = /^(S|MI)?(\$)?([09]+(?:[,G][09]+)*)?(?:([.D])([09]*))?(S|MI|PR)?$/;
const SIGNS: Record<string, string> = { S: '[+-]?', MI: '-?', PR: '>?', '': '' };

/** Undefined for a format that is not valid. */
export function numberReader(format: string): NumberReader | undefined {
  const match = READ_FORMAT.exec(format.toUpperCase());
  if (!match) return undefined;
  const [, before = '', dollar, whole = '', point, fraction = '', after = ''] = match;
  const groups = whole.split(/[,G]/).reverse();
  const precision = groups.join('').length + fraction.length;
  if (precision === 0 || precision > MAX_PRECISION || (before !== '' && before === after)) return undefined;
  const shape = new RegExp(
    `^(${after === 'PR' ? '<?' : ''}${SIGNS[before]})${dollar ? '\\$' : ''}(${whole && '[\\d,\\s]*'})` +
      `(?:${point ? '\\.' : '(?!)'}(${fraction && '[\\d\\s]*'}))?(${SIGNS[after]})$`,
  );
  const read = (text: string): Integer | null => {
    const parts = shape.exec(text)?.map((part = '') => part.replace(/\s/g, ''));
    if (!parts) return null;
    const [, opening, wholeDigits, places, closing] = parts;
    const given = wholeDigits.split(',').reverse();
    // A group that starts with 0 takes exactly as many digits.
    const fits = (group: string, i: number): boolean =>
      group.startsWith('0') ? given[i]?.length === group.length : (given[i]?.length ?? 0) <= group.length;
    const digits = wholeDigits.replaceAll(',', '');
    if (given.length > groups.length || !groups.every(fits) || places.length > fraction.length) return null;
    if (digits + places === '' || opening.startsWith('<') !== (closing === '>')) return null;
    const value = parseInteger(digits + places.padEnd(fraction.length, '0'));
    return opening.endsWith('-') !== /[->]/.test(closing) ? negate(value) : value;
  };
  return { type: decimalType(precision, fraction.length), read };
}
