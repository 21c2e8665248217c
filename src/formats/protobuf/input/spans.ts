import { ByteReader } from '../../../base/byte-reader';
import { ByteWriter } from '../../../base/byte-writer';

/**
 * Some stretches of a record's bytes. A field may come any number of times, anywhere in its message, and its
 * stretches put end to end mean what they meant apart.
 */
export class Spans {
  /** Where the bytes end in the reader that `open` returned last. */
  end = 0;
  /** The start and the end of each stretch. */
  private readonly bounds: number[] = [0, 0];
  private used = 0;

  clear(): void {
    this.used = 0;
  }

  add(start: number, end: number): void {
    const { bounds, used } = this;
    if (start === end) return;
    if (used > 0 && bounds[used - 1] === start) bounds[used - 1] = end;
    else {
      bounds[used] = start;
      bounds[used + 1] = end;
      this.used = used + 2;
    }
  }

  copy(writer: ByteWriter, reader: ByteReader): void {
    const { bounds } = this;
    for (let i = 0; i < this.used; i += 2) writer.copy(reader, bounds[i], bounds[i + 1]);
  }

  /** A reader that stands at the first of the bytes. It is `reader` itself unless they had to be joined. */
  open(reader: ByteReader): ByteReader {
    if (this.used > 2) return this.joined(reader);
    reader.at = this.used === 0 ? 0 : this.bounds[0];
    this.end = this.used === 0 ? 0 : this.bounds[1];
    return reader;
  }

  private joined(reader: ByteReader): ByteReader {
    const writer = new ByteWriter(64);
    this.copy(writer, reader);
    this.end = writer.at;
    return new ByteReader(writer.written());
  }
}
