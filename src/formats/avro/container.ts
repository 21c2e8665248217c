// Avro's object container files, read and written a block at a time.
import { randomBytes } from 'node:crypto';
import { crc32 } from '@node-rs/crc32';
import { ByteReader } from '../../base/byte-reader';
import { ByteWriter } from '../../base/byte-writer';
import { CODECS, MAX_EXPANDED_BYTES, type Codec } from '../../base/codecs';
import { DataError, failData, quote, TidemillError } from '../../base/errors';
import type { Block, ByteStream, ContainerWriter, RecordFile } from '../record-file';
import { MAX_EMPTY_ITEMS } from './checks';
import { parseSchema } from './parse-schema';
import { takesNoBytes, type AvroType } from './schema';

const MAGIC = Buffer.from('Obj\x01', 'latin1');
const SYNC_BYTES = 16;
const MAX_METADATA_ENTRIES = 10_000;

/** In a container file, each Snappy block ends in a CRC-32 of its uncompressed bytes. */
const SNAPPY: Codec = {
  compress(bytes) {
    const checksum = Buffer.alloc(4);
    checksum.writeUInt32BE(crc32(bytes));
    return Buffer.concat([CODECS.snappy.compress(bytes), checksum]);
  },
  decompress(block) {
    const bytes = CODECS.snappy.decompress(block.subarray(0, -4));
    return crc32(bytes) === block.readUInt32BE(block.length - 4)
      ? bytes
      : damaged("a block's checksum is wrong");
  },
};

const CONTAINER_CODECS = new Map(
  Object.entries({ null: CODECS.none, deflate: CODECS.deflate, snappy: SNAPPY, zstandard: CODECS.zstd }),
);

function codecIn(metadata: ReadonlyMap<string, Buffer>): Codec {
  const name = metadata.get('avro.codec')?.toString() ?? 'null';
  const known = [...CONTAINER_CODECS.keys()].join(', ');
  return (
    CONTAINER_CODECS.get(name) ??
    failData('UNSUPPORTED_CODEC', `its codec is ${quote(name)}, and only ${known} are read`)
  );
}

function damaged(problem: string): never {
  return failData('MALFORMED_FILE', problem);
}

type AvroContainer = Pick<RecordFile, 'metadata' | 'blocks'> & { readonly schema: AvroType };

export async function isContainer(stream: ByteStream): Promise<boolean> {
  return MAGIC.equals(await stream.peek(MAGIC.length));
}

export async function readContainer(stream: ByteStream, path: string): Promise<AvroContainer> {
  const readExactly = async (length: number): Promise<Buffer> => {
    if (length < 0 || length > MAX_EXPANDED_BYTES)
      damaged(`a length of ${length} is not within the limit of ${MAX_EXPANDED_BYTES} bytes`);
    const bytes = await stream.take(length);
    return bytes.length === length ? bytes : damaged('the file ends early');
  };
  const readLong = async (): Promise<number> => {
    const reader = new ByteReader(await stream.peek(10));
    if (reader.bytes.length < 10) damaged('the file ends early');
    const value = Number(reader.long());
    await stream.take(reader.at);
    return value;
  };
  const rethrowWithPosition = (error: unknown): never => {
    throw error instanceof TidemillError
      ? new DataError(error.code, `${path}, before byte ${stream.position}: ${error.message}`)
      : error;
  };

  async function readHeader(): Promise<AvroContainer> {
    await readExactly(MAGIC.length);
    const metadata = new Map<string, Buffer>();
    let total = 0;
    for (let count; (count = await readLong()) !== 0;) {
      if (count < 0) await readLong();
      if ((total += Math.abs(count)) > MAX_METADATA_ENTRIES) damaged('its header has too many entries');
      for (let i = 0; i < Math.abs(count); i++)
        metadata.set(String(await readExactly(await readLong())), await readExactly(await readLong()));
    }
    const schema = parseSchema(String(metadata.get('avro.schema') ?? damaged('its header has no schema')));
    const codec = codecIn(metadata);
    const sync = await readExactly(SYNC_BYTES);
    return { schema, metadata, blocks: () => readBlocks(schema, codec, sync) };
  }

  async function* readBlocks(schema: AvroType, codec: Codec, sync: Buffer): AsyncIterable<Block> {
    const readBlock = async (before: number): Promise<Block> => {
      const count = await readLong();
      const stored = await readExactly(await readLong());
      if (!sync.equals(await readExactly(SYNC_BYTES)))
        damaged("a block does not end in the file's sync marker");
      const bytes = codec.decompress(stored);
      if (count < 0 || count > (takesNoBytes(schema) ? MAX_EMPTY_ITEMS : bytes.length))
        damaged(`${count} records cannot lie in a block of ${bytes.length} bytes`);
      return { bytes, count, locate: (index) => `${path}, record ${before + index + 1}` };
    };
    for (let before = 0; (await stream.peek(1)).length > 0;) {
      const block = await readBlock(before).catch(rethrowWithPosition);
      before += block.count;
      yield block;
    }
  }

  return readHeader().catch(rethrowWithPosition);
}

/** Makes the bytes of a container. `metadata` is carried over, and names the codec. */
export class ContainerEncoder implements ContainerWriter {
  private readonly sync = randomBytes(SYNC_BYTES);
  private readonly codec: Codec;

  constructor(
    private readonly schemaText: string,
    private readonly metadata: ReadonlyMap<string, Buffer>,
  ) {
    this.codec = codecIn(metadata);
  }

  header(): Buffer {
    const entries = new Map([
      ['avro.codec', Buffer.from('null')],
      ...this.metadata,
      ['avro.schema', Buffer.from(this.schemaText)],
    ]);
    const writer = new ByteWriter(1024);
    writer.raw(MAGIC);
    writer.int(entries.size);
    for (const [name, value] of entries) {
      writer.text(name);
      writer.prefixed(value);
    }
    writer.int(0);
    writer.raw(this.sync);
    return writer.written();
  }

  block(bodies: Buffer, count: number): Buffer {
    const stored = this.codec.compress(bodies);
    const writer = new ByteWriter(stored.length + 2 * SYNC_BYTES);
    writer.int(count);
    writer.prefixed(stored);
    writer.raw(this.sync);
    return writer.written();
  }
}
