import type { ByteReader } from './byte-reader';
import type { Integer } from './integer';

/** Below this length a loop beats the native copy, which must first allocate a view. */
const NATIVE_COPY_BYTES = 1024;
/** Below this length the checks in `fill` cost more than it saves. */
const FILL_BYTES = 192;

/** A growing buffer, with the encodings that `ByteReader` reads. */
export class ByteWriter {
  bytes: Buffer;
  view: DataView;
  at = 0;
  private capacity: number;

  constructor(capacity: number) {
    this.bytes = Buffer.allocUnsafeSlow(capacity);
    this.view = new DataView(this.bytes.buffer);
    this.capacity = capacity;
  }

  reserve(length: number): void {
    if (this.at + length > this.capacity) this.grow(this.at + length);
  }

  private grow(needed: number): void {
    const old = this.bytes;
    this.capacity = Math.max(needed, this.capacity * 2);
    this.bytes = Buffer.allocUnsafeSlow(this.capacity);
    this.view = new DataView(this.bytes.buffer);
    this.bytes.set(old);
  }

  /** Leaves `length` bytes to be filled in later, and returns where they start. */
  skip(length: number): number {
    this.reserve(length);
    this.at += length;
    return this.at - length;
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.at++] = value;
  }

  int(value: number): void {
    this.reserve(5);
    this.at = putInt(this.bytes, this.at, value);
  }

  long(value: Integer): void {
    if (typeof value !== 'number') return this.bigLong(value);
    if ((value | 0) === value) return this.int(value | 0);
    this.reserve(10);
    const { bytes } = this;
    let { at } = this;
    // Doubling could leave the safe range, so the value is split before it is zig-zagged.
    const magnitude = value < 0 ? -value - 1 : value;
    const top = Math.floor(magnitude / 2 ** 27);
    const low = ((magnitude - top * 2 ** 27) << 1) | (value < 0 ? 1 : 0);
    bytes[at++] = low | 0x80;
    bytes[at++] = (low >>> 7) | 0x80;
    bytes[at++] = (low >>> 14) | 0x80;
    bytes[at++] = (low >>> 21) | 0x80;
    this.at = putUnsigned(bytes, at, top | 0);
  }

  private bigLong(value: bigint): void {
    let zigzag = (value << 1n) ^ (value >> 63n);
    for (; zigzag > 0x7fn; zigzag >>= 7n) this.byte(Number(zigzag & 0x7fn) | 0x80);
    this.byte(Number(zigzag));
  }

  float(value: number): void {
    const at = this.skip(4);
    this.view.setFloat32(at, value, true);
  }

  double(value: number): void {
    const at = this.skip(8);
    this.view.setFloat64(at, value, true);
  }

  raw(value: Uint8Array): void {
    const at = this.skip(value.length);
    copyInto(this.bytes, at, value);
  }

  prefixed(value: Uint8Array): void {
    this.int(value.length);
    this.raw(value);
  }

  text(value: string): void {
    const length = Buffer.byteLength(value);
    this.int(length);
    const at = this.skip(length);
    this.bytes.write(value, at);
  }

  copy(source: ByteReader, start: number, end: number): void {
    if (end - start >= NATIVE_COPY_BYTES) return this.raw(source.plainView(start, end));
    let to = this.skip(end - start);
    let from = start;
    const { view, bytes } = this;
    const { view: sourceView, bytes: sourceBytes } = source;
    // Copies eight bytes at a time as doubles, V8's widest fast move. That can alter a NaN's bits, so it
    // stops at one.
    for (; from + 16 <= end; from += 16, to += 16) {
      const first = sourceView.getFloat64(from, true);
      const second = sourceView.getFloat64(from + 8, true);
      if (Number.isNaN(first) || Number.isNaN(second)) break;
      view.setFloat64(to, first, true);
      view.setFloat64(to + 8, second, true);
    }
    for (; from + 4 <= end; from += 4, to += 4) view.setInt32(to, sourceView.getInt32(from, true), true);
    while (from < end) bytes[to++] = sourceBytes[from++];
  }

  written(): Buffer {
    return this.bytes.subarray(0, this.at);
  }
}

/** With shared memory, `set` and `copy` go byte by byte unless both sides are aligned. `fill` is always fast. */
export function copyInto(target: Buffer, at: number, source: Uint8Array): void {
  if (source.length < FILL_BYTES) target.set(source, at);
  else target.fill(source, at, at + source.length);
}

/** Writes a zig-zag varint where there is known to be room, and returns where it ends. */
export function putInt(bytes: Uint8Array, at: number, value: number): number {
  return putUnsigned(bytes, at, (value << 1) ^ (value >> 31));
}

function putUnsigned(bytes: Uint8Array, at: number, value: number): number {
  for (; value & ~0x7f; value >>>= 7) bytes[at++] = value | 0x80;
  bytes[at] = value;
  return at + 1;
}

/** How many bytes `putInt` writes for a length. */
export function sizeOfLength(length: number): number {
  if (length < 2 ** 13) return length < 2 ** 6 ? 1 : 2;
  if (length < 2 ** 27) return length < 2 ** 20 ? 3 : 4;
  return 5;
}
