// Reads a pattern in Java's syntax, and writes it in RE2's.
import { complement, charSetOf, type CharSet } from './char-sets';
import { LINE_ENDS } from './named-sets';
import { PatternReader } from './pattern-reader';

/** The zero-width assertions. RE2's differ from Java's on some texts: see re2-syntax.ts. */
export type Assertion =
  'start' | 'end' | 'last line end' | 'line start' | 'line end' | 'boundary' | 'no boundary';

/** How character sets and assertions are written in the RE2 pattern. */
export interface TargetSyntax {
  set(members: CharSet): string;
  assertion(kind: Assertion): string;
}

interface Part {
  readonly source: string;
  readonly canBeEmpty: boolean;
}

const ESCAPED_ASSERTIONS: Record<string, Assertion> = {
  A: 'start',
  z: 'end',
  Z: 'last line end',
  b: 'boundary',
  B: 'no boundary',
};

/** RE2's own limit. */
const MAX_REPEATS = 1000;
/** A short pattern can expand to a very long one: `\p{L}` alone has hundreds of ranges. */
const MAX_SOURCE_LENGTH = 1_000_000;

export class Translation {
  readonly source: string;
  readonly assertions = new Set<Assertion>();
  readonly groupNames = new Map<string, number>();
  groupCount = 0;
  /**
   * Whether a repeated group can match the empty string, as in `(a*)*`. Java and RE2 then agree on whether
   * there is a match, but not on where it ends.
   */
  repeatsEmptyGroup = false;
  readonly reader: PatternReader;
  private sourceLength = 0;

  constructor(
    pattern: string,
    private readonly syntax: TargetSyntax,
  ) {
    this.reader = new PatternReader(pattern);
    this.source = this.alternatives().source;
    if (this.reader.peek() !== '') this.reader.invalid('a ) closes nothing');
  }

  private alternatives(): Part {
    const choices = [this.sequence()];
    while (this.reader.accept('|')) choices.push(this.sequence());
    return {
      source: choices.map((choice) => choice.source).join('|'),
      canBeEmpty: choices.some((choice) => choice.canBeEmpty),
    };
  }

  private sequence(): Part {
    const { reader } = this;
    const parts: Part[] = [];
    for (this.skipComments(); !['', '|', ')'].includes(reader.peek()); this.skipComments()) {
      const flags = reader.take(/\(\?([a-zA-Z]*)(?:-([a-zA-Z]*))?\)/y);
      if (flags) this.setFlags(flags[1], flags[2]);
      else parts.push(this.repeated(this.atom()));
    }
    return {
      source: parts.map((part) => part.source).join(''),
      canBeEmpty: parts.every((part) => part.canBeEmpty),
    };
  }

  private skipComments(): void {
    if (this.reader.flags.includes('x')) this.reader.take(/(?:[ \t-\r]|#[^\n\r\x85\u2028\u2029]*)*/y);
  }

  private setFlags(on: string, off = ''): void {
    const { reader } = this;
    if (/[^idmsuxUc]/.test(on + off)) reader.invalid('it has an unknown flag');
    if (/[dUc]/.test(on + off)) reader.unsupported('one of the flags d, U and c');
    reader.flags = [...new Set(reader.flags + on)].filter((flag) => !off.includes(flag)).join('');
  }

  private atom(): Part {
    const { reader } = this;
    if (reader.accept('(')) return reader.nested(() => this.group());
    if (reader.accept('\\b{g}')) reader.unsupported('\\b{g}');
    const assertion = this.assertion();
    if (assertion) {
      this.assertions.add(assertion);
      return { source: this.syntax.assertion(assertion), canBeEmpty: true };
    }
    if (reader.take(/\{\d+(,\d*)?\}/y)) reader.unsupported('a count that follows no character or group');
    if ('*+?{'.includes(reader.peek())) reader.invalid(`a ${reader.peek()} repeats nothing`);
    const members = reader.accept('.')
      ? complement(charSetOf(reader.flags.includes('s') ? '' : LINE_ENDS))
      : reader.characterSet();
    const source = this.syntax.set(members);
    if ((this.sourceLength += source.length) > MAX_SOURCE_LENGTH)
      reader.unsupported('too many large classes');
    return { source, canBeEmpty: false };
  }

  private assertion(): Assertion | undefined {
    const { reader } = this;
    const byLine = reader.flags.includes('m');
    if (reader.accept('^')) return byLine ? 'line start' : 'start';
    if (reader.accept('$')) return byLine ? 'line end' : 'last line end';
    const escape = reader.take(/\\([AzZbB])/y);
    return escape ? ESCAPED_ASSERTIONS[escape[1]] : undefined;
  }

  private group(): Part {
    const { reader } = this;
    if (reader.take(/\?<?[=!]/y)) reader.unsupported('a look-ahead or a look-behind');
    if (reader.accept('?>')) reader.unsupported('an atomic group');
    const outerFlags = reader.flags;
    const plain = reader.take(/\?([a-zA-Z]*)(?:-([a-zA-Z]*))?:/y);
    if (plain) this.setFlags(plain[1], plain[2]);
    else this.groupCount++;
    const name = plain ? undefined : reader.take(/\?<([a-zA-Z][a-zA-Z\d]*)>/y)?.[1];
    if (name && this.groupNames.has(name)) reader.invalid(`two groups are named ${name}`);
    if (name) this.groupNames.set(name, this.groupCount);
    const { source, canBeEmpty } = this.alternatives();
    if (!reader.accept(')')) reader.invalid('a ( is never closed');
    reader.flags = outerFlags;
    return { source: `(${plain ? '?:' : ''}${source})`, canBeEmpty };
  }

  private repeated(atom: Part): Part {
    const { reader } = this;
    this.skipComments();
    const count = reader.take(/[*+?]|\{(\d+)(,(\d*))?\}/y);
    if (!count) return atom;
    const [written, from, range, to] = count;
    const least = from ? Number(from) : Number(written === '+');
    const most = written === '?' ? 1 : from && !range ? least : to ? Number(to) : Infinity;
    if (most < least) reader.invalid(`${written} runs backwards`);
    if ((most < Infinity ? most : least) > MAX_REPEATS) reader.unsupported(`a count over ${MAX_REPEATS}`);
    this.skipComments();
    if (reader.accept('+')) reader.unsupported('a possessive quantifier');
    if (atom.canBeEmpty && most > 1) this.repeatsEmptyGroup = true;
    // Java stops repeating after an empty iteration and RE2 does not, which matters once there are
    // assertions.
    if (atom.canBeEmpty && least > 1 && this.assertions.size > 0)
      reader.unsupported('a count on a group that can match nothing');
    const quantifier = from ? `{${least},${most < Infinity ? most : ''}}` : written;
    return {
      source: `(?:${atom.source})${quantifier}${reader.accept('?') ? '?' : ''}`,
      canBeEmpty: atom.canBeEmpty || least === 0,
    };
  }
}
