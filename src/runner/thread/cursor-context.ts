import type { Integer } from '../../base/integer';
import type { Header, RecordCursor } from '../../kafka/records/reader';
import type { RecordContext } from '../../sql/tree';

/** Shows expressions the record that the cursor is at. */
export class CursorContext implements RecordContext {
  topic = '';
  partition = 0;

  constructor(
    private readonly cursor: RecordCursor,
    readonly now: Integer,
  ) {}

  get offset(): number {
    return this.cursor.offset;
  }

  get timestamp(): number {
    return this.cursor.timestamp;
  }

  key(): Buffer | null {
    return this.cursor.key();
  }

  headers(): Header[] {
    return this.cursor.headers();
  }
}
