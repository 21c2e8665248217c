// Parses a regular expression in Java's syntax.
import { charSetOf, complement, inAnyCase } from './char-sets';
import { casedSet, readCharacter, readClass, readProperty, readShorthand, SHARP_S } from './class-syntax';
import { LINE_ENDS } from './named-sets';
import { PatternReader } from './pattern-reader';
import {
  MAX_COUNT,
  type Assertion,
  type Pattern,
  type PatternNode,
  type RareAssertion,
} from './pattern-tree';

/** A short pattern can hold very many: `\p{L}` alone has hundreds. */
const MAX_RANGES = 200_000;
const NOTHING: PatternNode = { kind: 'sequence', parts: [] };
const SHORT_COUNTS = { '*': [0, Infinity], '+': [1, Infinity], '?': [0, 1] };

const common = (assertion: Assertion): PatternNode => ({ kind: 'assertion', assertion });
const rare = (assertion: RareAssertion): PatternNode => ({ kind: 'rare assertion', assertion });
const isLiteral = (node?: PatternNode): boolean => node?.kind === 'set' && node.literal !== undefined;

export function parsePattern(text: string): Pattern {
  return new Parser(text).pattern();
}

class Parser {
  private readonly reader: PatternReader;
  private readonly groupNames = new Map<string, number>();
  private groupCount = 0;
  private ranges = 0;
  /** Each ß under `(?iu)`. In Java it matches ẞ only if the pattern has another literal next to it. */
  private readonly caselessSharpS = new Set<PatternNode>();

  constructor(private readonly text: string) {
    this.reader = new PatternReader(text);
  }

  pattern(): Pattern {
    const root = this.alternatives();
    if (this.reader.peek() !== '') this.reader.invalid('a ) closes nothing');
    return { text: this.text, root, groupCount: this.groupCount, groupNames: this.groupNames };
  }

  private alternatives(): PatternNode {
    const parts = [this.sequence()];
    while (this.reader.accept('|')) parts.push(this.sequence());
    return parts.length === 1 ? parts[0] : { kind: 'choice', parts };
  }

  private sequence(): PatternNode {
    const { reader } = this;
    const written: PatternNode[] = [];
    while (!['', '|', ')'].includes(reader.peek())) {
      const atom = reader.accept('(') ? reader.nested(() => this.group()) : this.atom();
      written.push(atom ? this.repeated(atom) : NOTHING);
    }
    const parts = written.map((part, i): PatternNode =>
      this.caselessSharpS.has(part) && (isLiteral(written[i - 1]) || isLiteral(written[i + 1]))
        ? { kind: 'set', members: inAnyCase(SHARP_S) }
        : part,
    );
    return { kind: 'sequence', parts };
  }

  private atom(): PatternNode {
    const { reader } = this;
    const next = reader.peek();
    // Java takes a count that follows nothing, as in `a{2}{3}`, and repeats the empty string.
    if (next === '{') return NOTHING;
    if (next in SHORT_COUNTS) reader.invalid(`a ${next} repeats nothing`);
    if (reader.accept('\\R')) return { kind: 'line break' };
    if (reader.accept('\\X')) return { kind: 'grapheme' };
    const node = this.assertion() ?? this.reference() ?? this.characterSet();
    if ('members' in node && (this.ranges += node.members.length) > MAX_RANGES)
      reader.unsupported('too many large classes');
    return node;
  }

  private characterSet(): PatternNode {
    const { reader } = this;
    if (reader.accept('.')) {
      const excluded = reader.has('s') ? '' : reader.has('d') ? '\n' : LINE_ENDS;
      return { kind: 'set', members: complement(charSetOf(excluded)) };
    }
    const members = readClass(reader) ?? readProperty(reader);
    if (members) return { kind: reader.has('c') ? 'composed set' : 'set', members };
    const shorthand = readShorthand(reader);
    if (shorthand) return { kind: 'set', members: shorthand };
    const literal = readCharacter(reader);
    const node: PatternNode = { kind: 'set', members: casedSet(reader, literal), literal };
    if (literal === SHARP_S && reader.caseRule() === 'unicode') this.caselessSharpS.add(node);
    return node;
  }

  private assertion(): PatternNode | undefined {
    const { reader } = this;
    const written = reader.take(/[$^]|\\[AzZbBG]/y)?.[0];
    const isUnix = reader.has('d');
    if (written === '^' && reader.has('m')) return isUnix ? rare('unix line start') : common('line start');
    if (written === '$' && reader.has('m')) return isUnix ? rare('unix line end') : common('line end');
    switch (written) {
      case '^':
      case '\\A':
        return common('start');
      case '$':
      case '\\Z':
        return isUnix ? rare('last unix line end') : common('last line end');
      case '\\z':
        return common('end');
      case '\\G':
        return rare('previous match end');
      case '\\b':
        if (reader.accept('{g}')) return rare('grapheme boundary');
        return reader.has('U') ? rare('unicode boundary') : common('boundary');
      case '\\B':
        return reader.has('U') ? rare('no unicode boundary') : common('no boundary');
      default:
        return undefined;
    }
  }

