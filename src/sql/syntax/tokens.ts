import { quote } from '../../base/errors';
import { SqlError, type Span } from '../errors';
import { tokenize, type SqlToken } from './lexer';

const MAX_SQL_LENGTH = 1_000_000;
export const MAX_NESTING = 256;

/** A cursor over the tokens of one SQL text. Its methods take keywords in upper case. */
export class Tokens {
  private readonly tokens: SqlToken[];
  private position = 0;
  private nesting = 0;

  constructor(sql: string) {
    if (sql.length > MAX_SQL_LENGTH) {
      throw new SqlError(
        'SQL_TOO_COMPLEX',
        `the SQL has ${sql.length} characters; the limit is ${MAX_SQL_LENGTH}`,
      );
    }
    this.tokens = tokenize(sql);
  }

  peek(ahead = 0): SqlToken {
    return this.tokens[Math.min(this.position + ahead, this.tokens.length - 1)];
  }

  next(): SqlToken {
    const token = this.peek();
    this.position++;
    return token;
  }

  /** The upper-case keyword or the symbol that lies `ahead`; empty for any other token. */
  keyword(ahead = 0): string {
    const { kind, text } = this.peek(ahead);
    return kind === 'word' ? text.toUpperCase() : kind === 'symbol' ? text : '';
  }

  lookingAt(...keywords: string[]): boolean {
    return keywords.every((keyword, ahead) => this.keyword(ahead) === keyword);
  }

  atIdentifier(ahead = 0): boolean {
    return this.peek(ahead).kind === 'word' || this.peek(ahead).kind === 'name';
  }

  accept(...keywords: string[]): boolean {
    if (!this.lookingAt(...keywords)) return false;
    this.position += keywords.length;
    return true;
  }

  expect(keyword: string): void {
    if (!this.accept(keyword)) this.unexpected(keyword);
  }

  /** Consumes one `>`. In `array<array<int>>`, the lexer has read the last two as a shift operator. */
  expectClosingAngle(): void {
    const token = this.peek();
    if (!/^>>+$/.test(this.keyword())) return this.expect('>');
    this.tokens[this.position] = { ...token, text: token.text.slice(1), start: token.start + 1 };
  }

  identifier(): string {
    return this.atIdentifier() ? this.next().text : this.unexpected('a name');
  }

  /** Reads a string literal. Adjacent literals are joined into one. */
  string(): string {
    if (this.peek().kind !== 'string') this.unexpected('a quoted string');
    let text = '';
    while (this.peek().kind === 'string') text += this.next().text;
    return text;
  }

  list<T>(item: () => T, separator = ','): T[] {
    const items = [item()];
    while (this.accept(separator)) items.push(item());
    return items;
  }

  nested<T>(parse: () => T): T {
    if (++this.nesting > MAX_NESTING) {
      throw new SqlError(
        'SQL_TOO_COMPLEX',
        `the SQL nests more than ${MAX_NESTING} levels deep`,
        this.peek(),
      );
    }
    const result = parse();
    this.nesting--;
    return result;
  }

  /** From the start of `first` to the end of the last token taken. */
  spanFrom(first: Span): Span {
    return { start: first.start, end: this.peek(-1).end };
  }

  expectEnd(): void {
    while (this.accept(';'));
    if (this.peek().kind !== 'end') this.unexpected('the end');
  }

  unexpected(wanted: string): never {
    const token = this.peek();
    const found = token.kind === 'end' ? 'the SQL ends here' : `found ${quote(token.text)}`;
    throw new SqlError('PARSE_SYNTAX_ERROR', `expected ${wanted}, but ${found}`, token);
  }
}
