import { getOrAdd } from './collections';

const SMALLEST = 2 ** 16;
/** Larger ones are rare, and are left to the garbage collector. */
const LARGEST_KEPT = 2 ** 23;

/**
 * Memory that threads share, used over and over. A batch is read from the socket into one slab and
 * written to the socket from another, so it crosses between threads without a copy.
 */
export class BufferPool {
  private readonly free = new Map<number, SharedArrayBuffer[]>();

  take(length: number): Buffer {
    const size = Math.max(SMALLEST, 2 ** Math.ceil(Math.log2(length)));
    return Buffer.from(this.free.get(size)?.pop() ?? new SharedArrayBuffer(size), 0, length);
  }

  /** Only when no socket or thread can still be using it. One that is never given back does no harm. */
  release({ buffer }: Uint8Array): void {
    if (buffer.byteLength > LARGEST_KEPT) return;
    getOrAdd(this.free, buffer.byteLength, () => []).push(buffer as SharedArrayBuffer);
  }
}

/** Buffers arrive from another thread as plain arrays. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
