// Sets of code points. RE2 gets every class as explicit ranges, since its named classes differ from Java's.
import { getOrAdd } from '../../../base/collections';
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

const properties = new Map<string, CharSet>();

/** The members of a JavaScript class such as `\p{L}`. */
function membersOf(pattern: RegExp): CharSet {
  const ranges: [number, number][] = [];
  for (let code = 0; code <= LAST_CODE_POINT; code++) {
    if (!pattern.test(String.fromCodePoint(code))) continue;
    const previous = ranges.at(-1);
    if (previous?.[1] === code - 1) previous[1] = code;
    else ranges.push([code, code]);
  }
  return ranges;
}

/** The code points with a Unicode property, named as in JavaScript. Undefined for an unknown name. */
export function unicodeProperty(name: string): CharSet | undefined {
  try {
    return getOrAdd(properties, name, () => membersOf(new RegExp(`\\p{${name}}`, 'u')));
  } catch {
    return undefined;
  }
}

/** A code point's upper case, and the lower case of that. As in Java, each is a single code point. */
function casesOf(code: number): [upper: number, folded: number] {
  const [upper, more] = String.fromCodePoint(code).toUpperCase();
  const simple = more ? String.fromCodePoint(code) : upper;
  return [simple.codePointAt(0)!, simple.toLowerCase().codePointAt(0)!];
}

const casedLetters = lazily(() =>
  unicodeProperty('Changes_When_Casemapped')!.flatMap(([first, last]) =>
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
