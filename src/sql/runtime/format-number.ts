// format_number, which follows the patterns of Java's DecimalFormat.
import { failData, quote } from '../../base/errors';
import { abs, type Integer } from '../../base/integer';
import type { SqlType } from '../types';
import { decimalText, rescale } from './decimals';
import { compareWithDouble, decimalOfDouble } from './floating-point';
import { checkLength } from './limits';

export function withCommas(digits: string, size = 3): string {
  const groups: string[] = [];
  for (let end = digits.length; end > 0; end -= size) groups.push(digits.slice(Math.max(end - size, 0), end));
  return groups.reverse().join(',');
}

export interface NumberLayout {
  readonly prefix: string;
  readonly suffix: string;
  readonly minIntegerDigits: number;
  readonly minFractionDigits: number;
  readonly maxFractionDigits: number;
  /** Digits between commas, or 0. */
  readonly groupingSize: number;
}

export function layoutWithPlaces(places: number): NumberLayout {
  checkLength(places);
  return {
    prefix: '',
    suffix: '',
    minIntegerDigits: 1,
    minFractionDigits: places,
    maxFractionDigits: places,
    groupingSize: 3,
  };
}

const LAYOUT = /^([^#0,.;%‰¤'-]*)([#,]*[0,]*)(?:\.(0*)(#*))?([^#0,.;%‰¤'E-]*)$/;

export function parseLayout(pattern: string): NumberLayout {
  if (pattern === '') return layoutWithPlaces(0);
  const match = pattern.length <= 200 ? LAYOUT.exec(pattern) : null;
  const [, prefix, whole = '', zeros = '', optional = '', suffix] = match ?? [];
  if (!match || !/[#0]$/.test(whole) || (pattern.includes('.') && zeros + optional === '')) {
    const supported = 'digits (# and 0), commas and a point, with plain text around them';
    failData(
      'UNSUPPORTED_FEATURE',
      `the format ${quote(pattern)} is not supported: it may have ${supported}`,
    );
  }
  return {
    prefix,
    suffix,
    // Java reads #.## as 0.##
    minIntegerDigits: whole.replace(/[#,]/g, '').length || Number(optional !== '' && zeros === ''),
    minFractionDigits: zeros.length,
    maxFractionDigits: zeros.length + optional.length,
    groupingSize: whole.includes(',') ? whole.length - whole.lastIndexOf(',') - 1 : 0,
  };
}

/** Rounds half to even. Where a double's printed digits end in a tie, its exact binary value decides. */
function roundedText(value: Integer, type: SqlType, places: number): string {
  const isFloating = type.kind === 'double' || type.kind === 'float';
  const { unscaled, scale } = isFloating
    ? decimalOfDouble(Math.abs(value as number))
    : { unscaled: abs(value), scale: type.kind === 'decimal' ? type.scale : 0 };
  if (scale <= places) return decimalText(unscaled, scale);
  const looksTied = isFloating && scale === places + 1 && String(unscaled).endsWith('5');
  // The exception: Spark treats 5.0E-4, 5.0E-5 and so on as exact ties.
  const excess =
    looksTied && !(unscaled === 5 && scale > 3) ? compareWithDouble(unscaled, scale, value as number) : 0;
  return decimalText(
    rescale(unscaled, scale, places, excess === 0 ? 'half-even' : excess > 0 ? 'floor' : 'ceiling'),
    places,
  );
}

export function formatNumber(value: Integer, type: SqlType, layout: NumberLayout): string {
  if (Number.isNaN(value)) return 'NaN';
  const isNegative = value < 0 || (Object.is(value, -0) && (type.kind === 'double' || type.kind === 'float'));
  const around = (number: string): string =>
    `${isNegative ? '-' : ''}${layout.prefix}${number}${layout.suffix}`;
  if (abs(value) === Infinity) return around('∞');
  const [digits, places = ''] = roundedText(value, type, layout.maxFractionDigits).split('.');
  const whole = (digits === '0' ? '' : digits).padStart(layout.minIntegerDigits, '0');
  const fraction = places.replace(/0+$/, '').padEnd(layout.minFractionDigits, '0');
  return around(
    (layout.groupingSize ? withCommas(whole, layout.groupingSize) : whole) + (fraction && `.${fraction}`) ||
      '0',
  );
}
