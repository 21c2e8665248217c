// Title case, which JavaScript lacks, and masking by the kind of character.
import { lazily } from '../../base/lazily';

/** Title-case letters such as ǅ, keyed by their lower case. All of them lie below U+2000. */
const titleLetters = lazily(() => {
  const candidates = Array.from({ length: 0x2000 }, (_, code) => String.fromCharCode(code));
  const titles = candidates.filter((letter) => /\p{Lt}/u.test(letter));
  return new Map(titles.map((letter) => [letter.toLowerCase(), letter]));
});

function titleCase(letter: string): string {
  if (letter < '\x80') return letter.toUpperCase();
  if (!/\p{Changes_When_Titlecased}/u.test(letter)) return letter;
  // In a ligature, only the first letter becomes a capital. A Greek iota subscript stays a subscript.
  const [, first, rest] = /^(\P{Lu}*.?)(.*)$/u.exec(letter.toUpperCase())!;
  return titleLetters().get(letter.toLowerCase()) ?? first + rest.replace('Ι', '\u0345').toLowerCase();
}

export function initcap(text: string): string {
  const words = text.split(' ').map((word) => {
    const [first = ''] = word;
    return titleCase(first) + word.toLowerCase().slice(first.toLowerCase().length);
  });
  return words.join(' ');
}

type MaskCharacter = string | null;

const KINDS = [/\p{Lu}/u, /\p{Ll}/u, /\p{Nd}/u, /./s];
const kindOf = (character: string): number => KINDS.findIndex((kind) => kind.test(character));
const asciiKinds = lazily(() => Array.from({ length: 128 }, (_, code) => kindOf(String.fromCharCode(code))));

export function mask(
  text: string | null,
  upper: MaskCharacter = 'X',
  lower: MaskCharacter = 'x',
  digit: MaskCharacter = 'n',
  other: MaskCharacter = null,
): string | null {
  if (text === null) return null;
  const replacements = [upper, lower, digit, other];
  const known = asciiKinds();
  let masked = '';
  for (const character of text)
    masked += replacements[known[character.charCodeAt(0)] ?? kindOf(character)] ?? character;
  return masked;
}
