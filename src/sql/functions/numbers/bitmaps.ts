import { abs, add, divide, remainder, subtract, type Integer } from '../../../base/integer';
import { BIGINT, BINARY } from '../../types';
import { withoutCasts } from '../../typing/parameters';
import type { FunctionFamily } from '../definition';

const BITS_PER_BUCKET = 32_768;

function countSetBits(bytes: Buffer): number {
  let count = 0;
  for (const byte of bytes) for (let rest = byte; rest > 0; rest &= rest - 1) count++;
  return count;
}

export const family: FunctionFamily = {
  title: 'Bitmaps',
  functions: [
    {
      name: 'bitmap_bucket_number',
      takes: { value: BIGINT },
      returns: BIGINT,
      doc: 'Which bitmap of 32,768 bits holds a number. Bucket 1 starts at 1, and bucket 0 goes down from 0.',
      examples: { 'bitmap_bucket_number(32769)': '2' },
      run: (value: Integer) =>
        value > 0 ? add(divide(subtract(value, 1), BITS_PER_BUCKET), 1) : divide(value, BITS_PER_BUCKET),
    },
    {
      name: 'bitmap_bit_position',
      takes: { value: BIGINT },
      returns: BIGINT,
      doc: 'Which bit of its bucket stands for a number, from 0.',
      examples: { 'bitmap_bit_position(32769)': '0' },
      run: (value: Integer) => abs(remainder(value > 0 ? subtract(value, 1) : value, BITS_PER_BUCKET)),
    },
    {
      name: 'bitmap_count',
      takes: { bitmap: withoutCasts(BINARY) },
      returns: BIGINT,
      doc: 'The number of bits that are set.',
      examples: { "bitmap_count(X'0FF1')": '9' },
      run: countSetBits,
    },
  ],
};
