import { getOrAdd } from './collections';

const MIN_BYTES = 2 ** 16;
/** Larger buffers are rare, so they are left to the garbage collector. */
const MAX_POOLED_BYTES = 2 ** 23;

/**
 * Reusable buffers in shared memory. Input batches are read from the socket into one buffer, and output
 * batches are written to the socket from another, so both pass between threads without a copy.
 */
export class BufferPool {
  private readonly free = new Map<number, SharedArrayBuffer[]>();

  take(length: number): Buffer {
    const size = Math.max(MIN_BYTES, 2 ** Math.ceil(Math.log2(length)));
    return Buffer.from(this.free.get(size)?.pop() ?? new SharedArrayBuffer(size), 0, length);
  }

  /** Call this only when no socket or thread can still use the buffer. Never releasing one does no harm. */
  release({ buffer }: Uint8Array): void {
    if (buffer.byteLength > MAX_POOLED_BYTES) return;
    getOrAdd(this.free, buffer.byteLength, () => []).push(buffer as SharedArrayBuffer);
  }
}

/** A Buffer that is sent to another thread arrives as a Uint8Array. This wraps it again, without a copy. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
