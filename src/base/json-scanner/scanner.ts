import type { Integer } from '../integer';
import { unescape } from './characters';
import { JsonLexer } from './lexer';
import { doubleIn, scaleIn, unscaledIn } from './numbers';
import { JsonToken, STRICT_JSON, type JsonSyntax } from './syntax';

const QUOTE = 0x22;
const APOSTROPHE = 0x27;
const COMMA = 0x2c;
const COLON = 0x3a;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

/**
 * Reads JSON from a range of bytes, one value at a time, and checks all that it passes. Bad text throws a DataError.
 * It does not recurse, and in strict JSON it allocates only to give a string or a long number, or to compare a name
 * that has escapes. One scanner serves any number of texts:
 *
 *     scanner.reset(bytes, start, end);
 *     if (scanner.readValue() === JsonToken.Object)
 *       while (scanner.nextMember())
 *         if (scanner.nameIs(ID)) id = read(scanner.readValue());
 *         else scanner.skipValue();
 *     scanner.expectEnd();
 */
export class JsonScanner extends JsonLexer {
  /** Where the last value that was read or skipped starts. A string's range includes its quotes. */
  valueStart = 0;
  /** The last member's name, without its quotes. */
  nameStart = 0;
  nameEnd = 0;
  nameHasEscapes = false;
  /** How many arrays and objects are open. */
  depth = 0;
  /** The byte that closes each of them, from index 1. */
  private readonly closers: Uint8Array;
  /** The innermost has had no item yet, so no comma comes next. */
  private isEmpty = false;

  constructor(syntax: JsonSyntax = STRICT_JSON) {
    super(syntax);
    this.closers = new Uint8Array(syntax.maxDepth + 1);
  }

  reset(bytes: Buffer, start: number, end: number): void {
    this.bytes = bytes;
    this.origin = start;
    this.at = start;
    this.limit = end;
    this.depth = 0;
  }

  /** Reads a scalar, which then lies from `valueStart` up to `at`, or opens an array or an object. */
  readValue(): JsonToken {
    const first = this.peek();
    this.valueStart = this.at;
    if (this.isQuote(first)) {
      this.scanString(first);
      return JsonToken.String;
    }
    if (first !== OPEN_OBJECT && first !== OPEN_ARRAY) return this.scanLiteral(first);
    if (this.depth === this.syntax.maxDepth)
      this.fail(`arrays and objects nest more than ${this.depth} levels deep`, this.at, this.limit);
    this.closers[++this.depth] = first === OPEN_OBJECT ? CLOSE_OBJECT : CLOSE_ARRAY;
    this.isEmpty = true;
    this.at++;
    return first === OPEN_OBJECT ? JsonToken.Object : JsonToken.Array;
  }

  /** Reads a value of the same text again from its start, as if nothing were around it. */
  reopen(start: number): JsonToken {
    this.at = start;
    this.depth = 0;
    return this.readValue();
  }

  /** Does the work of `nextMember` for a caller that knows the bytes up to `valueStart` to be valid here. */
  passLabel(valueStart: number): void {
    this.at = valueStart;
    this.isEmpty = false;
  }

  isQuote(byte: number): boolean {
    return byte === QUOTE || (byte === APOSTROPHE && this.syntax.singleQuotes);
  }

  /** Moves to the next value of the innermost array or object, or closes it and gives false. */
  nextItem(): boolean {
    return this.isInArray() ? this.nextElement() : this.nextMember();
  }

  isInArray(): boolean {
    return this.closers[this.depth] === CLOSE_ARRAY;
  }

  /** `nextItem`, where the innermost is known to be an array. */
  nextElement(): boolean {
    return this.passComma(CLOSE_ARRAY);
  }

  /** `nextItem`, where the innermost is known to be an object. It reads the name and the colon. */
  nextMember(): boolean {
    if (!this.passComma(CLOSE_OBJECT)) return false;
    const first = this.peek();
    const start = this.at;
    const quotes = this.isQuote(first) ? 1 : 0;
    if (quotes === 1) this.scanString(first);
    else if (this.syntax.unquotedNames) this.scanUnquotedName();
    else this.unexpected('a name in double quotes');
    this.nameStart = start + quotes;
    this.nameEnd = this.at - quotes;
    this.nameHasEscapes = this.hasEscapes;
    if (this.peek() !== COLON) this.unexpected('a colon');
    this.at++;
    return true;
  }

  private passComma(closer: number): boolean {
    const byte = this.peek();
    const wasEmpty = this.isEmpty;
    this.isEmpty = false;
    if (byte === closer) {
      this.at++;
      this.depth--;
      return false;
    }
    if (wasEmpty) return true;
    if (byte !== COMMA) this.unexpected(`a comma or ${String.fromCharCode(closer)}`);
    this.at++;
    return true;
  }

  /** Checks a whole value, which then lies from `valueStart` up to `at`. */
  skipValue(): JsonToken {
    const token = this.readValue();
    const { valueStart } = this;
    this.finishValue(token);
    this.valueStart = valueStart;
    return token;
  }

  /** Skips the contents of the value for which `readValue` has just given `token`. */
  finishValue(token: JsonToken): void {
    if (token >= JsonToken.Array) this.skipToDepth(this.depth - 1);
  }

  /** From between two items, skips on until only `depth` arrays and objects are open. */
  skipToDepth(depth: number): void {
    while (this.depth > depth) if (this.nextItem()) this.readValue();
  }

  /** Checks that only whitespace is left. */
  expectEnd(): void {
    if (this.peek() >= 0) this.unexpected('the end');
  }

  /** Whether the last member's name is `wanted`, which is UTF-8 with no escapes. */
  nameIs(wanted: Buffer): boolean {
    const { bytes, nameStart } = this;
    const length = this.nameEnd - nameStart;
    if (this.nameHasEscapes) return length > wanted.length && this.name() === wanted.toString();
    if (length !== wanted.length) return false;
    for (let i = 0; i < wanted.length; i++) if (bytes[nameStart + i] !== wanted[i]) return false;
    return true;
  }

  name(): string {
    const text = this.slice(this.nameStart, this.nameEnd);
    return this.nameHasEscapes ? unescape(text) : text;
  }

  /** The string that has just been read. */
  string(): string {
    const text = this.slice(this.valueStart + 1, this.at - 1);
    return this.hasEscapes ? unescape(text) : text;
  }

  /** The value that has just been read, as it is written. */
  source(): string {
    return this.slice(this.valueStart, this.at);
  }

  /** The finite number that has just been read is exactly `unscaled() × 10^-scale()`. */
  unscaled(): Integer {
    return unscaledIn(this.bytes, this.valueStart, this.at);
  }

  scale(): number {
    return scaleIn(this.bytes, this.valueStart, this.at);
  }

  double(): number {
    return doubleIn(this.bytes, this.valueStart, this.at);
  }

  protected slice(start: number, end: number): string {
    return this.bytes.toString('utf8', start, end);
  }
}
