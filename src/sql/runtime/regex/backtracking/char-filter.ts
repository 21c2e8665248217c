// A quick test of whether a character may be in a set. Each ASCII character has a bucket of its own, the other
// UTF-16 units share 128 more, and the last is for the end of the text.
import type { CharSet } from '../char-sets';

const END = 256;
const ALL_BUT_ASCII = ((1n << 128n) - 1n) << 128n;

/** One bit for each bucket. */
export type Buckets = bigint;
/** The same as one byte for each, which is faster to test. */
export type CharFilter = Uint8Array;

export const ALL_BUCKETS: Buckets = (1n << BigInt(END + 1)) - 1n;

const bucketOf = (unit: number): number => (unit < 128 ? unit : 128 | (unit & 127));

export function bucketsOf(set: CharSet): Buckets {
  let buckets = 0n;
  let others = 0;
  for (const [first, last] of set) {
    if (first < 128) buckets |= (2n << BigInt(Math.min(last, 127))) - (1n << BigInt(first));
    for (let code = Math.max(first, 128); code <= last; code++) {
      if (code > 0xffff || ++others > 64) return buckets | ALL_BUT_ASCII;
      buckets |= 1n << BigInt(bucketOf(code));
    }
  }
  return buckets;
}

export function filterOf(buckets: Buckets): CharFilter {
  const bits = buckets.toString(2);
  const filter = new Uint8Array(END + 1);
  for (let i = 0; i < bits.length; i++) filter[i] = bits[bits.length - 1 - i] === '1' ? 1 : 0;
  return filter;
}

export function passes(filter: CharFilter, text: string, at: number): boolean {
  return filter[at < text.length ? bucketOf(text.charCodeAt(at)) : END] === 1;
}
