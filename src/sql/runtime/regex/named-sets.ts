// The sets that Java knows by a letter, as `\d`, or by a name, as `\p{Alpha}`.
import { complement, charSetOf, unicodeProperty, type CharSet } from './char-sets';

export const LINE_ENDS = '\n\r\x85\u2028\u2029';

const SHORTHANDS = new Map([
  ['d', '0-9'],
  ['s', ' \t-\r'],
  ['w', 'a-zA-Z0-9_'],
  ['h', ' \t\xa0\u1680\u180e\u2000-\u200a\u202f\u205f\u3000'],
  ['v', '\n-\r\x85\u2028\u2029'],
]);

export function shorthandSet(letter: string): CharSet | undefined {
  const members = SHORTHANDS.get(letter.toLowerCase());
  if (!members) return undefined;
  return SHORTHANDS.has(letter) ? charSetOf(members) : complement(charSetOf(members));
}

const POSIX = new Map(
  Object.entries({
    Lower: 'a-z',
    Upper: 'A-Z',
    ASCII: '\0-\x7f',
    Alpha: 'a-zA-Z',
    Digit: '0-9',
    Alnum: 'a-zA-Z0-9',
    Punct: '!-/:-@[-`{-~',
    Graph: '!-~',
    Print: ' -~',
    Blank: ' \t',
    Cntrl: '\0-\x1f\x7f',
    XDigit: '0-9a-fA-F',
    Space: ' \t-\r',
  }),
);

const BINARY_PROPERTIES = new Map(
  Object.entries({
    IsAlphabetic: 'Alphabetic',
    IsLetter: 'L',
    IsDigit: 'Nd',
    IsPunctuation: 'P',
    IsControl: 'Cc',
    IsWhite_Space: 'White_Space',
    IsIdeographic: 'Ideographic',
  }),
);

/** Undefined for a name that is unknown, or not supported. */
export function propertySet(name: string, ignoresCase: boolean): CharSet | undefined {
  const posix = POSIX.get(ignoresCase && (name === 'Lower' || name === 'Upper') ? 'Alpha' : name);
  if (posix) return charSetOf(posix);
  const category = /^(?:Is|gc=|general_category=)?([A-Z][a-z]?)$/.exec(name)?.[1];
  if (category) return unicodeProperty(ignoresCase && /^L[ult]$/.test(category) ? 'LC' : category);
  const binary = BINARY_PROPERTIES.get(name);
  if (binary) return unicodeProperty(binary);
  const script = /^(?:Is|sc=|script=)(\w+)$/.exec(name)?.[1].toLowerCase();
  return script
    ? unicodeProperty(`Script=${script.replace(/(?<=^|_)./g, (first) => first.toUpperCase())}`)
    : undefined;
}
