// Spark's datetime patterns, which are Java's with some letters taken away, as a list of parts.
import { failData, quote } from '../../../base/errors';
import { partFor, type NumberPart, type Part } from './letters';

export type PatternUse = 'format' | 'parse' | 'parse-local';

/** Patterns come from records too. */
export const MAX_PATTERN_LENGTH = 1000;

export function readPattern(pattern: string, use: PatternUse): Part[] {
  if (pattern.length > MAX_PATTERN_LENGTH) {
    failData('INVALID_DATETIME_PATTERN', `a pattern has at most ${MAX_PATTERN_LENGTH} characters`);
  }
  const partitions = pattern.split("'");
  const unquoted = outsideQuotes(partitions).join(' ');
  const refuse = (problem: string): never =>
    failData(refusalCode(partitions, use), `${quote(pattern)} is not a datetime pattern: ${problem}`);

  const weekBased = WEEK_BASED.exec(unquoted)?.[0];
  if (weekBased) refuse(`Spark no longer takes ${weekBased}, which counts in weeks; the year is y`);
  const formatOnly = use !== 'format' && FORMAT_ONLY.exec(unquoted)?.[0];
  if (formatOnly) refuse(`${formatOnly} can be written, but not read`);

  const style = { hasEra: unquoted.includes('G'), parsing: use !== 'format' };
  const root: Part[] = [];
  const open = [root];
  const tokens =
    style.parsing && pattern.includes('S') ? looseTokens(partitions) : (pattern.match(TOKEN) ?? []);
  for (const token of tokens) {
    const parts = open[open.length - 1];
    if (token === '[') {
      const inner: Part[] = [];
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

const WEEK_BASED = /[YWwuec]/;
const FORMAT_ONLY = /[EFqQ]/;
/** What Java has and Spark bans. */
const BANNED = /[ABnNp]|([GMLEQq])\1{4}|y{7}/;
/** What Spark 2 refused too. */
const NEVER_VALID = /(?![GyMdkHmsSEDFwWahKzZYuXL])[a-zA-Z]|XXXX/;
const TOKEN = /([a-zA-Z])\1*|'(?:[^']|'')*'(?!')|[^]/g;

function outsideQuotes(partitions: readonly string[]): string[] {
  return partitions.filter((_, i) => i % 2 === 0);
}

function unquote(token: string): string {
  return token.slice(1, -1).replaceAll("''", "'") || "'";
}

/** To parse with an S in the pattern, Spark cuts at the quotes, and so forgives one that stays open. */
function looseTokens(partitions: readonly string[]): string[] {
  const used = partitions.slice(0, partitions.findLastIndex((piece) => piece !== '') + 1);
  return used.flatMap((piece, i) => {
    const quoted = i % 2 === 1 || (i > 0 && piece === '');
    return quoted ? [`'${piece}'`] : (piece.match(TOKEN) ?? []);
  });
}

/** Spark has a condition of its own for a pattern that its version 2 took, or that counts in weeks. */
function refusalCode(partitions: readonly string[], use: PatternUse): string {
  const runs = outsideQuotes(partitions);
  const onceValid = partitions.length % 2 === 1 && !runs.some((run) => NEVER_VALID.test(run));
  const isBanned = (run: string): boolean =>
    WEEK_BASED.test(run) || BANNED.test(run) || (use !== 'format' && FORMAT_ONLY.test(run));
  const countsWeeks = WEEK_BASED.test(runs.find(isBanned) ?? '');
  return use !== 'parse-local' && (onceValid || countsWeeks)
    ? 'INCONSISTENT_BEHAVIOR_CROSS_VERSION'
    : 'INVALID_DATETIME_PATTERN';
}

/**
 * How many digits the number at `index` must leave to the numbers of fixed width that follow it
 * directly, as the year does in `yyyyMMdd`.
 */
export function digitsReserved(parts: readonly Part[], index: number): number {
  let reserved = 0;
  for (const part of parts.slice(index + 1)) {
    if (part.kind !== 'number' && part.kind !== 'fraction') break;
    if (!hasFixedWidth(part)) return part.kind === 'number' ? 0 : reserved;
    reserved += part.most;
  }
  return reserved;
}

function hasFixedWidth({ least, most }: Pick<NumberPart, 'least' | 'most'>): boolean {
  return least === most;
}
