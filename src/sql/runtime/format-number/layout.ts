// Parses a pattern of java.text.DecimalFormat's, with the symbols of the United States.
import { failData, quote } from '../../../base/errors';
import { checkLength } from '../limits';

const MAX_PATTERN_LENGTH = 10_000;

export interface Affixes {
  readonly prefix: string;
  readonly suffix: string;
}

export interface NumberLayout {
  readonly positive: Affixes;
  readonly negative: Affixes;
  /** 2 for a percentage, and 3 for per mille. */
  readonly powerOfTen: number;
  readonly minIntegerDigits: number;
  /** This counts only with an exponent. */
  readonly maxIntegerDigits: number;
  readonly minFractionDigits: number;
  readonly maxFractionDigits: number;
  readonly alwaysHasPoint: boolean;
  /** Digits between commas, or 0. */
  readonly groupingSize: number;
  /** 0 if there is no exponent. */
  readonly minExponentDigits: number;
}

const PLAIN: Affixes = { prefix: '', suffix: '' };
const withMinus = ({ prefix, suffix }: Affixes): Affixes => ({ prefix: `-${prefix}`, suffix });
const MINUS = withMinus(PLAIN);

export function layoutWithPlaces(places: number): NumberLayout {
  checkLength(places);
  return {
    positive: PLAIN,
    negative: MINUS,
    powerOfTen: 0,
    minIntegerDigits: 1,
    maxIntegerDigits: 1,
    minFractionDigits: places,
    maxFractionDigits: places,
    alwaysHasPoint: false,
    groupingSize: 3,
    minExponentDigits: 0,
  };
}

/** The part of a pattern on one side of its semicolon. */
interface Subpattern {
  prefix: string;
  suffix: string;
  /** Its `#`, `0`, commas and point. Java takes those in the suffix as part of the number too. */
  number: string;
  /** The zeros after an `E`. */
  exponent?: string;
  powerOfTen: number;
}

type Fail = (problem: string) => never;

const TOKEN = /''|'(?:[^']|'')*'(?!')|¤¤|[#0,.]+(?:E[E#0,.]*)?|./gs;
const SYMBOLS = new Map(Object.entries({ "''": "'", '¤': '$', '¤¤': 'USD' }));
const POWERS = new Map(Object.entries({ '%': 2, '‰': 3 }));

export function parseLayout(pattern: string): NumberLayout {
  if (pattern === '') return layoutWithPlaces(0);
  if (pattern.length > MAX_PATTERN_LENGTH)
    failData(
      'VALUE_TOO_LARGE',
      `the format has ${pattern.length} characters; the limit is ${MAX_PATTERN_LENGTH}`,
    );
  const fail: Fail = (problem) =>
    failData('INVALID_PARAMETER_VALUE', `${quote(pattern)} is not a number format: ${problem}`);
  const [positive, given] = readSubpatterns(pattern.match(TOKEN)!, fail);
  const isAlike = !given || (given.prefix === positive.prefix && given.suffix === positive.suffix);
  return {
    positive,
    negative: isAlike ? withMinus(positive) : given,
    powerOfTen: positive.powerOfTen,
    ...digitCounts(positive, fail),
  };
}

function readSubpatterns(tokens: readonly string[], fail: Fail): Subpattern[] {
  const subpatterns: Subpattern[] = [];
  let current: Subpattern | undefined;
  for (const token of tokens) {
    if (!current) {
      current = { prefix: '', suffix: '', number: '', powerOfTen: 0 };
      subpatterns.push(current);
    }
    if (token === ';') {
      if (current.number === '' || subpatterns.length > 1) fail('a ; may only follow the first number');
      current = undefined;
    } else if (/^[#0,.]/.test(token)) addDigits(current, token, subpatterns.length > 1, fail);
    else addText(current, token, fail);
  }
  return subpatterns;
}

/** A negative subpattern gives only its prefix and suffix, so its digits are not checked. */
function addDigits(subpattern: Subpattern, token: string, isNegative: boolean, fail: Fail): void {
  const [, digits, exponent, rest] = /^([^E]*)(?:E(0*)(.*))?$/.exec(token)!;
  if (isNegative || exponent === undefined) subpattern.number += digits;
  else {
    if (exponent === '' || !/[#0]/.test(subpattern.number + digits))
      fail('an E needs a digit before it and a 0 after it');
    if (rest.includes('E') || subpattern.exponent) fail('it has more than one E');
    subpattern.number += digits + rest;
    subpattern.exponent = exponent;
  }
}

function addText(subpattern: Subpattern, token: string, fail: Fail): void {
  if (token === "'") fail('a quote is never closed');
  const power = POWERS.get(token);
  if (power && subpattern.powerOfTen > 0) fail('it has more than one % or ‰');
  subpattern.powerOfTen = power ?? subpattern.powerOfTen;
  const text =
    SYMBOLS.get(token) ?? (token.startsWith("'") ? token.slice(1, -1).replaceAll("''", "'") : token);
  subpattern[subpattern.number === '' ? 'prefix' : 'suffix'] += text;
}

function digitCounts(
  { number, exponent = '' }: Subpattern,
  fail: Fail,
): Omit<NumberLayout, 'positive' | 'negative' | 'powerOfTen'> {
  const [grouped, ...afterPoints] = number.split('.');
  if (afterPoints.length > 1) fail('it has more than one point');
  const hasPoint = afterPoints.length > 0;
  let whole = grouped.replaceAll(',', '');
  let fraction = afterPoints[0] ?? '';
  if (grouped.endsWith(',') || fraction.includes(','))
    fail('a comma must stand before a digit of the whole part');
  if (!/^#*0*$/.test(whole) || !/^0*#*$/.test(fraction)) fail('a # stands between a 0 and the point');
  // Java reads #.## as 0.##, and .## as .0#
  if (hasPoint && !number.includes('0')) {
    if (whole !== '') whole = `${whole.slice(1)}0`;
    else fraction = fraction.replace('#', '0');
  }
  return {
    minIntegerDigits: whole.replaceAll('#', '').length,
    maxIntegerDigits: whole.length,
    minFractionDigits: fraction.replaceAll('#', '').length,
    maxFractionDigits: fraction.length,
    alwaysHasPoint: hasPoint && (whole === '' || fraction === ''),
    groupingSize: grouped.includes(',') ? grouped.length - grouped.lastIndexOf(',') - 1 : 0,
    minExponentDigits: exponent.length,
  };
}
