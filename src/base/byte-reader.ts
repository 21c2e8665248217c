import { isUtf8 } from 'node:buffer';
import { failData } from './errors';
import { fromBigInt, type Integer } from './integer';

/**
 * Reads the zig-zag varints and length-prefixed bytes that both Avro and Kafka's records use.
 * A varint may run a few bytes past `end`; callers check `at` once, before they use what they read.
 */
export class ByteReader {
  readonly view: DataView;
  at = 0;
  end: number;
  /**
   * Counts the zero-byte items, such as nulls in an array, read since the last `seek`, so that callers
   * can limit them.
   */
  emptyItems = 0;

  constructor(readonly bytes: Buffer) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.end = bytes.length;
  }

  seek(at: number): void {
    this.at = at;
    this.emptyItems = 0;
  }

  int(): number {
    const first = this.bytes[this.at++];
    return first < 0x80 ? (first >>> 1) ^ -(first & 1) : this.longerInt(first);
  }

  private longerInt(first: number): number {
    const { bytes } = this;
    let { at } = this;
    let zigzag = first & 0x7f;
    for (let shift = 7; shift <= 28; shift += 7) {
      const byte = bytes[at++];
      zigzag |= (byte & 0x7f) << shift;
      if (byte < (shift === 28 ? 0x10 : 0x80)) {
        this.at = at;
        return (zigzag >>> 1) ^ -(zigzag & 1);
      }
    }
    return this.fail('a variable-length integer does not fit in 32 bits', at);
  }

  long(): Integer {
    const { bytes } = this;
    let { at } = this;
    // Two 28-bit halves keep the loop in integer registers.
    let low = 0;
    for (let shift = 0; shift < 28; shift += 7) {
      const byte = bytes[at++];
      low |= (byte & 0x7f) << shift;
      if (byte < 0x80) {
        this.at = at;
        return (low >>> 1) ^ -(low & 1);
      }
    }
    let high = 0;
    for (let shift = 0; shift < 28; shift += 7) {
      const byte = bytes[at++];
      high |= (byte & 0x7f) << shift;
      if (byte < 0x80) {
        if (high >= 2 ** 26 - 1) break;
        this.at = at;
        const magnitude = high * 2 ** 27 + (low >>> 1);
        return low & 1 ? -magnitude - 1 : magnitude;
      }
    }
    return this.bigLong();
  }

  private bigLong(): Integer {
    const start = this.at;
    this.skipLong();
    let zigzag = 0n;
    for (let at = this.at - 1; at >= start; at--) zigzag = (zigzag << 7n) | BigInt(this.bytes[at] & 0x7f);
    return fromBigInt((zigzag >> 1n) ^ -(zigzag & 1n));
  }

  skipLong(): void {
    const { bytes } = this;
    let { at } = this;
    const last = at + 9;
    while (at < last && bytes[at] >= 0x80) at++;
    if (at === last && bytes[at] > 1) this.fail('a variable-length integer does not fit in 64 bits', at + 1);
    this.at = at + 1;
  }

  /** Moves past `length` bytes, and returns where they start. */
  take(length: number): number {
    const start = this.at;
    if (length < 0 || length > this.end - start) this.failLength(length);
    this.at = start + length;
    return start;
  }

  float(): number {
    return this.view.getFloat32(this.take(4), true);
  }

  double(): number {
    return this.view.getFloat64(this.take(8), true);
  }

  slice(length: number): Buffer {
    return this.bytes.subarray(this.take(length), this.at);
  }

  /** A view of these bytes as a Uint8Array, which is cheaper to make than a Buffer. */
  plainView(start: number, end: number): Uint8Array {
    return new Uint8Array(this.view.buffer, this.view.byteOffset + start, end - start);
  }

  text(length: number): string {
    const start = this.take(length);
    const text = this.bytes.toString('utf8', start, this.at);
    const damaged = text.includes('\ufffd') && !isUtf8(this.bytes.subarray(start, this.at));
    return damaged ? this.fail('a string is not valid UTF-8') : text;
  }

  private failLength(length: number): never {
    if (length < 0) this.fail(`a length of ${length} is negative`);
    this.fail(`the record ends early: ${length} bytes are needed and ${this.end - this.at} are left`);
  }

  /** A problem found past `end` only means that the record is truncated, and is reported as that. */
  fail(problem: string, at = this.at): never {
    return failData('MALFORMED_RECORD', at > this.end ? 'the record ends early' : problem);
  }
}
