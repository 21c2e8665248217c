// Chooses the engine for a regular expression of Java's.
import { lazily } from '../../../base/lazily';
import type * as Backtracking from './backtracking/backtracking-regex';
import { parsePattern } from './java-syntax';
import { linearRegex } from './linear-regex';
import type { Regex } from './matches';

// eslint-disable-next-line @typescript-eslint/no-require-imports
const backtracking = lazily(() => require('./backtracking/backtracking-regex') as typeof Backtracking);

/** `onlyTests` promises that only `test` is called, which lets more patterns run in linear time. */
export function compileRegex(text: string, onlyTests = false): Regex {
  const pattern = parsePattern(text);
  return linearRegex(pattern, onlyTests) ?? backtracking().backtrackingRegex(pattern);
}
