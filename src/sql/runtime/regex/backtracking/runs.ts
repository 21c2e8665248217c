// Reading characters of a set, forwards and back.
import { hasMember } from '../char-sets';
import { checkBudget, STEPS_PER_LOOKUP } from './budget';
import { passes } from './char-filter';
import type { Instruction, MatchState } from './program';
import { previousStart, splitsPair, widthOf } from './utf16';

/** The position after the character at `at` if it is a member, or -1. */
export function afterMember(
  { text, count }: MatchState,
  { filter, members }: Instruction,
  at: number,
): number {
  if (at >= text.length) return -1;
  const unit = text.charCodeAt(at);
  if (unit < 128) return filter[unit] === 1 ? at + 1 : -1;
  const code = text.codePointAt(at)!;
  checkBudget((count.steps += members.length > 8 ? STEPS_PER_LOOKUP : 2));
  return hasMember(members, code) ? at + widthOf(code) : -1;
}

/** The position after as many members as there are, up to `max`. It is -1 if there are fewer than `min`. */
export function afterRun(
  state: MatchState,
  run: Instruction,
  start: number,
  min: number,
  max: number,
): number {
  let at = start;
  let read = 0;
  for (; read < max; read++) {
    const after = afterMember(state, run, at);
    if (after < 0) break;
    at = after;
  }
  state.count.steps += read;
  return read < min ? -1 : at;
}

/** The last position from `end` back to `earliest` at which the match may go on after a run, or -1. */
export function shortenedEnd(
  { text, count }: MatchState,
  run: Instruction,
  end: number,
  earliest: number,
): number {
  const { first } = run.next;
  let at = end;
  while (at >= earliest && (!passes(first, text, at) || (at > earliest && splitsPair(text, at)))) at--;
  count.steps += end - at;
  return at < earliest ? -1 : at;
}

/** The position `length` code points before `end`, or the start of the text. */
export function codePointsBack({ text, count }: MatchState, end: number, length: number): number {
  if (length >= end) return 0;
  // Where a look-behind's length has wrapped around, Java looks back only as far as there is text ahead.
  if (length < 0) return Math.max(end - Math.min(Math.max(-length | 0, 0), text.length - end), 0);
  let at = end;
  for (let i = 0; i < length && at > 0; i++) at = previousStart(text, at);
  count.steps += end - at;
  return at;
}
