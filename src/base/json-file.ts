// JSON that someone typed: it may have comments, and a syntax error is reported with its line and cause.
import { stripComments, visit } from 'jsonc-parser';
import { quote, UsageError } from './errors';
import { parseJson, type Json } from './json';

/** Comments are allowed, as they are in Java's Avro. `firstLine` is the line of `path` that the text starts on. */
export function parseJsonFile(text: string, path: string, firstLine = 1): Json {
  try {
    return parseJson(text);
  } catch {
    // The text has comments or an error. The slower parser below tells which.
  }
  try {
    visit(text, {
      onError(_code, tokenOffset, length, line, column) {
        const skipped = validPrefixLength(text.slice(tokenOffset, tokenOffset + length));
        const offset = tokenOffset + skipped;
        const position = `${path}:${firstLine + line}:${column + skipped + 1}`;
        throw new UsageError('INVALID_JSON', `${position}: this is not JSON: ${explain(text, offset)}`);
      },
    });
    return parseJson(stripComments(text, ' '));
  } catch (error) {
    // Both libraries recurse, so very deep nesting overflows the stack.
    if (!(error instanceof RangeError)) throw error;
    throw new UsageError('INVALID_JSON', `${path}:${firstLine}: the JSON is nested too deeply`);
  }
}

/** The library takes `true` and a no-break space after it for one bad token. The error is the space. */
function validPrefixLength(token: string): number {
  return /^(true|false|null)(?=\W)/.exec(token)?.[0].length ?? 0;
}

/** Says what is wrong with the token that starts at `offset`. */
function explain(text: string, offset: number): string {
  const before = stripComments(text.slice(0, offset)).trim();
  const [character] = text.slice(offset, offset + 2);
  if (character === undefined) return before === '' ? 'it is empty' : 'it ends early';
  if ('“”‘’„'.includes(character)) return `${character} is a curly quote; use a straight "`;
  if (character === "'") return 'strings need double quotes';
  if ('}]'.includes(character) && before.endsWith(',')) return `a comma comes before ${character}`;
  if (/[\s\u200b]/.test(character)) return 'here is an unusual space; use a plain one';
  return `${quote(text.slice(offset, offset + 20).split('\n')[0])} cannot stand here`;
}
