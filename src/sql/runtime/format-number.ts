// Numbers in a given format, written as by Java's DecimalFormat.
import { failData, quote } from '../../base/errors';
import { abs, type Integer } from '../../base/integer';
import type { SqlType } from '../types';
import { decimalText, rescale } from './decimals';
import { compareWithDouble, decimalOfDouble } from './floating-point';
import { checkLength } from './limits';

export function grouped(digits: string, size = 3): string {
  const groups: string[] = [];
  for (let end = digits.length; end > 0; end -= size) groups.push(digits.slice(Math.max(end - size, 0), end));
  return groups.reverse().join(',');
}

export interface NumberLayout {
  readonly prefix: string;
  readonly suffix: string;
  readonly leastWhole: number;
  readonly leastPlaces: number;
  readonly mostPlaces: number;
  /** Digits between commas, or 0. */
  readonly group: number;
}

export function layoutWithPlaces(places: number): NumberLayout {
  checkLength(places);
  return { prefix: '', suffix: '', leastWhole: 1, leastPlaces: places, mostPlaces: places, group: 3 };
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
    leastWhole: whole.replace(/[#,]/g, '').length || Number(optional !== '' && zeros === ''),
    leastPlaces: zeros.length,
    mostPlaces: zeros.length + optional.length,
    group: whole.includes(',') ? whole.length - whole.lastIndexOf(',') - 1 : 0,
  };
}

/** Rounds half to even. For a double, a tie in its digits is settled by its exact value. */
function roundedText(value: Integer, type: SqlType, places: number): string {
  const isFloating = type.kind === 'double' || type.kind === 'float';
  const { unscaled, scale } = isFloating
    ? decimalOfDouble(Math.abs(value as number))
    : { unscaled: abs(value), scale: type.kind === 'decimal' ? type.scale : 0 };
  if (scale <= places) return decimalText(unscaled, scale);
  const looksTied = isFloating && scale === places + 1 && String(unscaled).endsWith('5');
  // Java takes 5.0E-4 and its like for true ties, misled by the zero that it prints after the 5.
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
  const [digits, places = ''] = roundedText(value, type, layout.mostPlaces).split('.');
  const whole = (digits === '0' ? '' : digits).padStart(layout.leastWhole, '0');
  const fraction = places.replace(/0+$/, '').padEnd(layout.leastPlaces, '0');
  return around((layout.group ? grouped(whole, layout.group) : whole) + (fraction && `.${fraction}`) || '0');
}
