// Sets of code points. RE2 gets every class as explicit ranges, since its named classes differ from Java's.
import { getOrAdd, range } from '../../../base/collections';
import { lazily } from '../../../base/lazily';

/** Sorted ranges that do not touch, with both ends included. */
export type CharSet = readonly (readonly [first: number, last: number])[];

export const LAST_CODE_POINT = 0x10ffff;
export const SURROGATES: CharSet = [[0xd800, 0xdfff]];

export function union(sets: readonly CharSet[]): CharSet {
  const merged: [number, number][] = [];
  for (const [first, last] of sets.flat().sort((a, b) => a[0] - b[0])) {
    const previous = merged.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged;
}

export function complement(set: CharSet): CharSet {
  const starts = [0, ...set.map(([, last]) => last + 1)];
  const gaps = starts.map((start, i) => [start, i < set.length ? set[i][0] - 1 : LAST_CODE_POINT] as const);
  return gaps.filter(([first, last]) => first <= last);
}

export function intersection(sets: readonly CharSet[]): CharSet {
  return complement(union(sets.map(complement)));
}

export function hasMember(set: CharSet, code: number): boolean {
  let low = 0;
  let high = set.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (code > set[middle][1]) low = middle + 1;
    else high = middle;
  }
  return low < set.length && code >= set[low][0];
}

function single(code: number): CharSet {
  return [[code, code]];
}

/** Parses characters and ranges, as in `a-z_`. */
export function charSetOf(members: string): CharSet {
  const ranges = [...members.matchAll(/(.)(?:-(.))?/gs)];
  return union(ranges.map(([, first, last = first]) => [[first.charCodeAt(0), last.charCodeAt(0)]]));
}

const ASCII_LETTERS = charSetOf('A-Za-z');

/** Adds the other case of each ASCII letter. In Java, `(?i)` affects only those. */
export function inEitherAsciiCase(set: CharSet): CharSet {
  const letters = intersection([set, ASCII_LETTERS]);
  return union([set, letters.map(([first, last]) => [first ^ 0x20, last ^ 0x20])]);
}

/** Runs of code points as text. The surrogates are in two runs of their own, so that they make no pairs. */
const allCodePoints = lazily(() => {
  const starts = [0, 0xd800, 0xdc00, 0xe000, 0x10000, LAST_CODE_POINT + 1];
  return starts.slice(1).map((end, i) => {
    const pieces: string[] = [];
    for (let first = starts[i]; first < end; first += 1024)
      pieces.push(String.fromCodePoint(...range(1024).map((offset) => first + offset)));
    return pieces.join('');
  });
});

function membersOf(runs: RegExp): CharSet {
  const found = allCodePoints().flatMap((text) => text.match(runs) ?? []);
  return union(
    found.map((run) => {
      const first = run.codePointAt(0)!;
      return [[first, first + run.length / (first > 0xffff ? 2 : 1) - 1]];
    }),
  );
}

const unicodeSets = new Map<string, CharSet>();

/** The members of a JavaScript class, given without its brackets, such as `\p{L}_`. */
export function unicodeSet(members: string): CharSet {
  return getOrAdd(unicodeSets, members, () => membersOf(new RegExp(`[${members}]{1,4096}`, 'gu')));
}

/** A code point's upper case, and the lower case of that. As in Java, each is a single code point. */
export function casesOf(code: number): [upper: number, folded: number] {
  const [upper, more] = String.fromCodePoint(code).toUpperCase();
  const simple = more ? String.fromCodePoint(code) : upper;
  return [simple.codePointAt(0)!, simple.toLowerCase().codePointAt(0)!];
}

const casedLetters = lazily(() =>
  unicodeSet('\\p{Changes_When_Casemapped}').flatMap(([first, last]) =>
    Array.from({ length: last - first + 1 }, (_, i) => [first + i, ...casesOf(first + i)]),
  ),
);

/** What the range matches under `(?iu)`. Without `last`, it is the single character `first`. */
export function inAnyCase(first: number, last?: number): CharSet {
  const folded = casesOf(first)[1];
  const matching = casedLetters().filter((cases) =>
    last === undefined ? cases[2] === folded : cases.some((code) => code >= first && code <= last),
  );
  return union([[[first, last ?? first]], ...matching.map(([code]) => single(code))]);
}