  private reference(): PatternNode | undefined {
    const { reader } = this;
    const first = reader.take(/\\([1-9k])/y)?.[1];
    if (!first) return undefined;
    const number = first === 'k' ? this.namedGroupNumber() : this.groupNumber(first);
    return { kind: 'reference', number, cases: reader.caseRule() };
  }

  /** A further digit belongs to the number only if that many groups have been opened. */
  private groupNumber(first: string): number {
    const { reader } = this;
    let digits = first;
    while (/\d/.test(reader.peek()) && Number(digits + reader.peek()) <= this.groupCount)
      digits += reader.takeRun(/\d/y, 1);
    return Number(digits);
  }

  private namedGroupNumber(): number {
    if (!this.reader.accept('<')) this.reader.invalid('\\k needs a name between < and >');
    const name = this.groupName();
    return this.groupNames.get(name) ?? this.reader.invalid(`no earlier group is named ${name}`);
  }

  private groupName(): string {
    const name = this.reader.takeRun(/[a-zA-Z\d]/y);
    if (/^[a-zA-Z]/.test(name) && this.reader.accept('>')) return name;
    return this.reader.invalid('a group’s name is a letter, then letters and digits, then >');
  }

  /** Reads what follows a `(`. Undefined if that only sets flags. */
  private group(): PatternNode | undefined {
    const { reader } = this;
    const outerFlags = reader.flags;
    const body = (): PatternNode => {
      const node = this.alternatives();
      if (!reader.accept(')')) reader.invalid('a ( is never closed');
      reader.flags = outerFlags;
      return node;
    };
    if (!reader.accept('?')) return { kind: 'group', number: ++this.groupCount, body: body() };
    const mark = reader.takeAdjacent(/[=!><]/y)?.[0];
    if (!mark) {
      this.setFlags();
      if (reader.accept(')')) return undefined;
      return reader.accept(':') ? { kind: 'group', body: body() } : reader.invalid('it has an unknown flag');
    }
    if (mark === '>') return { kind: 'atomic', body: body() };
    const sign = mark === '<' ? reader.take(/[=!]/y)?.[0] : mark;
    if (sign) {
      const kind = mark === '<' ? 'look-behind' : 'look-ahead';
      const countsCodePoints = /[\ud800-\udfff]/.test(reader.rest());
      return { kind, negated: sign === '!', countsCodePoints, body: body() };
    }
    const name = this.groupName();
    if (this.groupNames.has(name)) reader.invalid(`two groups are named ${name}`);
    this.groupNames.set(name, ++this.groupCount);
    return { kind: 'group', number: this.groupCount, body: body() };
  }

  private setFlags(): void {
    const { reader } = this;
    // The flag U brings u with it, both on and off.
    const nextFlags = (): string[] => [...reader.takeRun(/[idmsuxUc]/y, 1).replace('U', 'Uu')];
    for (let on = nextFlags(); on.length > 0; on = nextFlags())
      reader.flags += on.filter((flag) => !reader.has(flag)).join('');
    if (!reader.accept('-')) return;
    for (let off = nextFlags(); off.length > 0; off = nextFlags())
      reader.flags = [...reader.flags].filter((flag) => !off.includes(flag)).join('');
  }

  private repeated(body: PatternNode): PatternNode {
    const { reader } = this;
    const sign = reader.take(/[*+?{]/y)?.[0] as '*' | '+' | '?' | '{' | undefined;
    if (!sign) return body;
    const [min, max] = sign === '{' ? this.counts() : SHORT_COUNTS[sign];
    const mode = reader.accept('?') ? 'lazy' : reader.accept('+') ? 'possessive' : 'greedy';
    return { kind: 'repeat', body, min, max, mode };
  }

  private counts(): [min: number, max: number] {
    const { reader } = this;
    const from = reader.takeAdjacent(/(?=\d)/y) && reader.takeRun(/\d/y);
    const to = reader.accept(',') ? reader.takeRun(/\d/y) : from;
    if (!from || !reader.accept('}')) reader.invalid('a { starts no count, such as {2} or {2,5}');
    if (Math.max(Number(from), Number(to)) > MAX_COUNT) reader.invalid(`a count is over ${MAX_COUNT}`);
    if (to && Number(to) < Number(from)) reader.invalid(`{${from},${to}} runs backwards`);
    return [Number(from), to ? Number(to) : Infinity];
  }
}
