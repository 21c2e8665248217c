// A cursor over a Java regular expression. It also parses whatever matches one character: escapes and
// classes.
import { failData, quote } from '../../../base/errors';
import * as sets from './char-sets';
import type { CharSet } from './char-sets';
import { propertySet, shorthandSet } from './named-sets';

const MAX_PATTERN_LENGTH = 10_000;
const MAX_NESTING = 100;

const CONTROLS = new Map(Object.entries({ t: 9, n: 10, f: 12, r: 13, a: 7, e: 27 }));
const HEX_ESCAPE = /x([\da-fA-F]{2})|x\{([\da-fA-F]+)\}|u([\da-fA-F]{4})/y;
const SURROGATE_PAIR = /u([dD][89abAB][\da-fA-F]{2})\\u([dD][c-fC-F][\da-fA-F]{2})/y;

export class PatternReader {
  /** The letters of the flags in force. */
  flags = '';
  private readonly text: string;
  private position = 0;
  private nesting = 0;

  constructor(private readonly pattern: string) {
    if (pattern.length > MAX_PATTERN_LENGTH) this.unsupported(`more than ${MAX_PATTERN_LENGTH} characters`);
    // As in Java, \Q...\E is expanded before anything else is parsed.
    this.text = pattern.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (escape, quoted?: string) =>
      quoted === undefined
        ? escape
        : quoted.replace(/./gsu, (one) => `\\x{${one.codePointAt(0)!.toString(16)}}`),
    );
  }

  invalid(problem: string): never {
    return failData(
      'INVALID_PARAMETER_VALUE',
      `${quote(this.pattern)} is not a regular expression: ${problem}`,
    );
  }

  unsupported(what: string): never {
    const reason =
      'patterns are matched in linear time, and only where that gives the answer that Java gives';
    return failData(
      'UNSUPPORTED_FEATURE',
      `${quote(this.pattern)} has ${what}, which is not supported: ${reason}`,
    );
  }

  /** Empty at the end. */
  peek(): string {
    return this.text.charAt(this.position);
  }

  accept(text: string): boolean {
    const found = this.text.startsWith(text, this.position);
    if (found) this.position += text.length;
    return found;
  }

  /** `sticky` must have the flag `y`. */
  take(sticky: RegExp): RegExpExecArray | null {
    sticky.lastIndex = this.position;
    const match = sticky.exec(this.text);
    if (match) this.position = sticky.lastIndex;
    return match;
  }

  nested<T>(read: () => T): T {
    if (++this.nesting > MAX_NESTING) this.unsupported(`more than ${MAX_NESTING} levels of brackets`);
    const result = read();
    this.nesting--;
    return result;
  }

  /** A class, a named set or one character. */
  characterSet(inClass = false): CharSet {
    if (this.accept('[')) return this.nested(() => this.bracketed());
    const named = this.namedSet();
    if (named) return named;
    const first = this.character();
    if (!inClass || !this.take(/-(?![[\]])/y)) return this.cased(first);
    const last = this.character();
    return last < first ? this.invalid('a range runs backwards') : this.cased(first, last);
  }

  private bracketed(): CharSet {
    const negated = this.accept('^');
    const operands: CharSet[][] = [[]];
    // A ] that comes first is a member.
    do {
      if (this.peek() === '') this.invalid('a [ is never closed');
      if (this.flags.includes('x') && /[ \t-\r#]/.test(this.peek()))
        this.unsupported('a space or # in [...] under (?x)');
      if (this.take(/&&(?=[&\]])/y) || (operands[0].length === 0 && this.accept('&&')))
        this.unsupported('&& with an empty side');
      if (this.accept('&&')) operands.push([]);
      if (operands.length > 1 && this.take(/&(?!&)/y)) this.unsupported('an unescaped & after &&');
      operands[operands.length - 1].push(this.characterSet(true));
    } while (!this.accept(']'));
    const members = sets.intersection(operands.map(sets.union));
    return negated ? sets.complement(members) : members;
  }

  private namedSet(): CharSet | undefined {
    const shorthand = this.take(/\\([dswhvDSWHV])/y);
    if (shorthand) return shorthandSet(shorthand[1]);
    const property = this.take(/\\([pP])(?:\{([^}]+)\}|([^{]))/y);
    if (!property) return undefined;
    const [written, letter, name = property[3]] = property;
    const members =
      propertySet(name, this.flags.includes('i')) ?? this.unsupported(`the property ${quote(written)}`);
    return letter === 'P' ? sets.complement(members) : members;
  }

  private character(): number {
    const escaped = this.accept('\\');
    const numbered = escaped ? this.numberedEscape() : undefined;
    if (numbered !== undefined) return numbered;
    const [character] = this.take(/./suy) ?? this.invalid('it ends too early');
    if (!escaped || !/[a-zA-Z\d]/.test(character)) return character.codePointAt(0)!;
    if (/[1-9k]/.test(character)) this.unsupported('a back-reference');
    if (/[cGNRX]/.test(character)) this.unsupported(`\\${character}`);
    return CONTROLS.get(character) ?? this.invalid(`\\${character} has no meaning here`);
  }

  private numberedEscape(): number | undefined {
    const pair = this.take(SURROGATE_PAIR);
    if (pair) return String.fromCharCode(parseInt(pair[1], 16), parseInt(pair[2], 16)).codePointAt(0);
    const octal = this.take(/0([0-3][0-7]{2}|[0-7]{1,2})/y);
    if (octal) return parseInt(octal[1], 8);
    const control = this.take(/c([^\\])/y);
    if (control) return control[1].charCodeAt(0) ^ 0x40;
    const hex = this.take(HEX_ESCAPE);
    if (!hex) return undefined;
    const code = parseInt(hex[1] ?? hex[2] ?? hex[3], 16);
    return code <= sets.LAST_CODE_POINT ? code : this.invalid('a code point is too large');
  }

  private cased(first: number, last?: number): CharSet {
    const exact: CharSet = [[first, last ?? first]];
    if (!this.flags.includes('i')) return exact;
    if (!this.flags.includes('u')) return sets.inEitherAsciiCase(exact);
    // In Java, whether ß matches ẞ depends on the characters next to it in the pattern.
    if (first === 0xdf && last === undefined) this.unsupported('ß under (?iu)');
    return sets.inAnyCase(first, last);
  }
}
