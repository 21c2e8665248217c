// A regular expression of Java's. It runs in linear time where that gives Java's answers, and otherwise backtracks.
import { lazily } from '../../../base/lazily';
import type * as Backtracking from './backtracking/backtracking-regex';
import type { Engine, Matches, StepCount } from './engine';
import type * as Syntax from './java-syntax';
import type * as Linear from './linear-regex';

/* eslint-disable @typescript-eslint/no-require-imports */
const syntax = lazily(() => require('./java-syntax') as typeof Syntax);
const linear = lazily(() => require('./linear-regex') as typeof Linear);
const backtracking = lazily(() => require('./backtracking/backtracking-regex') as typeof Backtracking);
/* eslint-enable @typescript-eslint/no-require-imports */

export class Regex {
  readonly groupCount: number;
  readonly groupNames: ReadonlyMap<string, number>;
  private readonly engine: Engine;

  /** `onlyTests` promises that only `test` is called, which lets more patterns run in linear time. */
  constructor(text: string, onlyTests = false) {
    const pattern = syntax().parsePattern(text);
    this.groupCount = pattern.groupCount;
    this.groupNames = pattern.groupNames;
    this.engine = linear().linearRegex(pattern, onlyTests) ?? backtracking().backtrackingRegex(pattern);
  }

  test(text: string): boolean {
    return this.engine.test(text);
  }

  matchesIn(text: string, count?: StepCount): Matches {
    return this.engine.matchesIn(text, count);
  }
}
