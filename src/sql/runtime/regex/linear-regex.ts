// A regular expression of Java's, run by re2js in time linear in the text.
import type { RE2JS } from 're2js';
import { failData } from '../../../base/errors';
import { lazily } from '../../../base/lazily';
import { regexLibrary } from '../libraries';
import { checkSteps, MAX_STEPS } from '../limits';
import { widthAt } from '../strings';
import type { Matches, Engine } from './engine';
import type { Pattern } from './pattern-tree';
import { ANY_MARK, MARKED, PLAIN, textsNeedingMarks, withMarks } from './re2-syntax';
import { Translation } from './re2-translation';

const MAX_PROGRAM_SIZE = 20_000;
/** Finding all matches can take quadratic time: in a run of a's, each search for `a*b|a` reads to the end. */
const MAX_SEARCH_MILLIS = 2000;

/** Undefined for a pattern that needs backtracking, or is too large for RE2. */
export function linearRegex(pattern: Pattern, onlyTests: boolean): Engine | undefined {
  const translation = new Translation(pattern.root, PLAIN);
  if (translation.repeatsEmptyGroup && !onlyTests) return undefined;
  const plain = compile(translation);
  if (!plain || plain.programSize() > MAX_PROGRAM_SIZE) return undefined;
  return new LinearRegex(pattern, plain, textsNeedingMarks(translation.assertions));
}

class LinearRegex implements Engine {
  private readonly marked: () => RE2JS;

  constructor(
    { root }: Pattern,
    private readonly plain: RE2JS,
    private readonly needsMarks?: RegExp,
  ) {
    this.marked = lazily(
      () =>
        compile(new Translation(root, MARKED), ANY_MARK) ??
        failData('UNSUPPORTED_FEATURE', 'the regular expression has too many parts for this value'),
    );
  }

  test(text: string): boolean {
    this.checkSize(text);
    return this.needsMarks?.test(text) ? this.marked().test(withMarks(text).text) : this.plain.test(text);
  }

  matchesIn(text: string): Matches {
    const steps = this.checkSize(text);
    const matches = this.needsMarks?.test(text)
      ? markedMatches(this.marked(), text)
      : this.plain.matcher(text);
    return steps * text.length <= MAX_STEPS ? matches : withDeadline(matches, steps);
  }

  private checkSize(text: string): number {
    const steps = this.plain.programSize() * text.length;
    checkSteps(steps, 'the regular expression');
    return steps;
  }
}

function compile({ source, needsBacktracking }: Translation, firstMark = ''): RE2JS | undefined {
  if (needsBacktracking) return undefined;
  const { RE2JS, RE2JSException } = regexLibrary();
  try {
    return RE2JS.compile(`${firstMark}(?:${source})`, firstMark ? RE2JS.LOOKBEHINDS : 0);
  } catch (error) {
    // It has too many parts, or nested counts that multiply to over 1,000.
    if (error instanceof RE2JSException) return undefined;
    throw error;
  }
}

/** A match runs from the mark before its first character to the mark after its last. */
function markedMatches(program: RE2JS, original: string): Matches {
  const { text, origins } = withMarks(original);
  const matcher = program.matcher(text);
  let from = 0;
  const start = (group = 0): number => origins[matcher.start(group) + (group === 0 ? 1 : 0)];
  return {
    find() {
      if (from > text.length || !matcher.find(from)) return false;
      const end = matcher.end();
      from = end - matcher.start() > 1 ? end - 1 : end + widthAt(text, end);
      return true;
    },
    start,
    end: () => origins[matcher.end()],
    group: (index) =>
      matcher.start(index) < 0 ? null : original.slice(start(index), origins[matcher.end(index)]),
  };
}

/** Fails a search that is past the deadline, but only once the limit on steps may have been passed too. */
function withDeadline(matches: Matches, stepsPerSearch: number): Matches {
  const deadline = performance.now() + MAX_SEARCH_MILLIS;
  let steps = 0;
  return {
    find() {
      if ((steps += stepsPerSearch) <= MAX_STEPS || performance.now() < deadline) return matches.find();
      return failData(
        'VALUE_TOO_LARGE',
        `finding every match in this value takes over ${MAX_SEARCH_MILLIS} ms`,
      );
    },
    start: () => matches.start(),
    end: () => matches.end(),
    group: (index) => matches.group(index),
  };
}
