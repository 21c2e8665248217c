// Compression for Kafka batches and Avro container blocks. What data expands to is bounded before
// it is expanded, because the native decoders take no limit.
import { gunzipSync, gzipSync, inflateRawSync, deflateRawSync } from 'node:zlib';
import { Decoder, Encoder } from '@toondepauw/node-zstd';
import * as lz4 from 'lz4-napi';
import * as snappy from 'snappy';
import { DataError, failData, messageOf } from './errors';

export const MAX_EXPANDED_BYTES = 128 * 2 ** 20;

/** Kafka's, in the order of their numbers. */
export const COMPRESSIONS = ['none', 'gzip', 'snappy', 'lz4', 'zstd'] as const;
export type Compression = (typeof COMPRESSIONS)[number];

export interface Codec {
  compress(bytes: Buffer): Buffer;
  decompress(bytes: Buffer): Buffer;
}

const ZLIB_LIMIT = { maxOutputLength: MAX_EXPANDED_BYTES };
const ZSTD_LEVEL = 1;
const zstdEncoder = new Encoder(ZSTD_LEVEL);
const zstdDecoder = new Decoder();

export const CODECS = {
  none: { compress: (bytes: Buffer) => bytes, decompress: (bytes: Buffer) => bytes },
  gzip: guarded('gzip', gzipSync, (bytes) => gunzipSync(bytes, ZLIB_LIMIT)),
  deflate: guarded('deflate', deflateRawSync, (bytes) => inflateRawSync(bytes, ZLIB_LIMIT)),
  snappy: guarded('snappy', snappy.compressSync, decompressSnappy),
  lz4: guarded('lz4', lz4.compressFrameSync, decompressLz4),
  zstd: guarded('zstd', (bytes) => zstdEncoder.encodeSync(bytes), decompressZstd),
} satisfies Record<string, Codec>;

function guarded(name: string, compress: Codec['compress'], decompress: Codec['decompress']): Codec {
  return {
    compress,
    decompress(bytes) {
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

const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\x00', 'latin1');
const XERIAL_HEADER_SIZE = 16;

/** Java wraps length-prefixed blocks in a header. Other clients write one bare block. */
function decompressSnappy(bytes: Buffer): Buffer {
  const isWrapped = XERIAL_MAGIC.equals(bytes.subarray(0, XERIAL_MAGIC.length));
  const blocks = isWrapped ? [] : [bytes];
  for (let at = XERIAL_HEADER_SIZE; isWrapped && at < bytes.length;) {
    const end = at + 4 + bytes.readUInt32BE(at);
    blocks.push(bytes.subarray(at + 4, end));
    at = end;
  }
  checkSize(blocks.reduce((size, block) => size + declaredSnappySize(block), 0));
  const parts = blocks.map((block) => snappy.uncompressSync(block) as Buffer);
  return parts.length === 1 ? parts[0] : Buffer.concat(parts);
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

function decompressLz4(bytes: Buffer): Buffer {
  if (bytes.readUInt32LE(0) !== LZ4_MAGIC) throw new Error('it is no frame');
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
  checkSize(bound);
  return lz4.decompressFrameSync(bytes);
}

const ZSTD_MAGIC = 0xfd2fb528;
const ZSTD_MAX_BLOCK_SIZE = 2 ** 17;
const [ZSTD_REPEATED, ZSTD_COMPRESSED] = [1, 2];

/** The layout is RFC 8878's. */
function decompressZstd(bytes: Buffer): Buffer {
  let bound = 0;
  for (let at = 0; at < bytes.length;) {
    if (bytes.readUInt32LE(at) !== ZSTD_MAGIC) throw new Error('it is no frame');
    const flags = bytes.readUInt8(at + 4);
    const isSingleSegment = (flags & 0x20) !== 0;
    const contentSizeBytes = [isSingleSegment ? 1 : 0, 2, 4, 8][flags >> 6];
    at += 5 + (isSingleSegment ? 0 : 1) + [0, 1, 2, 4][flags & 3] + contentSizeBytes;
    for (let isLast = false; !isLast;) {
      const head = bytes.readUIntLE(at, 3);
      const [type, size] = [(head >> 1) & 3, head >> 3];
      isLast = (head & 1) === 1;
      bound += type === ZSTD_COMPRESSED ? ZSTD_MAX_BLOCK_SIZE : size;
      at += 3 + (type === ZSTD_REPEATED ? 1 : size);
    }
    if (flags & 0x04) at += 4;
  }
  checkSize(bound);
  return zstdDecoder.decodeSync(bytes);
}
