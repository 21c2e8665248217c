// Extended grapheme clusters, by the rules of Unicode Standard Annex #29 up to Unicode 15.0, as in Java 17 and 21.
// Intl.Segmenter has later rules, which join Indic consonants, and its work could not be counted.
import { lazily } from '../../../../base/lazily';
import { hasMember, LAST_CODE_POINT, type CharSet } from '../char-sets';
import { checkBudget, STEPS_PER_LOOKUP } from './budget';
import type { Advance, MatchState } from './program';
import { previousStart, splitsPair, widthOf } from './utf16';

/** A character is of the first kind that it matches. From `leading` to `syllable`, they are Hangul. */
const KINDS = Object.entries({
  joiner: /\u200d/u,
  extend: /[\p{Grapheme_Extend}\p{Emoji_Modifier}]/u,
  prepend:
    /[\u0600-\u0605\u06dd\u070f\u0890\u0891\u08e2\u0d4e\u{110bd}\u{110cd}\u{111c2}\u{111c3}\u{1193f}\u{11941}\u{11a3a}\u{11a84}-\u{11a89}\u{11d46}]/u,
  control: /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]|(?=\p{Cn})\p{Default_Ignorable_Code_Point}/u,
  spacingMark:
    /(?!\u102b|\u102c|\u1038|[\u1062-\u1064]|[\u1067-\u106d]|\u1083|[\u1087-\u108c]|\u108f|[\u109a-\u109c]|\u1a61|\u1a63|\u1a64|\uaa7b|\uaa7d)[\p{Mc}\u0e33\u0eb3]/u,
  flag: /\p{Regional_Indicator}/u,
  picture: /\p{Extended_Pictographic}/u,
  leading: /[\u1100-\u115f\ua960-\ua97c]/u,
  vowel: /[\u1160-\u11a7\ud7b0-\ud7c6]/u,
  trailing: /[\u11a8-\u11ff\ud7cb-\ud7fb]/u,
  syllable: /[\uac00-\ud7a3]/u,
  other: /./su,
}) as [Kind, RegExp][];

type Kind =
  | ('joiner' | 'extend' | 'prepend' | 'control' | 'spacingMark' | 'flag' | 'picture' | 'other')
  | ('leading' | 'vowel' | 'trailing' | 'syllable');

/** These join whatever is before them. In Java any of them may stand between an emoji and its joiner. */
const MARKS: readonly Kind[] = ['extend', 'joiner', 'spacingMark'];

const STEPS_PER_NORMALIZATION = 100;
/** No character decomposes into more. */
const MAX_COMPOSED = 4;

/** For each code point met so far, one more than the index of its kind. */
const knownKinds = lazily(() => new Uint8Array(LAST_CODE_POINT + 1));

function kindAt({ text, count }: MatchState, at: number): Kind {
  const code = text.codePointAt(at)!;
  const known = knownKinds();
  known[code] ||= 1 + KINDS.findIndex(([, members]) => members.test(String.fromCodePoint(code)));
  checkBudget((count.steps += STEPS_PER_LOOKUP));
  return KINDS[known[code] - 1][0];
}

/** Whether the character at `at` joins the one before it. The rules look no further back than `start`. */
function joins(state: MatchState, at: number, start: number): boolean {
  const { text } = state;
  const previous = previousStart(text, at);
  const before = kindAt(state, previous);
  const after = kindAt(state, at);
  if (before === 'control' || after === 'control') return text.startsWith('\r\n', previous);
  if (MARKS.includes(after) || before === 'prepend') return true;
  switch (before) {
    case 'leading':
      return after === 'leading' || after === 'vowel' || after === 'syllable';
    case 'vowel':
      return after === 'vowel' || after === 'trailing';
    case 'syllable':
      // Every 28th syllable has no trailing consonant, and so may take another vowel.
      return after === 'trailing' || (after === 'vowel' && (text.charCodeAt(previous) - 0xac00) % 28 === 0);
    case 'trailing':
      return after === 'trailing';
    case 'flag':
      // Each half of a flag is two UTF-16 units.
      return after === 'flag' && (at - runStart(state, at, start, ['flag'])) % 4 !== 0;
    case 'joiner': {
      if (after !== 'picture') return false;
      const extended = runStart(state, previous, start, MARKS);
      return extended > start && kindAt(state, previousStart(text, extended)) === 'picture';
    }
    default:
      return false;
  }
}

/** Where the characters of these kinds that end at `end` begin. */
function runStart(state: MatchState, end: number, limit: number, kinds: readonly Kind[]): number {
  let at = end;
  while (at > limit && kinds.includes(kindAt(state, previousStart(state.text, at))))
    at = previousStart(state.text, at);
  return at;
}

export function isGraphemeBoundary(state: MatchState, at: number): boolean {
  return at === 0 || at === state.text.length || !(splitsPair(state.text, at) || joins(state, at, 0));
}

/** `\X` */
export function graphemeEnd(state: MatchState, start: number): number {
  const { text } = state;
  if (start === text.length) return -1;
  let at = start;
  do at += widthOf(text.codePointAt(at)!);
  while (at < text.length && joins(state, at, start));
  return at;
}

/**
 * The ways in which a class matches under the flag c, longest first: the start of a cluster composes to a
 * member, or a member is a cluster by itself.
 */
export function composedCharacters(members: CharSet): Advance[] {
  return Array.from({ length: MAX_COMPOSED }, (_, i) => (state, start) => {
    const { text } = state;
    const length = MAX_COMPOSED - i;
    const clusterEnd = graphemeEnd(state, start);
    let end = start;
    for (let read = 0; read < length; read++) {
      if (end >= clusterEnd) return -1;
      end += widthOf(text.codePointAt(end)!);
    }
    if (length === 1) return end === clusterEnd && hasMember(members, text.codePointAt(start)!) ? end : -1;
    state.count.steps += STEPS_PER_NORMALIZATION;
    const composed = text.slice(start, end).normalize('NFC');
    const code = composed.codePointAt(0)!;
    return composed.length === widthOf(code) && hasMember(members, code) ? end : -1;
  });
}
