// A regular expression that RE2 cannot run. It backtracks as Java does, within a budget.
import type { Matches, Engine, StepCount } from '../engine';
import type { Pattern } from '../pattern-tree';
import { checkBudget, STEPS_PER_ALLOCATION } from './budget';
import { passes } from './char-filter';
import { compileProgram } from './compiler';
import { Matcher } from './matcher';
import type { Program } from './program';
import { afterRun } from './runs';
import { splitsPair } from './utf16';

export function backtrackingRegex(pattern: Pattern): Engine {
  const program = compileProgram(pattern);
  const matchesIn = (text: string, count: StepCount = { steps: 0 }): Matches =>
    new Search(program, new Matcher(program, text, count));
  return {
    test: (text) => matchesIn(text).find(),
    matchesIn,
  };
}

class Search implements Matches {
  private from = 0;

  constructor(
    private readonly program: Program,
    private readonly matcher: Matcher,
  ) {}

  find(): boolean {
    const { matcher } = this;
    const { text, registers, count } = matcher;
    const { start: entry, groupCount, isAnchored, leadingRun } = this.program;
    registers.fill(-1, 0, 2 * (groupCount + 1));
    checkBudget((count.steps += STEPS_PER_ALLOCATION + groupCount));
    const lastStart = isAnchored ? 0 : text.length;
    for (let start = this.from; start <= lastStart; start++) {
      count.steps++;
      if (!passes(entry.first, text, start) || splitsPair(text, start)) continue;
      const end = matcher.matchAt(start);
      if (end >= 0) return this.found(start, end);
      if (leadingRun) start = afterRun(matcher, leadingRun, start, 0, leadingRun.max);
    }
    this.from = text.length + 1;
    return false;
  }

  start(): number {
    return this.matcher.registers[0];
  }

  end(): number {
    return this.matcher.registers[1];
  }

  group(index: number): string | null {
    const { text, registers } = this.matcher;
    const start = registers[2 * index];
    if (start < 0) return null;
    const end = registers[2 * index + 1];
    // A look-behind can capture half of a surrogate pair, which Spark writes as a question mark.
    return start < end && splitsPair(text, start) ? `?${text.slice(start + 1, end)}` : text.slice(start, end);
  }

  private found(start: number, end: number): true {
    const { matcher } = this;
    matcher.registers[0] = start;
    matcher.registers[1] = end;
    matcher.previousEnd = end;
    this.from = end > start ? end : end + 1;
    return true;
  }
}
