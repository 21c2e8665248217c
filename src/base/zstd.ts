// Zstandard from `node:zlib`, which has it from Node 22.15, and from a library on older Nodes.
import { createRequire } from 'node:module';
import zlib from 'node:zlib';
import type * as Library from '@toondepauw/node-zstd';

export interface ZstdFrame {
  readonly bytes: Buffer;
  /** The most that it can expand to, by its block headers. */
  readonly maxSize: number;
}

interface ZstdBackend {
  compress(bytes: Buffer): Buffer;
  decompressFrame(frame: ZstdFrame): Buffer;
}

/** Node 20's type declarations lack these. */
interface ZlibWithZstd {
  readonly constants: { readonly ZSTD_c_compressionLevel: number };
  zstdCompressSync(bytes: Buffer, options: { params: Record<number, number> }): Buffer;
  zstdDecompressSync(bytes: Buffer, options: { chunkSize: number }): Buffer;
}

const LEVEL = 1;
/** Record batches seldom compress better than this. */
const LIKELY_MAX_RATIO = 16;

export function zstdBackend(): ZstdBackend {
  return 'zstdCompressSync' in zlib ? nodeBackend(zlib as unknown as ZlibWithZstd) : libraryBackend();
}

function nodeBackend({ constants, zstdCompressSync, zstdDecompressSync }: ZlibWithZstd): ZstdBackend {
  const params = { [constants.ZSTD_c_compressionLevel]: LEVEL };
  return {
    compress: (bytes) => zstdCompressSync(bytes, { params }),
    decompressFrame({ bytes, maxSize }) {
      // Output that fits in one chunk is returned without a copy.
      const likelySize = Math.min(maxSize, bytes.length * LIKELY_MAX_RATIO);
      return zstdDecompressSync(bytes, { chunkSize: likelySize + zlib.constants.Z_MIN_CHUNK });
    },
  };
}

function libraryBackend(): ZstdBackend {
  const { Decoder, Encoder } = createRequire(__filename)('@toondepauw/node-zstd') as typeof Library;
  const encoder = new Encoder(LEVEL);
  const decoder = new Decoder();
  return {
    compress: (bytes) => encoder.encodeSync(bytes),
    decompressFrame: ({ bytes }) => decoder.decodeSync(bytes),
  };
}

const MAGIC = 0xfd2fb528;
const MAX_BLOCK_SIZE = 2 ** 17;
const RLE_BLOCK = 1;
const COMPRESSED_BLOCK = 2;

/**
 * Splits data into whole frames, by the layout in RFC 8878. Node's decoder needs that: it ignores whatever
 * follows the first frame, and in Node 22.15 it returns part of a truncated frame with no error.
 */
export function zstdFrames(bytes: Buffer): ZstdFrame[] {
  const frames: ZstdFrame[] = [];
  let start = 0;
  do {
    const frame = frameAt(bytes, start);
    frames.push(frame);
    start += frame.bytes.length;
  } while (start < bytes.length);
  return frames;
}

function frameAt(bytes: Buffer, start: number): ZstdFrame {
  if (bytes.readUInt32LE(start) !== MAGIC) throw new Error('it does not start with a frame header');
  const flags = bytes.readUInt8(start + 4);
  const isSingleSegment = (flags & 0x20) !== 0;
  const windowBytes = isSingleSegment ? 0 : 1;
  const dictionaryIdBytes = [0, 1, 2, 4][flags & 3];
  const contentSizeBytes = [isSingleSegment ? 1 : 0, 2, 4, 8][flags >> 6];
  const checksumBytes = flags & 0x04 ? 4 : 0;

  let at = start + 5 + windowBytes + dictionaryIdBytes + contentSizeBytes;
  let maxSize = 0;
  for (let isLast = false; !isLast;) {
    const header = bytes.readUIntLE(at, 3);
    const type = (header >> 1) & 3;
    const size = header >> 3;
    isLast = (header & 1) === 1;
    maxSize += type === COMPRESSED_BLOCK ? MAX_BLOCK_SIZE : size;
    at += 3 + (type === RLE_BLOCK ? 1 : size);
  }
  const end = at + checksumBytes;
  if (end > bytes.length) throw new Error('it ends early');
  return { bytes: bytes.subarray(start, end), maxSize };
}
