// The tests of a position that read nothing.
import { lazily } from '../../../../base/lazily';
import { hasMember, unicodeSet } from '../char-sets';
import { LINE_ENDS } from '../named-sets';
import type { Assertion, RareAssertion } from '../pattern-tree';
import { unicodeShorthandSet } from '../unicode/properties';
import { checkBudget, STEPS_PER_LOOKUP } from './budget';
import { isGraphemeBoundary } from './graphemes';
import type { Advance, MatchState } from './program';
import { previousStart } from './utf16';

type Test = (state: MatchState, at: number) => boolean;

const lettersAndDigits = lazily(() => unicodeSet('\\p{L}\\p{Nd}'));
const accents = lazily(() => unicodeSet('\\p{Mn}'));
const unicodeWordCharacters = lazily(() => unicodeShorthandSet('w')!);
const ASCII_WORD = Array.from({ length: 128 }, (_, code) => /\w/.test(String.fromCharCode(code)));

/** A combining accent is part of a word if it follows a letter or a digit. */
function isWordAt({ text, count }: MatchState, at: number): boolean {
  for (let i = at; i >= 0; i--) {
    const code = text.codePointAt(i)!;
    if (code < 128) return ASCII_WORD[code] && (i === at || text[i] !== '_');
    checkBudget((count.steps += 2 * STEPS_PER_LOOKUP));
    if (hasMember(lettersAndDigits(), code)) return true;
    if (!hasMember(accents(), code)) return false;
  }
  return false;
}

function isUnicodeWordAt({ text, count }: MatchState, at: number): boolean {
  const code = text.codePointAt(at)!;
  if (code < 128) return ASCII_WORD[code];
  count.steps += STEPS_PER_LOOKUP;
  return hasMember(unicodeWordCharacters(), code);
}

function boundary(isWord: Test, wanted: boolean): Test {
  return (state, at) => {
    const before = at > 0 && isWord(state, previousStart(state.text, at));
    const after = at < state.text.length && isWord(state, at);
    return (before !== after) === wanted;
  };
}

const isInsideLineBreak = (text: string, at: number): boolean =>
  at > 0 && text[at] === '\n' && text[at - 1] === '\r';

const isLineEnd: Test = ({ text }, at) =>
  at === text.length || (LINE_ENDS.includes(text[at]) && !isInsideLineBreak(text, at));

const isLineStart: Test = ({ text }, at) =>
  at < text.length && (at === 0 || (LINE_ENDS.includes(text[at - 1]) && !isInsideLineBreak(text, at)));

function isLastLineEnd(state: MatchState, at: number): boolean {
  const left = state.text.length - at;
  return left === 2 ? state.text.endsWith('\r\n') : left < 2 && isLineEnd(state, at);
}

const isUnixLineEnd: Test = ({ text }, at) => at === text.length || text[at] === '\n';

function holds(test: Test): Advance {
  return (state, at) => {
    state.count.steps += STEPS_PER_LOOKUP;
    return test(state, at) ? at : -1;
  };
}

export const ASSERTIONS: Record<Assertion | RareAssertion, Advance> = {
  start: (_, at) => (at === 0 ? at : -1),
  end: ({ text }, at) => (at === text.length ? at : -1),
  'previous match end': ({ previousEnd }, at) => (at === previousEnd ? at : -1),
  'last line end': holds(isLastLineEnd),
  'line start': holds(isLineStart),
  'line end': holds(isLineEnd),
  'last unix line end': holds((state, at) => at >= state.text.length - 1 && isUnixLineEnd(state, at)),
  'unix line start': holds(({ text }, at) => at < text.length && (at === 0 || text[at - 1] === '\n')),
  'unix line end': holds(isUnixLineEnd),
  boundary: holds(boundary(isWordAt, true)),
  'no boundary': holds(boundary(isWordAt, false)),
  'unicode boundary': holds(boundary(isUnicodeWordAt, true)),
  'no unicode boundary': holds(boundary(isUnicodeWordAt, false)),
  'grapheme boundary': holds(isGraphemeBoundary),
};
