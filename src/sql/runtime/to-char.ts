// Writes decimals by a number format, for to_char.
import { failData, quote } from '../../base/errors';
import { abs, type Integer } from '../../base/integer';
import type { DecimalType } from '../types';
import { decimalText } from './decimals';
import { parseNumberFormat } from './number-format';

/** What each sign element of a format shows. `PR` also puts a `<` before a negative number. */
const NEGATIVE_SIGNS: Record<string, string> = { S: '-', MI: '-', PR: '>', '': '' };
const POSITIVE_SIGNS: Record<string, string> = { S: '+', MI: ' ', PR: '  ', '': '' };

export function numberWriter(format: string, scale: number): (unscaled: Integer) => string {
  const { type, leadingSign, hasDollar, groups, hasPoint, trailingSign } =
    parseNumberFormat(format) ?? failData('INVALID_FORMAT', `${quote(format)} is not a number format`);

  return (unscaled) => {
    const signs = unscaled < 0 ? NEGATIVE_SIGNS : POSITIVE_SIGNS;
    const prefix = (signs[trailingSign] === '>' ? '<' : '') + signs[leadingSign];
    const { whole, fraction } = fitDigits(decimalText(abs(unscaled), scale), type);
    const grouped = groupDigits(whole, groups);
    const beforePoint = hasDollar ? `${prefix}$${grouped}` : prependInsidePadding(prefix, grouped);
    // A blank just before the point shows as 0, and a point with no digits after it as a blank.
    const number = hasPoint
      ? beforePoint.replace(/ $/, '0') + (fraction ? `.${fraction}` : ' ')
      : beforePoint;
    return appendInsidePadding(number, signs[trailingSign]);
  };
}

/** Pads the digits to the format's widths. Where either part is too long, every digit is a `#`. */
function fitDigits(text: string, { precision, scale }: DecimalType): { whole: string; fraction: string } {
  const [beforePoint, afterPoint = ''] = text.split('.');
  const whole = beforePoint.replace(/^0/, '').padStart(precision - scale);
  const fraction = afterPoint.replace(/0+$/, '').padEnd(scale, '0');
  if (whole.length + fraction.length === precision) return { whole, fraction };
  return { whole: '#'.repeat(precision - scale), fraction: '#'.repeat(scale) };
}

/** A group that starts with 0 is padded with zeros. A comma shows only after a digit. */
function groupDigits(padded: string, groups: readonly string[]): string {
  let end = 0;
  const filled = groups.map((group) => {
    end += group.length;
    const digits = padded.slice(end - group.length, end);
    return group.startsWith('0') ? digits.replaceAll(' ', '0') : digits;
  });
  return filled.join(',').replace(/(?<!\d),/g, ' ');
}

function prependInsidePadding(sign: string, text: string): string {
  return (sign + text.trimStart()).padStart(sign.length + text.length);
}

function appendInsidePadding(text: string, sign: string): string {
  return (text.trimEnd() + sign).padEnd(text.length + sign.length);
}
