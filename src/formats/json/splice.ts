// Copies the members of an input object that the steps leave alone, and stops wherever a column is to be written.
import type { ByteReader } from '../../base/byte-reader';
import type { ByteWriter } from '../../base/byte-writer';
import { unescape } from '../../base/json-scanner/characters';
import { separateMember } from './encoders';
import {
  KEY,
  NAME_END,
  NAME_START,
  SPAN_SIZE,
  VALUE_END,
  VALUE_START,
  type ObjectIndex,
} from './object-index';

const COLON = 0x3a;
const KEEP = -1;
const DROP = -2;

/** Which keys are dropped or replaced is settled at compile time. After that, one instance serves every record. */
export class Splice {
  /** For each key, `KEEP`, `DROP`, or the number of the column that takes the place of the first such member. */
  private readonly actions: number[] = [];
  private readonly isWritten: Uint8Array;
  private member = 0;
  private column = 0;

  constructor(
    private readonly index: ObjectIndex,
    columnCount: number,
  ) {
    this.isWritten = new Uint8Array(columnCount);
  }

  drop(key: number): void {
    while (this.actions.length <= key) this.actions.push(KEEP);
    if (this.actions[key] === KEEP) this.actions[key] = DROP;
  }

  /** Returns false if another column has that place already. */
  replace(key: number, column: number): boolean {
    this.drop(key);
    if (this.actions[key] !== DROP) return false;
    this.actions[key] = column;
    return true;
  }

  begin(): void {
    this.member = 0;
    this.column = 0;
    for (let column = 0; column < this.isWritten.length; column++) this.isWritten[column] = 0;
  }

  /** Copies up to the next column and returns its number, or -1 at the end. Columns that find no place come last. */
  next(writer: ByteWriter, reader: ByteReader): number {
    const { isWritten } = this;
    while (this.member < this.index.spansEnd) {
      const action = this.actionAt(this.member);
      if (action === KEEP) {
        this.copyRun(writer, reader);
        continue;
      }
      this.member += SPAN_SIZE;
      if (action === DROP || isWritten[action] === 1) continue;
      isWritten[action] = 1;
      return action;
    }
    while (this.column < isWritten.length) if (isWritten[this.column++] === 0) return this.column - 1;
    return -1;
  }

  /** Adds the members of a further object to a row, except for names that the `earlier` ones have. */
  append(writer: ByteWriter, reader: ByteReader, earlier: readonly ObjectIndex[]): void {
    const { index } = this;
    let taken: Set<string> | undefined;
    for (let member = 0; member < index.spansEnd; member += SPAN_SIZE) {
      if (this.actionAt(member) !== KEEP) continue;
      taken ??= new Set(earlier.flatMap((other) => namesIn(other, reader)));
      if (!taken.has(nameAt(index, member, reader))) this.copyMembers(writer, reader, member, member);
    }
  }

  private actionAt(member: number): number {
    const key = this.index.spans[member + KEY];
    return key >= 0 && key < this.actions.length ? this.actions[key] : KEEP;
  }

  /** A run ends at whitespace, which is left out. */
  private copyRun(writer: ByteWriter, reader: ByteReader): void {
    const { spans, spansEnd } = this.index;
    const first = this.member;
    let next = first + SPAN_SIZE;
    while (
      next < spansEnd &&
      this.actionAt(next) === KEEP &&
      spans[next + NAME_START] === spans[next - SPAN_SIZE + VALUE_END] + 1 &&
      spans[next + VALUE_START] === spans[next + NAME_END] + 1
    )
      next += SPAN_SIZE;
    this.member = next;
    this.copyMembers(writer, reader, first, next - SPAN_SIZE);
  }

  private copyMembers(writer: ByteWriter, reader: ByteReader, first: number, last: number): void {
    const { spans } = this.index;
    let start = spans[first + NAME_START];
    separateMember(writer);
    if (spans[first + VALUE_START] !== spans[first + NAME_END] + 1) {
      writer.copy(reader, start, spans[first + NAME_END]);
      writer.byte(COLON);
      start = spans[first + VALUE_START];
    }
    writer.copy(reader, start, spans[last + VALUE_END]);
  }
}

function nameAt({ spans }: ObjectIndex, member: number, { bytes }: ByteReader): string {
  return unescape(bytes.toString('utf8', spans[member + NAME_START] + 1, spans[member + NAME_END] - 1));
}

function namesIn(index: ObjectIndex, reader: ByteReader): string[] {
  return Array.from({ length: index.spansEnd / SPAN_SIZE }, (_, i) => nameAt(index, i * SPAN_SIZE, reader));
}
