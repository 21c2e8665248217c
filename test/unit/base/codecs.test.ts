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

// Which of the two zstd decoders these meet depends on the version of Node.
describe('zstd frames', () => {
  const { compress, decompress } = CODECS.zstd;
  const twoFrames = Buffer.concat([compress(Buffer.from('tide')), compress(Buffer.from('mill'))]);

  test('are all read', () => expect(decompress(twoFrames).toString()).toBe('tidemill'));

  test('share one limit', () => {
    const half = compress(bomb.subarray(0, bomb.length / 2));
    expect(() => decompress(Buffer.concat([half, half]))).toThrow(
      expect.objectContaining({ code: 'EXPANSION_LIMIT' }),
    );
  });

  test.each([
    ['absent', Buffer.alloc(0)],
    ['one byte short', twoFrames.subarray(0, -1)],
    ['followed by other bytes', Buffer.concat([twoFrames, Buffer.from('more')])],
  ])('are refused when %s', (_, bytes) => {
    expect(() => decompress(bytes)).toThrow(expect.objectContaining({ code: 'MALFORMED_COMPRESSION' }));
  });
});
