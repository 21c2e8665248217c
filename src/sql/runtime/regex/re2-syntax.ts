// Writes character sets and assertions for RE2. Java's $ also matches before a final line break, and its \b
// knows all alphabets; RE2's do neither. Where that matters, a mark is inserted between the characters of the
// text, with one bit for each assertion that holds there. Marks are lone surrogates, which no value contains.
import { complement, intersection, SURROGATES, type CharSet } from './char-sets';
import { LINE_ENDS } from './named-sets';
import type { Assertion } from './pattern-tree';

/** How character sets and assertions are written in the RE2 pattern. */
export interface TargetSyntax {
  set(members: CharSet): string;
  assertion(kind: Assertion): string;
}

const hex = (code: number): string => `\\x{${code.toString(16)}}`;

function setSource(members: CharSet): string {
  const ranges = intersection([members, complement(SURROGATES)]);
  if (ranges.length === 0) return '[^\\x00-\\x{10ffff}]';
  return `[${ranges.map(([first, last]) => (first === last ? hex(first) : `${hex(first)}-${hex(last)}`)).join('')}]`;
}

const PLAIN_ASSERTIONS: Record<Assertion, string> = {
  start: '\\A',
  end: '\\z',
  'last line end': '\\z',
  'line start': '\\A',
  'line end': '\\z',
  boundary: '\\b',
  'no boundary': '\\B',
};

export const PLAIN: TargetSyntax = { set: setSource, assertion: (kind) => PLAIN_ASSERTIONS[kind] };

/** Matches the texts on which RE2's own assertions would differ from Java's. */
export function textsNeedingMarks(used: ReadonlySet<Assertion>): RegExp | undefined {
  const signs = [
    used.has('last line end') && `[${LINE_ENDS}]$`,
    (used.has('line start') || used.has('line end')) && `^$|[${LINE_ENDS}]`,
    (used.has('boundary') || used.has('no boundary')) && '[^\\0-\\x7f]',
  ].filter(Boolean);
  return signs.length > 0 ? new RegExp(signs.join('|')) : undefined;
}

const FIRST_MARK = 0xdc00;
const MARK_COUNT = 64;
const BITS = { start: 1, end: 2, 'last line end': 4, 'line start': 8, 'line end': 16, boundary: 32 };

export const ANY_MARK = `[${hex(FIRST_MARK)}-${hex(FIRST_MARK + MARK_COUNT - 1)}]`;

/** A character set also consumes the mark that follows, so an assertion is a look-behind at that mark. */
export const MARKED: TargetSyntax = {
  set: (members) => setSource(members) + ANY_MARK,
  assertion(kind) {
    const holds = (bits: number): boolean =>
      kind === 'no boundary' ? !(bits & BITS.boundary) : !!(bits & BITS[kind]);
    const marks = [...Array(MARK_COUNT).keys()].filter(holds);
    return `(?<=[${marks.map((bits) => hex(FIRST_MARK + bits)).join('')}])`;
  },
};

export interface MarkedText {
  readonly text: string;
  /** For the offset after each mark, the offset in the original. */
  readonly origins: Int32Array;
}

export function withMarks(original: string): MarkedText {
  const origins = new Int32Array(2 * original.length + 2);
  const lastLineEnd = original.length - (original.endsWith('\r\n') ? 2 : 1);
  let text = '';
  let offset = 0;
  let previous = '';
  let afterWord = false;
  let afterLetter = false;
  for (const next of [...original, '']) {
    // A combining accent is part of a word if it follows a letter or a digit.
    const isLetter: boolean = /[\p{L}\p{Nd}]/u.test(next) || (afterLetter && /\p{Mn}/u.test(next));
    const isWord = isLetter || next === '_';
    const bits =
      lineBits(previous, next, offset === lastLineEnd) | (isWord !== afterWord ? BITS.boundary : 0);
    origins[text.length + 1] = offset;
    text += String.fromCharCode(FIRST_MARK + bits) + next;
    offset += next.length;
    previous = next;
    afterWord = isWord;
    afterLetter = isLetter && next.length === 1;
  }
  return { text, origins };
}

function lineBits(previous: string, next: string, isLast: boolean): number {
  const start = previous === '' ? BITS.start : 0;
  if (next === '') return start | BITS.end | BITS['line end'] | BITS['last line end'];
  if (previous === '\r' && next === '\n') return 0;
  const lineStart = previous === '' || LINE_ENDS.includes(previous) ? BITS['line start'] : 0;
  if (!LINE_ENDS.includes(next)) return start | lineStart;
  return start | lineStart | BITS['line end'] | (isLast ? BITS['last line end'] : 0);
}
