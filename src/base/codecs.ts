// Compression for Kafka batches and Avro container blocks. The native decoders take no size limit, so
// the size of their output is bounded from the headers first. Each native library is loaded on first use.
import { createRequire } from 'node:module';
import zlib from 'node:zlib';
import type * as Lz4 from 'lz4-napi';
import type * as Snappy from 'snappy';
import { sum } from './collections';
import { DataError, failData, messageOf } from './errors';
import { lazily } from './lazily';
import { zstdBackend, zstdFrames } from './zstd';

export const MAX_EXPANDED_BYTES = 128 * 2 ** 20;

/** Kafka's compression types. The index of each is its id in a record batch's attributes. */
export const COMPRESSIONS = ['none', 'gzip', 'snappy', 'lz4', 'zstd'] as const;
export type Compression = (typeof COMPRESSIONS)[number];

export interface Codec {
  compress(bytes: Buffer): Buffer;
  decompress(bytes: Buffer): Buffer;
}

const ZLIB_LIMIT = { maxOutputLength: MAX_EXPANDED_BYTES };
const load = createRequire(__filename);

export const CODECS = {
  none: { compress: (bytes: Buffer) => bytes, decompress: (bytes: Buffer) => bytes },
  gzip: lazyCodec('gzip', () => ({
    compress: zlib.gzipSync,
    decompress: (bytes) => zlib.gunzipSync(bytes, ZLIB_LIMIT),
  })),
  deflate: lazyCodec('deflate', () => ({
    compress: zlib.deflateRawSync,
    decompress: (bytes) => zlib.inflateRawSync(bytes, ZLIB_LIMIT),
  })),
  snappy: lazyCodec('snappy', loadSnappy),
  lz4: lazyCodec('lz4', loadLz4),
  zstd: lazyCodec('zstd', loadZstd),
} satisfies Record<string, Codec>;

/** Makes the codec on first use, and reports data that it cannot decompress as a `DataError`. */
function lazyCodec(name: string, make: () => Codec): Codec {
  const codec = lazily(make);
  return {
    compress: (bytes) => codec().compress(bytes),
    decompress(bytes) {
      // Outside the `try`, since a library that fails to load says nothing about the data.
      const { decompress } = codec();
      try {
        return decompress(bytes);
      } catch (error) {
        if (error instanceof DataError) throw error;
        const { code } = error as NodeJS.ErrnoException;
        if (code === 'ERR_BUFFER_TOO_LARGE') checkSize(Infinity);
        const cause = code === 'ERR_OUT_OF_RANGE' ? 'it ends early' : messageOf(error);
        return failData('MALFORMED_COMPRESSION', `the ${name} data is damaged: ${cause}`);
      }
    },
  };
}

function checkSize(size: number): void {
  if (size <= MAX_EXPANDED_BYTES) return;
  failData('EXPANSION_LIMIT', `the data expands past the limit of ${MAX_EXPANDED_BYTES / 2 ** 20} MiB`);
}

function joined(parts: Buffer[]): Buffer {
  return parts.length === 1 ? parts[0] : Buffer.concat(parts);
}

const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\x00', 'latin1');
const XERIAL_HEADER_SIZE = 16;

function loadSnappy(): Codec {
  const snappy = load('snappy') as typeof Snappy;
  return {
    compress: snappy.compressSync,
    decompress(bytes) {
      const blocks = snappyBlocks(bytes);
      checkSize(sum(blocks.map(declaredSnappySize)));
      return joined(blocks.map((block) => snappy.uncompressSync(block) as Buffer));
    },
  };
}

/** Java's client writes a header and length-prefixed blocks. Other clients write one bare block. */
function snappyBlocks(bytes: Buffer): Buffer[] {
  const isWrapped = XERIAL_MAGIC.equals(bytes.subarray(0, XERIAL_MAGIC.length));
  const blocks = isWrapped ? [] : [bytes];
  for (let at = XERIAL_HEADER_SIZE; isWrapped && at < bytes.length;) {
    const end = at + 4 + bytes.readUInt32BE(at);
    blocks.push(bytes.subarray(at + 4, end));
    at = end;
  }
  return blocks;
}

function declaredSnappySize(block: Buffer): number {
  let size = 0;
  for (let at = 0; at < 5; at++) {
    size += (block.readUInt8(at) & 0x7f) * 2 ** (7 * at);
    if (block[at] < 0x80) break;
  }
  return size;
}

const LZ4_MAGIC = 0x184d2204;
const LZ4_MAX_RATIO = 255;

function loadLz4(): Codec {
  const lz4 = load('lz4-napi') as typeof Lz4;
  return {
    compress: lz4.compressFrameSync,
    decompress(bytes) {
      checkSize(maxLz4Size(bytes));
      return lz4.decompressFrameSync(bytes);
    },
  };
}

/** The most that a frame can expand to, by its block headers. */
function maxLz4Size(bytes: Buffer): number {
  if (bytes.readUInt32LE(0) !== LZ4_MAGIC) throw new Error('it does not start with a frame header');
  const flags = bytes.readUInt8(4);
  const maxBlockSize = 2 ** (8 + 2 * ((bytes.readUInt8(5) >> 4) & 7));
  const blockChecksumSize = flags & 0x10 ? 4 : 0;
  let at = 7 + (flags & 0x08 ? 8 : 0) + (flags & 0x01 ? 4 : 0);
  let bound = 0;
  for (let head; (head = bytes.readInt32LE(at)) !== 0;) {
    const size = head & 0x7fffffff;
    bound += head < 0 ? size : Math.min(maxBlockSize, size * LZ4_MAX_RATIO);
    at += 4 + size + blockChecksumSize;
  }
  return bound;
}

function loadZstd(): Codec {
  const zstd = zstdBackend();
  return {
    compress: zstd.compress,
    decompress(bytes) {
      const frames = zstdFrames(bytes);
      checkSize(sum(frames.map(({ maxSize }) => maxSize)));
      return joined(frames.map(zstd.decompressFrame));
    },
  };
}
