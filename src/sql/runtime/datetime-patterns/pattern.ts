// Parses a datetime pattern into a list of parts. Spark's patterns are Java's, without some of the letters.
import { failData, quote } from '../../../base/errors';
import { partFor, type NumberPart, type PatternPart } from './letters';

export type PatternUse = 'format' | 'format-time' | 'parse' | 'parse-local';

/** A pattern can come from a record, so its length needs a limit. */
export const MAX_PATTERN_LENGTH = 1000;

export function readPattern(pattern: string, use: PatternUse): PatternPart[] {
  if (pattern.length > MAX_PATTERN_LENGTH) {
    failData('INVALID_DATETIME_PATTERN', `a pattern has at most ${MAX_PATTERN_LENGTH} characters`);
  }
  const sections = pattern.split("'");
  const unquoted = outsideQuotes(sections).join(' ');
  const refuse = (problem: string): never =>
    failData(refusalCode(sections, use), `${quote(pattern)} is not a datetime pattern: ${problem}`);

  const weekBased = WEEK_BASED.exec(unquoted)?.[0];
  if (weekBased) refuse(`Spark no longer takes ${weekBased}, which counts in weeks; the year is y`);
  const formatOnly = isParsing(use) && FORMAT_ONLY.exec(unquoted)?.[0];
  if (formatOnly) refuse(`${formatOnly} can be written, but not read`);

  const style = { hasEra: unquoted.includes('G'), parsing: isParsing(use) };
  const root: PatternPart[] = [];
  const open = [root];
  const tokens =
    style.parsing && pattern.includes('S') ? looseTokens(sections) : (pattern.match(TOKEN) ?? []);
  for (const token of tokens) {
    const parts = open[open.length - 1];
    if (token === '[') {
      const inner: PatternPart[] = [];
      parts.push({ kind: 'optional', parts: inner });
      open.push(inner);
    } else if (token === ']') {
      if (open.pop() === root) refuse('a ] has no [ before it');
    } else if (/^[a-z]/i.test(token)) {
      parts.push(partFor(token[0], token.length, style) ?? refuse(`${token} has no meaning`));
    } else {
      if (token === "'") refuse('a quote is never closed');
      if ('{}#'.includes(token)) refuse(`${token} must stand in quotes`);
      parts.push({ kind: 'literal', text: token[0] === "'" ? unquote(token) : token });
    }
  }
  return root;
}

function isParsing(use: PatternUse): boolean {
  return use === 'parse' || use === 'parse-local';
}

const WEEK_BASED = /[YWwuec]/;
const FORMAT_ONLY = /[EFqQ]/;
/** Letters and lengths that Java accepts and Spark does not. */
const BANNED = /[ABnNp]|([GMLEQq])\1{4}|y{7}/;
/** What Spark 2 did not accept either. */
const NEVER_VALID = /(?![GyMdkHmsSEDFwWahKzZYuXL])[a-zA-Z]|XXXX/;
const TOKEN = /([a-zA-Z])\1*|'(?:[^']|'')*'(?!')|[^]/g;

function outsideQuotes(sections: readonly string[]): string[] {
  return sections.filter((_, i) => i % 2 === 0);
}

function unquote(token: string): string {
  return token.slice(1, -1).replaceAll("''", "'") || "'";
}

/** When parsing by a pattern that has an S, Spark accepts a quote that is never closed. */
function looseTokens(sections: readonly string[]): string[] {
  const used = sections.slice(0, sections.findLastIndex((section) => section !== '') + 1);
  return used.flatMap((section, i) => {
    const quoted = i % 2 === 1 || (i > 0 && section === '');
    return quoted ? [`'${section}'`] : (section.match(TOKEN) ?? []);
  });
}

/** Spark reports a different error for a pattern that Spark 2 accepted, or that has week-based letters. */
function refusalCode(sections: readonly string[], use: PatternUse): string {
  const runs = outsideQuotes(sections);
  const onceValid = sections.length % 2 === 1 && !runs.some((run) => NEVER_VALID.test(run));
  const isBanned = (run: string): boolean =>
    WEEK_BASED.test(run) || BANNED.test(run) || (isParsing(use) && FORMAT_ONLY.test(run));
  const countsWeeks = WEEK_BASED.test(runs.find(isBanned) ?? '');
  return (use === 'format' || use === 'parse') && (onceValid || countsWeeks)
    ? 'INCONSISTENT_BEHAVIOR_CROSS_VERSION'
    : 'INVALID_DATETIME_PATTERN';
}

/**
 * How many digits the number at `index` must leave to the numbers of fixed width that follow it
 * directly, as the year does in `yyyyMMdd`.
 */
export function digitsReserved(parts: readonly PatternPart[], index: number): number {
  let reserved = 0;
  for (const part of parts.slice(index + 1)) {
    if (part.kind !== 'number' && part.kind !== 'fraction') break;
    if (!hasFixedWidth(part)) return part.kind === 'number' ? 0 : reserved;
    reserved += part.maxWidth;
  }
  return reserved;
}

function hasFixedWidth({ minWidth, maxWidth }: Pick<NumberPart, 'minWidth' | 'maxWidth'>): boolean {
  return minWidth === maxWidth;
}
