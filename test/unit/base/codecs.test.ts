import { CODECS, MAX_EXPANDED_BYTES } from '../../../src/base/codecs';
import { Random } from '../../support/random';

const NAMES = ['gzip', 'deflate', 'snappy', 'lz4', 'zstd'] as const;
const bomb = Buffer.alloc(MAX_EXPANDED_BYTES + 2 ** 20);

describe.each(NAMES)('%s', (name) => {
  const { compress, decompress } = CODECS[name];

  test('gives back what went in', () => {
    for (const bytes of [Buffer.from('a'), new Random(1).bytes(70_000), Buffer.alloc(5_000_000, 'tide')])
      expect(decompress(compress(bytes)).equals(bytes)).toBe(true);
  });

  test('refuses data that expands past the limit', () => {
    expect(() => decompress(compress(bomb))).toThrow(expect.objectContaining({ code: 'EXPANSION_LIMIT' }));
  });

  test('refuses data that is cut short', () => {
    const packed = compress(Buffer.alloc(1000, 'tide'));
    expect(() => decompress(packed.subarray(0, -6))).toThrow(
      expect.objectContaining({ code: 'MALFORMED_COMPRESSION' }),
    );
  });
});
