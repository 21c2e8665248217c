// Record batches, held against kafkajs's own encoder and decoder.
import Decoder from 'kafkajs/src/protocol/decoder';
import Record from 'kafkajs/src/protocol/recordBatch/record/v0';
import { RecordBatch } from 'kafkajs/src/protocol/recordBatch/v0';
import decodeBatch from 'kafkajs/src/protocol/recordBatch/v0/decoder';
import murmur2 from 'kafkajs/src/producer/partitioners/default/murmur2';
import { crc32c } from '@node-rs/crc32';
import { DataError } from '../../../src/base/errors';
import { partitionForKey } from '../../../src/kafka/partitions';
import { setProducerState, sequenceAfter } from '../../../src/kafka/records/batch';
import { BatchBuilder } from '../../../src/kafka/records/builder';
import { RecordCursor, wholeBatches } from '../../../src/kafka/records/reader';
import { Random, times } from '../../support/random';

const [TRANSACTIONAL, CONTROL] = [0x10, 0x20];

function resealed(bytes: Buffer) {
  bytes.writeUInt32BE(crc32c(bytes.subarray(21)), 17);
  return bytes;
}

async function batch(
  firstOffset: number,
  deltas: number[],
  { producerId = 1, flags = 0, key = 'k' as string | Buffer, last = deltas.at(-1) } = {},
) {
  const records = deltas.map((offsetDelta) =>
    Record({ offsetDelta, key, value: `v${firstOffset + offsetDelta}` }),
  );
  const bytes = Buffer.from(
    (await RecordBatch({ firstOffset, lastOffsetDelta: last, producerId, records })).buffer,
  );
  bytes[22] |= flags;
  return resealed(bytes);
}

const marker = (offset: number, producerId: number, type: 'abort' | 'commit') =>
  batch(offset, [0], {
    producerId,
    flags: TRANSACTIONAL | CONTROL,
    key: Buffer.from([0, 0, 0, type === 'abort' ? 0 : 1]),
  });

function offsetsIn(batches: Buffer[], { from = 0, to = Infinity, aborted = [] as [number, number][] } = {}) {
  const frame = Buffer.concat(batches);
  const cursor = new RecordCursor(frame);
  const listed = aborted.map(([producerId, firstOffset]) => ({
    producerId: BigInt(producerId),
    firstOffset,
  }));
  cursor.open({ start: 0, end: frame.length, from, to, aborted: listed });
  const offsets = [];
  while (cursor.next()) offsets.push(cursor.offset);
  return offsets;
}

