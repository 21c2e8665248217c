// The sets that Java knows by a letter, such as `\d`.
import { charSetOf, type CharSet } from './char-sets';

export const LINE_ENDS = '\n\r\x85\u2028\u2029';

const SHORTHANDS: Record<string, string> = {
  d: '0-9',
  s: ' \t-\r',
  w: 'a-zA-Z0-9_',
  h: ' \t\xa0\u1680\u180e\u2000-\u200a\u202f\u205f\u3000',
  v: '\n-\r\x85\u2028\u2029',
};

export function shorthandSet(letter: string): CharSet {
  return charSetOf(SHORTHANDS[letter]);
}
