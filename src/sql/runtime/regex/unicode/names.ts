// The names of characters, for `\N{...}`. UnicodeTables.java describes the table.
import { hasMember, unicodeSet } from '../char-sets';
import { BLOCKS } from './blocks';
import runs from './names.json';

const BY_NAME = new Map<string, number>();
for (const run of runs) {
  const [first, ...entries] = run.split(';');
  let words: string[] = [];
  for (const [i, entry] of entries.entries()) {
    words = [...words.slice(0, Number(entry[0])), ...entry.slice(1).split(' ')];
    BY_NAME.set(words.join(' '), parseInt(first, 16) + i);
  }
}
const NAMED = new Set(BY_NAME.values());

export function codePointNamed(written: string): number | undefined {
  const name = written.trim().toUpperCase();
  return BY_NAME.get(name) ?? numberedCodePoint(name);
}

/** Java calls a character with no name of its own by its block and number: `HANGUL SYLLABLES AC00`. */
function numberedCodePoint(name: string): number | undefined {
  const code = parseInt(name.slice(name.lastIndexOf(' ') + 1), 16);
  const block = BLOCKS.find(({ first, last }) => code >= first && code <= last);
  if (!block || NAMED.has(code) || hasMember(unicodeSet('\\p{Cn}'), code)) return undefined;
  return name === `${block.names[0].replaceAll('_', ' ')} ${code.toString(16).toUpperCase()}`
    ? code
    : undefined;
}