describe('reading', () => {
  test('starts and ends within batches, and passes over compacted gaps', async () => {
    const batches = [await batch(0, [0, 3, 4]), await batch(10, [1, 2, 7])];
    expect(offsetsIn(batches, { from: 2, to: 17 })).toEqual([3, 4, 11, 12]);
  });

  test('moves on over a fetch of nothing but emptied batches', async () => {
    const emptied = await batch(5, [], { last: 9 });
    expect(offsetsIn([emptied])).toEqual([]);
    expect(wholeBatches(emptied)).toEqual({ length: emptied.length, nextOffset: 15 });
  });

  test('leaves a batch that the fetch cut short for the next one', async () => {
    const [first, second] = [await batch(0, [0, 1]), await batch(2, [0])];
    for (let cut = 0; cut < second.length; cut++)
      expect(wholeBatches(Buffer.concat([first, second.subarray(0, cut)]))).toEqual({
        length: first.length,
        nextOffset: 2,
      });
  });

  test('hides aborted records, however they are listed and whatever their keys', async () => {
    const of = (producerId: number) => ({ producerId, flags: TRANSACTIONAL, key: Buffer.alloc(4) });
    const batches = await Promise.all([
      ...[batch(10, [0], of(1)), batch(11, [0], of(2)), batch(12, [0], of(3)), batch(13, [0], of(1))],
      ...[marker(14, 1, 'abort'), marker(15, 3, 'commit'), batch(16, [0], of(1)), batch(17, [0], of(2))],
      ...[marker(18, 2, 'abort'), marker(19, 1, 'commit'), batch(20, [0], of(3)), marker(21, 3, 'abort')],
    ]);
    expect(
      offsetsIn(batches, {
        from: 10,
        aborted: [
          [3, 20],
          [2, 7],
          [1, 4],
        ],
      }),
    ).toEqual([12, 16]);
  });

  test('notices any flipped bit under the checksum', async () => {
    const whole = await batch(0, [0, 1]);
    for (let at = 17; at < whole.length; at++) {
      const damaged = Buffer.from(whole);
      damaged[at] ^= 1;
      expect(() => offsetsIn([damaged])).toThrow('its checksum is wrong');
    }
  });

  test('takes 200,000 records in one batch', () => {
    const builder = new BatchBuilder();
    for (let i = 0; i < 200_000; i++) builder.add(0, null, null);
    expect(offsetsIn([resealed(builder.finish(Buffer.alloc))])).toHaveLength(200_000);
  });

  test('meets damage that has a right checksum with a data error, or reads within the batch', () => {
    const random = new Random(5);
    const outcomes = times(5000, () => {
      const builder = new BatchBuilder();
      builder.compression = random.pick(['none', 'none', 'gzip', 'snappy', 'lz4', 'zstd'] as const);
      times(3, () =>
        builder.add(random.int(0, 1e6), random.bytes(3), Buffer.alloc(60), [['h', random.bytes(2)]]),
      );
      const bytes = builder.finish(Buffer.alloc);
      times(
        random.int(1, 3),
        () =>
          (bytes[random.int(8, bytes.length - 1)] = random.pick([
            0,
            1,
            0x7f,
            0x80,
            0xff,
            random.int(0, 255),
          ])),
      );
      const cursor = new RecordCursor(resealed(bytes));
      cursor.open({ start: 0, end: wholeBatches(bytes).length, from: 0, to: Infinity, aborted: [] });
      try {
        while (cursor.next())
          if (cursor.headers() && (cursor.valueEnd > cursor.end || cursor.end > cursor.reader.bytes.length))
            return 'overran';
        return 'read';
      } catch (error) {
        return error instanceof DataError ? 'refused' : String(error);
      }
    });
    expect(new Set(outcomes)).toEqual(new Set(['read', 'refused']));
  });
});

describe('writing', () => {
  test.each(['none', 'gzip'] as const)('gives batches that kafkajs reads, under %s', async (compression) => {
    const random = new Random(2);
    const sizes = [0, 1, 50, 63, 64, 8191, 8192, 1_100_000];
    const records = sizes.map((size) => ({
      timestamp: random.int(0, 2 ** 42),
      key: random.bytes(size % 70),
      value: Buffer.alloc(size, 7),
    }));
    const builder = new BatchBuilder();
    builder.compression = compression;
    for (const { timestamp, key, value } of records) builder.add(timestamp, key, value, [['h', key]]);
    const bytes = builder.finish(Buffer.alloc);
    setProducerState(bytes, { producerId: 2n ** 60n, epoch: 3 }, 9, true);

    const read = await decodeBatch(new Decoder(bytes));
    expect(read).toMatchObject({
      producerId: String(2n ** 60n),
      producerEpoch: 3,
      firstSequence: 9,
      inTransaction: true,
    });
    expect(read.maxTimestamp).toBe(String(Math.max(...records.map(({ timestamp }) => timestamp))));
    const isSame = (got, i) =>
      got.timestamp === String(records[i].timestamp) &&
      got.value.equals(records[i].value) &&
      got.headers.h.equals(records[i].key);
    expect(read.records.map(isSame)).toEqual(sizes.map(() => true));
  });

  test('sequence numbers wrap as the broker expects', () => {
    expect([
      sequenceAfter(2 ** 31 - 2, 1),
      sequenceAfter(2 ** 31 - 2, 2),
      sequenceAfter(2 ** 31 - 2, 5),
    ]).toEqual([2 ** 31 - 1, 0, 3]);
  });
});

test("keys go to the partitions of kafkajs's Java-compatible partitioner", () => {
  const random = new Random(3);
  for (const key of times(500, (i) => random.bytes(i % 23))) {
    const view = new DataView(key.buffer, key.byteOffset);
    expect(partitionForKey(view, 0, key.length, 97)).toBe((murmur2(key) & 0x7fffffff) % 97);
  }
});
