import { quote } from '../../base/errors';
import { SqlError, type Span } from '../errors';

export interface SqlToken extends Span {
  /** A `name` is written in backticks, and so is never a keyword. */
  readonly kind: 'word' | 'name' | 'string' | 'number' | 'symbol' | 'end';
  /** For a string or a name, this is the text without its quotes and with its escapes resolved. */
  readonly text: string;
}

const SPACE_OR_LINE_COMMENT = /\s+|--[^\r\n]*/y;
const NUMBER = /(?:\d+[LSY]|(?:\d+(?:\.\d*)?|\.\d+)(?:E[+-]?\d+)?(?:BD|D|F)?)(?![\p{L}\d_])/iuy;
const WORD = /[\p{L}\d_]+/uy;
const SYMBOL = /<=>|>>>|<<|>>|<>|<=|>=|!=|!<|!>|==|=>|->|::|\|\||[-+*/%=<>!~&|^(),.;:[\]]/y;

export function tokenize(sql: string): SqlToken[] {
  const tokens: SqlToken[] = [];
  for (
    let at = skipWhitespace(sql, 0);
    at < sql.length;
    at = skipWhitespace(sql, tokens[tokens.length - 1].end)
  ) {
    tokens.push(tokenAt(sql, at));
  }
  return [...tokens, { kind: 'end', text: '', start: sql.trimEnd().length, end: sql.trimEnd().length }];
}

function matchAt(pattern: RegExp, sql: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(sql)?.[0];
}

function tokenAt(sql: string, start: number): SqlToken {
  const first = sql[start];
  if (first === "'" || first === '"' || first === '`') return quoted(sql, start, start);
  if (/^r['"]$/i.test(sql.slice(start, start + 2))) return quoted(sql, start, start + 1);
  for (const [kind, pattern] of [
    ['number', NUMBER],
    ['word', WORD],
    ['symbol', SYMBOL],
  ] as const) {
    const text = matchAt(pattern, sql, start);
    if (text) return { kind, text, start, end: start + text.length };
  }
  const character = String.fromCodePoint(sql.codePointAt(start)!);
  const problem = /[‘’“”]/.test(character)
    ? `${character} is a curly quote; write a straight one (') instead`
    : `${quote(character)} has no meaning in SQL`;
  throw new SqlError('PARSE_SYNTAX_ERROR', problem, { start, end: start + character.length });
}

function skipWhitespace(sql: string, from: number): number {
  for (let at = from; ;) {
    const blank = matchAt(SPACE_OR_LINE_COMMENT, sql, at);
    if (blank) at += blank.length;
    else if (sql.startsWith('/*', at)) at = endOfComment(sql, at);
    else return at;
  }
}

/** Bracketed comments nest. */
function endOfComment(sql: string, start: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  let depth = 0;
  for (let mark = marks.exec(sql); mark; mark = marks.exec(sql)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  throw new SqlError('UNCLOSED_BRACKETED_COMMENT', 'this comment is never closed', { start, end: start + 2 });
}

/** A string, a raw string (where `open` is past the `r`), or a name in backticks. */
function quoted(sql: string, start: number, open: number): SqlToken {
  const mark = sql[open];
  const raw = open > start;
  let text = '';
  for (let at = open + 1; at < sql.length;) {
    const escape = sql[at] === '\\' && !raw && mark !== '`' ? matchAt(ESCAPE, sql, at) : undefined;
    if (escape) {
      text += unescape(escape.slice(1));
      at += escape.length;
    } else if (sql[at] !== mark) {
      text += sql[at++];
    } else if (sql[at + 1] === mark && !raw) {
      text += mark;
      at += 2;
    } else {
      return {
        kind: mark === '`' ? 'name' : 'string',
        text: replaceLoneSurrogates(text),
        start,
        end: at + 1,
      };
    }
  }
  throw new SqlError('PARSE_SYNTAX_ERROR', `this ${mark} is never closed`, { start, end: sql.length });
}

const ESCAPE = /\\(?:u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|[01][0-7]{2}|.)/sy;
/** `\%` and `\_` keep their backslash, for LIKE. */
const ESCAPED = new Map(
  Object.entries({ 0: '\0', b: '\b', n: '\n', r: '\r', t: '\t', Z: '\x1a', '%': '\\%', _: '\\_' }),
);

function unescape(escape: string): string {
  if (escape.length === 1) return ESCAPED.get(escape) ?? escape;
  return String.fromCodePoint(escape.length === 3 ? parseInt(escape, 8) : parseInt(escape.slice(1), 16));
}

/** Half a surrogate pair has no UTF-8 form, and Java writes a question mark for it. */
function replaceLoneSurrogates(text: string): string {
  return text.replace(/\p{Cs}/gu, '?');
}
