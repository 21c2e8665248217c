// Checks the syntax of one object of a record, and notes where its members are.
import type { JsonScanner } from '../../base/json-scanner/scanner';
import { JsonToken } from '../../base/json-scanner/syntax';
import type { JsonMember } from './description';
import { failWithin, memberSite, MISSING } from './errors';
import { plainIntegerEnd, plainStringEnd } from './fast-skip';
import { Labels, type Label } from './labels';
import { MemberNames } from './member-names';

/** The numbers that `spans` has for each member. A name's range includes its quotes. */
export const KEY = 0;
export const NAME_START = 1;
export const NAME_END = 2;
export const VALUE_START = 3;
export const VALUE_END = 4;
const TOKEN = 5;
const HAS_ESCAPES = 6;
export const SPAN_SIZE = 7;

const QUOTE = 0x22;
const OPEN_OBJECT = 0x7b;

/** One instance serves every record. A member is known by the offset of its numbers in `spans`. */
export class ObjectIndex {
  readonly names: MemberNames;
  /** All the members, in the record's order, up to `spansEnd`. */
  spans = new Int32Array(32 * SPAN_SIZE);
  spansEnd = 0;
  /** False where the record has a null in place of the object, or lacks it. */
  isPresent = false;
  /** For each slot, the member that gives its value, or -1. That is the last of that name, in its exact case if any is. */
  private readonly members: Int32Array;
  /** For each slot, the index of the object in it, if one is needed. */
  private readonly children: (ObjectIndex | undefined)[];
  private readonly labels: Labels;

  constructor(
    readonly scanner: JsonScanner,
    declared: readonly JsonMember[],
    matchesAnyCase = false,
  ) {
    this.names = new MemberNames(declared, matchesAnyCase);
    this.labels = new Labels(this.names);
    this.members = new Int32Array(declared.length).fill(-1);
    this.children = declared.map(() => undefined);
  }

  setChild(slot: number, child: ObjectIndex): void {
    this.children[slot] = child;
  }

  tokenAt(slot: number): number {
    const member = this.members[slot];
    return member < 0 ? MISSING : this.spans[member + TOKEN];
  }

  startOf(slot: number): number {
    return this.spans[this.members[slot] + VALUE_START];
  }

  endOf(slot: number): number {
    return this.spans[this.members[slot] + VALUE_END];
  }

  /** Puts the scanner where it was just after it read the first token of the slot's value, and returns that token. */
  seek(slot: number): number {
    const member = this.members[slot];
    if (member < 0) return MISSING;
    const { scanner, spans } = this;
    const token = spans[member + TOKEN];
    if (token >= JsonToken.Array) return scanner.reopen(spans[member + VALUE_START]);
    scanner.valueStart = spans[member + VALUE_START];
    scanner.at = spans[member + VALUE_END];
    scanner.hasEscapes = spans[member + HAS_ESCAPES] === 1;
    return token;
  }

  /** Reads the object whose opening brace the scanner is at. */
  scan(view: DataView, end: number): void {
    const { scanner, labels } = this;
    let at = scanner.at;
    let previous = labels.start;
    let current: Label | undefined;
    this.clear();
    this.isPresent = true;
    scanner.readValue();
    try {
      for (;;) {
        let label = previous.next;
        if (label !== undefined && label.isAt(view, at, end)) scanner.passLabel(at + label.length);
        else if (this.readLabel()) label = labels.learn(previous, scanner, view, at);
        else return;
        current = label;
        const member = this.addMember(label.key, label.slot, view, end);
        this.spans[member + NAME_START] = at + label.nameStart;
        this.spans[member + NAME_END] = at + label.nameEnd;
        current = undefined;
        previous = label;
        at = scanner.at;
      }
    } catch (error) {
      if (!current) throw error;
      failWithin(memberSite(current.name), error);
    }
  }

  /** Reads a value that is in no object, as if it were the first declared member of one. */
  scanLoneValue(view: DataView, end: number): void {
    this.spansEnd = 0;
    this.isPresent = true;
    this.addMember(0, 0, view, end);
  }

  private readLabel(): boolean {
    if (!this.scanner.nextMember()) return false;
    this.scanner.peek();
    return true;
  }

  private addMember(key: number, slot: number, view: DataView, end: number): number {
    const { scanner, members } = this;
    const member = this.spansEnd;
    if (member === this.spans.length) this.grow();
    const { spans } = this;
    let child: ObjectIndex | undefined;
    if (slot >= 0 && (key === slot || members[slot] < 0 || spans[members[slot] + KEY] !== slot)) {
      members[slot] = member;
      child = this.children[slot];
    }
    this.spansEnd = member + SPAN_SIZE;
    spans[member + KEY] = key;
    const { bytes, at } = scanner;
    const isString = bytes[at] === QUOTE;
    const plainEnd = isString ? plainStringEnd(view, at + 1, end) : plainIntegerEnd(bytes, at, end);
    if (plainEnd >= 0 && child === undefined) {
      spans[member + TOKEN] = isString ? JsonToken.String : JsonToken.Integer;
      spans[member + VALUE_START] = at;
      spans[member + HAS_ESCAPES] = 0;
      scanner.at = plainEnd;
    } else {
      spans[member + TOKEN] = child
        ? child.scanIfObject(view, end)
        : slot < 0
          ? this.skipUndeclared(end)
          : scanner.skipValue();
      spans[member + VALUE_START] = scanner.valueStart;
      spans[member + HAS_ESCAPES] = scanner.hasEscapes ? 1 : 0;
    }
    spans[member + VALUE_END] = scanner.at;
    return member;
  }

  protected skipUndeclared(_end: number): JsonToken {
    return this.scanner.skipValue();
  }

  /** Does what `skipValue` does, and indexes the value if it is an object. */
  private scanIfObject(view: DataView, end: number): JsonToken {
    const { scanner } = this;
    if (scanner.peek() !== OPEN_OBJECT) {
      this.clear();
      return scanner.skipValue();
    }
    const start = scanner.at;
    this.scan(view, end);
    scanner.valueStart = start;
    return JsonToken.Object;
  }

  private clear(): void {
    if (!this.isPresent) return;
    const { members, children } = this;
    for (let slot = 0; slot < members.length; slot++) {
      members[slot] = -1;
      children[slot]?.clear();
    }
    this.spansEnd = 0;
    this.isPresent = false;
  }

  private grow(): void {
    const spans = new Int32Array(2 * this.spans.length);
    spans.set(this.spans);
    this.spans = spans;
  }
}
