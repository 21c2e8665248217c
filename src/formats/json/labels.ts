// A label is all that comes before a member's value: the brace or the comma, the name, the colon and any whitespace.
// Records of one topic mostly repeat their labels in one order, so a reader compares bytes instead of parsing them.
import type { JsonScanner } from '../../base/json-scanner/scanner';
import type { MemberNames } from './member-names';

/** These bound the memory for objects whose names keep changing. */
const MAX_LABELS = 2048;
const MAX_LABEL_BYTES = 256;

export class Label {
  /** The label that followed this one last time. */
  next: Label | undefined = undefined;

  constructor(
    readonly name: string,
    readonly key: number,
    readonly slot: number,
    /** Where the name's opening quote is in the label, and where its closing one ends. */
    readonly nameStart: number,
    readonly nameEnd: number,
    readonly length: number,
    /** Its bytes in fours. The last four may overlap those before them. */
    private readonly words: readonly number[],
  ) {}

  isAt(view: DataView, at: number, end: number): boolean {
    const { words, length } = this;
    if (at + length > end) return false;
    const last = words.length - 1;
    for (let i = 0; i < last; i++) if (view.getInt32(at + 4 * i, true) !== words[i]) return false;
    return view.getInt32(at + length - 4, true) === words[last];
  }
}

export class Labels {
  /** Its `next` is the first label of the last object. */
  readonly start = new Label('', -1, -1, 0, 0, 0, []);
  private readonly byHash = new Map<number, Label>();

  constructor(private readonly names: MemberNames) {}

  /** The label from `start` up to the scanner, which has just read it. It is expected after `previous` from now on. */
  learn(previous: Label, scanner: JsonScanner, view: DataView, start: number): Label {
    const { bytes, at: end } = scanner;
    let hash = 0;
    for (let at = start; at < end; at++) hash = (Math.imul(hash, 31) + bytes[at]) & 0x3fffffff;
    const known = this.byHash.get(hash);
    if (known?.length === end - start && known.isAt(view, start, end)) return (previous.next = known);

    const isKept = !known && this.byHash.size < MAX_LABELS && end - start <= MAX_LABEL_BYTES;
    const name = scanner.name();
    const key = this.names.keyOf(name);
    const label = new Label(
      name,
      key,
      this.names.slotOf(key),
      scanner.nameStart - 1 - start,
      scanner.nameEnd + 1 - start,
      end - start,
      isKept ? wordsOf(view, start, end) : [],
    );
    if (isKept) this.byHash.set(hash, (previous.next = label));
    return label;
  }
}

/** The shortest label, `{"":`, has four bytes. */
function wordsOf(view: DataView, start: number, end: number): number[] {
  const words: number[] = [];
  for (let at = start; at < end; at += 4) words.push(view.getInt32(Math.min(at, end - 4), true));
  return words;
}
