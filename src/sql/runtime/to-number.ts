// Reads decimals by a number format, for to_number.
import { negate, parseInteger, type Integer } from '../../base/integer';
import type { DecimalType } from '../types';
import { parseNumberFormat } from './number-format';

export interface NumberReader {
  readonly type: DecimalType;
  /** Null for text that is not in the format. */
  read(text: string): Integer | null;
}

const SIGNS: Record<string, string> = { S: '[+-]?', MI: '-?', PR: '>?', '': '' };

/** Undefined for a format that is not valid. */
export function numberReader(format: string): NumberReader | undefined {
  const parsed = parseNumberFormat(format);
  if (!parsed) return undefined;
  const { type, leadingSign, hasDollar, hasPoint, trailingSign } = parsed;
  const groups = parsed.groups.toReversed();
  const shape = new RegExp(
    `^(${trailingSign === 'PR' ? '<?' : ''}${SIGNS[leadingSign]})${hasDollar ? '\\$' : ''}` +
      `(${type.precision > type.scale ? '[\\d,\\s]*' : ''})` +
      `(?:${hasPoint ? '\\.' : '(?!)'}(${type.scale > 0 ? '[\\d\\s]*' : ''}))?(${SIGNS[trailingSign]})$`,
  );
  const read = (text: string): Integer | null => {
    const parts = shape.exec(text)?.map((part = '') => part.replace(/\s/g, ''));
    if (!parts) return null;
    const [, opening, wholeDigits, places, closing] = parts;
    const given = wholeDigits.split(',').reverse();
    // A group of the format that starts with 0 needs exactly its number of digits. Others take up to that
    // many.
    const fits = (group: string, i: number): boolean =>
      group.startsWith('0') ? given[i]?.length === group.length : (given[i]?.length ?? 0) <= group.length;
    const digits = wholeDigits.replaceAll(',', '');
    if (given.length > groups.length || !groups.every(fits) || places.length > type.scale) return null;
    if (digits + places === '' || opening.startsWith('<') !== (closing === '>')) return null;
    const value = parseInteger(digits + places.padEnd(type.scale, '0'));
    return opening.endsWith('-') !== /[->]/.test(closing) ? negate(value) : value;
  };
  return { type, read };
}
