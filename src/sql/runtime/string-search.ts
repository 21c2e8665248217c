// Finding one string in another, and measuring how alike two are.
import { distance } from 'fastest-levenshtein';
import { failData } from '../../base/errors';
import { checkSteps } from './limits';
import { characterCount, countBefore, hasSurrogates, offsetAfter } from './strings';

/** The position of `part`, counted from 1, or 0 if it does not occur. */
export function locate(part: string, text: string, start = 1): number {
  if (start < 1) return 0;
  if (part === '') return 1;
  const found = text.indexOf(part, offsetAfter(text, start - 1));
  return found < 0 ? 0 : countBefore(text, found) + 1;
}

/** The offset of the `count`th occurrence from `from` on, or backwards from there; -1 where there is none. */
function nthOffset(text: string, part: string, from: number, count: number, backwards: boolean): number {
  // Occurrences may overlap, so the worst case compares the whole of `part` at each one.
  checkSteps(Math.min(backwards ? Infinity : count, text.length) * part.length, 'the search');
  const step = backwards ? -1 : 1;
  let found = from - step;
  for (let left = count; left > 0; left--) {
    if (found + step < 0) return -1;
    found = backwards ? text.lastIndexOf(part, found + step) : text.indexOf(part, found + step);
    if (found < 0) return -1;
  }
  return found;
}

/** A negative `start` counts from the end, and searches backwards. */
export function positionOf(text: string, part: string, start = 1, occurrence = 1): number {
  if (occurrence <= 0)
    failData('INVALID_PARAMETER_VALUE', `the occurrence must be positive, not ${occurrence}`);
  if (part === '') return 1;
  if (start === 0) return 0;
  const skipped = start > 0 ? start - 1 : characterCount(text) + start;
  const found = skipped < 0 ? -1 : nthOffset(text, part, offsetAfter(text, skipped), occurrence, start < 0);
  return found < 0 ? 0 : countBefore(text, found) + 1;
}

export function substringIndex(text: string, delimiter: string, count: number): string {
  if (delimiter === '' || count === 0) return '';
  const found = nthOffset(text, delimiter, count > 0 ? 0 : text.length, Math.abs(count), count < 0);
  return found < 0 ? text : count > 0 ? text.slice(0, found) : text.slice(found + delimiter.length);
}

export function splitPart(text: string, delimiter: string, part: number): string {
  if (part === 0) failData('INVALID_INDEX_OF_ZERO', 'parts count from 1, or from -1 at the end');
  if (delimiter === '') return Math.abs(part) === 1 ? text : '';
  if (part < 0) return text.split(delimiter).at(part) ?? '';
  let start = 0;
  for (let left = part - 1; left > 0; left--) {
    const found = text.indexOf(delimiter, start);
    if (found < 0) return '';
    start = found + delimiter.length;
  }
  const end = text.indexOf(delimiter, start);
  return end < 0 ? text.slice(start) : text.slice(start, end);
}

export function levenshtein(a: string, b: string, threshold = Infinity): number {
  checkSteps(a.length * b.length, 'levenshtein');
  const edits = hasSurrogates(a) || hasSurrogates(b) ? distance(...inSingleUnits(a, b)) : distance(a, b);
  return edits <= threshold ? edits : -1;
}

/**
 * The library compares UTF-16 units, so each character is recoded as one unit. Characters that the shorter
 * text lacks can never match, and all become 0.
 */
function inSingleUnits(a: string, b: string): [string, string] {
  const shorter = new Set(a.length < b.length ? a : b);
  const units = new Map([...shorter].map((character, i) => [character, String.fromCharCode(i + 1)]));
  const recode = (text: string): string =>
    Array.from(text, (character) => units.get(character) ?? '\0').join('');
  return [recode(a), recode(b)];
}

/** The letters for the Soundex digits 1 to 6. A vowel separates two equal digits, but H and W do not. */
const SOUNDS = ['BFPV', 'CGJKQSXZ', 'DT', 'L', 'MN', 'R'];

export function soundex(text: string): string {
  if (!/^[a-z]/i.test(text)) return text;
  const letters = text.replace(/[^a-z]/gi, ' ').toUpperCase();
  const soundOf = (letter: string): number => SOUNDS.findIndex((group) => group.includes(letter)) + 1;
  let code = letters[0];
  let previous = soundOf(code);
  for (let at = 1; at < letters.length && code.length < 4; at++) {
    if ('HW'.includes(letters[at])) continue;
    const sound = soundOf(letters[at]);
    if (sound !== 0 && sound !== previous) code += sound;
    previous = sound;
  }
  return code.padEnd(4, '0');
}

export function passesLuhn(text: string): boolean {
  if (!/^\d+$/.test(text)) return false;
  let sum = 0;
  for (let fromEnd = 0; fromEnd < text.length; fromEnd++) {
    const weighted = Number(text[text.length - 1 - fromEnd]) * (1 + (fromEnd % 2));
    sum += weighted > 9 ? weighted - 9 : weighted;
  }
  return sum % 10 === 0;
}
