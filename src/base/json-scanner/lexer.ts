import { failData, quote } from '../errors';
import { byteClass, utf8Length } from './characters';
import { JsonToken, type JsonSyntax } from './syntax';

const END = -1;
const LINE_FEED = 0x0a;
const RETURN = 0x0d;
const SPACE = 0x20;
const APOSTROPHE = 0x27;
const STAR = 0x2a;
const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const SLASH = 0x2f;
const ZERO = 0x30;
const BACKSLASH = 0x5c;
const LOWER_E = 0x65;
const LOWER_U = 0x75;

const WHITESPACE = byteClass(/[ \t\r\n]/);
const DIGIT = byteClass(/\d/);
const HEX_DIGIT = byteClass(/[\da-f]/i);
/** What needs no second look in a string. */
const PLAIN = byteClass(/(?!["'\\])[ -\x7f]/);
const ESCAPED = byteClass(/["\\/bfnrt]/);
const WORD = byteClass(/[\w$]/);
const UNQUOTED_NAME = /^(?:(?![\u{10000}-\u{10ffff}])[\p{L}\p{Nd}\p{Nl}\p{Mn}\p{Mc}\p{Sc}\p{Pc}@#*+-])+$/u;
const UNQUOTED_NAME_BYTE = byteClass(/[\w$@#*+\-\x80-\xff]/);

const NULL = Buffer.from('null');
const TRUE = Buffer.from('true');
const FALSE = Buffer.from('false');
const NON_FINITE = ['NaN', 'Infinity', '+Infinity', '-Infinity', '+INF', '-INF'].map((word) =>
  Buffer.from(word),
);
const NO_BYTES = Buffer.alloc(0);

/** The code of the DataError for text that is not JSON, or is beyond a limit. */
export const MALFORMED_JSON = 'MALFORMED_JSON';

/** The part of `JsonScanner` that reads single tokens. It never looks outside its range. */
export class JsonLexer {
  bytes: Buffer = NO_BYTES;
  /** The next byte to read. After an error, it is past the character or the word at fault. */
  at = 0;
  /** Whether the last string or name that was read has a backslash. */
  hasEscapes = false;
  protected origin = 0;
  protected limit = 0;

  constructor(readonly syntax: JsonSyntax) {}

  /** Passes over whitespace and comments, and gives the next byte without taking it, or -1 at the end. */
  peek(): number {
    const { bytes, limit } = this;
    let { at } = this;
    for (; at < limit; at++) {
      const byte = bytes[at];
      if (byte === SLASH && this.syntax.comments) at = this.commentEnd(at) - 1;
      else if (byte > SPACE || WHITESPACE[byte] === 0) break;
    }
    this.at = at;
    return at < limit ? bytes[at] : END;
  }

  private byteAt(at: number): number {
    return at < this.limit ? this.bytes[at] : END;
  }

  private commentEnd(start: number): number {
    const { bytes, limit } = this;
    const mark = this.byteAt(start + 1);
    let at = start + 2;
    if (mark === SLASH) {
      while (at < limit && bytes[at] !== LINE_FEED && bytes[at] !== RETURN) at++;
      return at;
    }
    if (mark !== STAR) this.unexpected('a comment', start + 1);
    for (; at + 1 < limit; at++) if (bytes[at] === STAR && bytes[at + 1] === SLASH) return at + 2;
    return this.unexpected('the end of the comment', limit);
  }

  /** Reads a string from its opening quote, which is `mark`. */
  protected scanString(mark: number): void {
    const { bytes, limit } = this;
    let at = this.at + 1;
    this.hasEscapes = false;
    for (;;) {
      while (at < limit && PLAIN[bytes[at]] === 1) at++;
      if (at >= limit) this.unexpected('the end of the string', limit);
      const byte = bytes[at];
      if (byte === mark) break;
      if (byte === BACKSLASH) at = this.escapeEnd(at + 1);
      else if (byte < SPACE && !this.syntax.controlCharacters) this.unexpected('an escape', at);
      else at = this.characterEnd(at);
    }
    this.at = at + 1;
  }

  private characterEnd(at: number): number {
    const length = this.bytes[at] < 0x80 ? 1 : utf8Length(this.bytes, at, this.limit);
    return length > 0 ? at + length : this.fail('the text is not valid UTF-8', at, at + 1);
  }

  /** `at` is after the backslash. */
  private escapeEnd(at: number): number {
    const byte = this.byteAt(at);
    this.hasEscapes = true;
    if (byte === LOWER_U) {
      for (let i = 1; i <= 4; i++)
        if (HEX_DIGIT[this.byteAt(at + i)] !== 1) this.unexpected('a hex digit', at + i);
      return at + 5;
    }
    const { anyEscape, singleQuotes } = this.syntax;
    const isValid =
      ESCAPED[byte] === 1 || (byte === APOSTROPHE && singleQuotes) || (anyEscape && byte !== END);
    return isValid ? this.characterEnd(at) : this.unexpected('an escape', at);
  }

  protected scanUnquotedName(): void {
    const start = this.at;
    let at = start;
    while (UNQUOTED_NAME_BYTE[this.byteAt(at)] === 1) at++;
    if (!UNQUOTED_NAME.test(this.bytes.toString('utf8', start, at))) this.unexpected('a name', start);
    this.hasEscapes = false;
    this.at = at;
  }

  /** Reads a number or a word, whose first byte is `first`. */
  protected scanLiteral(first: number): JsonToken {
    if (first >= ZERO && first <= ZERO + 9) return this.scanNumber(this.at);
    if (first === MINUS && DIGIT[this.byteAt(this.at + 1)] === 1) return this.scanNumber(this.at + 1);
    if (this.acceptWord(NULL)) return JsonToken.Null;
    if (this.acceptWord(TRUE)) return JsonToken.True;
    if (this.acceptWord(FALSE)) return JsonToken.False;
    if (this.syntax.nonFiniteNumbers)
      for (const word of NON_FINITE) if (this.acceptWord(word)) return JsonToken.NonFinite;
    if (first === MINUS || first === PLUS)
      this.unexpected('a value', first === MINUS ? this.at + 1 : this.at);
    let end = this.at;
    while (WORD[this.byteAt(end)] === 1) end++;
    return this.unexpected('a value', this.at, end);
  }

  private acceptWord(word: Buffer): boolean {
    const { at } = this;
    for (let i = 0; i < word.length; i++) if (this.byteAt(at + i) !== word[i]) return false;
    const next = this.byteAt(at + word.length);
    if (next !== END && WORD[next] === 1) return false;
    this.at = at + word.length;
    return true;
  }

  /** `start` is at the first digit. */
  private scanNumber(start: number): JsonToken {
    let at = this.digitsEnd(start);
    let digits = at - start;
    let token = JsonToken.Integer;
    if (digits > 1 && this.bytes[start] === ZERO && !this.syntax.leadingZeros)
      this.fail('a number has a leading zero', start, start + 1);
    if (this.byteAt(at) === POINT) {
      const first = at + 1;
      at = this.digitsEnd(first);
      digits += at - first;
      token = JsonToken.Decimal;
    }
    if ((this.byteAt(at) | 0x20) === LOWER_E) {
      const sign = this.byteAt(at + 1);
      const first = at + (sign === PLUS || sign === MINUS ? 2 : 1);
      at = this.digitsEnd(first);
      digits += at - first;
      token = JsonToken.Scientific;
    }
    if (digits > this.syntax.maxDigits)
      this.fail(`a number has ${digits} digits, and the limit is ${this.syntax.maxDigits}`, start, at);
    this.at = at;
    return token;
  }

  /** There must be at least one. */
  private digitsEnd(start: number): number {
    const { bytes, limit } = this;
    let at = start;
    while (at < limit && DIGIT[bytes[at]] === 1) at++;
    return at > start ? at : this.unexpected('a digit', at);
  }

  /** Fails on the text from `at` up to `end`, or on the one character there. */
  unexpected(wanted: string, at = this.at, end = at): never {
    if (at >= this.limit) this.fail(`expected ${wanted}, but the text ends`, this.limit, this.limit);
    const past = end > at ? end : at + (utf8Length(this.bytes, at, this.limit) || 1);
    return this.fail(
      `expected ${wanted}, but found ${quote(this.bytes.toString('utf8', at, past))}`,
      at,
      past,
    );
  }

  protected fail(problem: string, at: number, resumeAt: number): never {
    this.at = resumeAt;
    return failData(MALFORMED_JSON, `${problem}, at byte ${at - this.origin} of the JSON`);
  }
}
