// The threads' sink, with several results for each input. kafkajs decodes its batches.
import { createRequire } from 'node:module';
import { DataError } from '../../../src/base/errors';
import { setProducerState } from '../../../src/kafka/records/batch';
import { BatchBuilder } from '../../../src/kafka/records/builder';
import { RecordCursor } from '../../../src/kafka/records/reader';
import { KafkaSink } from '../../../src/runner/thread/kafka-sink';
import { OutputBuffer } from '../../../src/runner/thread/output-buffer';
import { TopicWriter } from '../../../src/runner/thread/topic-writer';
import { Random, times } from '../../support/random';

const load = createRequire(__filename);
const Decoder = load('kafkajs/src/protocol/decoder');
const decodeBatch = load('kafkajs/src/protocol/recordBatch/v0/decoder');

const BATCH_BYTES = 600;
const PARTITIONS = 3;

/** Its input record is in partition 1, and has the key `input`, the timestamp 1000 and two headers. */
function openSink() {
  const builder = new BatchBuilder();
  builder.add(1000, Buffer.from('input'), Buffer.alloc(1), [
    ['kept', Buffer.from('1')],
    ['old', Buffer.from('2')],
  ]);
  const frame = builder.finish(Buffer.alloc);
  setProducerState(frame, { producerId: 1n, epoch: 0 }, 0, false);
  const cursor = new RecordCursor(frame);
  cursor.open({ start: 0, end: frame.length, from: 0, to: 1, aborted: [] });
  cursor.next();

  const output = new OutputBuffer(Buffer.alloc(0));
  const limits = {
    targetBytes: BATCH_BYTES,
    maxBatchBytes: BATCH_BYTES,
    maxRequestBatchBytes: Infinity,
    maxBehindMs: Infinity,
    maxAheadMs: Infinity,
  };
  const topic = { ...limits, topic: 'out', partitionCount: PARTITIONS, sizeCheck: 'compressed' };
  const writer = new TopicWriter(topic as never, 0, {
    cursor,
    output,
    compression: 'none',
    nowMs: 0,
    requestProbe() {},
  });
  writer.startInputPartition({ partition: 1, partitionCount: PARTITIONS } as never);
  const finish = async () => {
    writer.flush();
    const decode = async ({ partition, bytes }) => ({
      partition,
      size: bytes.length,
      ...(await decodeBatch(new Decoder(bytes))),
    });
    return Promise.all(output.batches.map(decode));
  };
  return { sink: new KafkaSink(writer, cursor), writer, finish };
}

test.each([1, 2, 3, 4, 5])(
  "an input's results are all kept or all rolled back, also across batches, seed %i",
  async (seed) => {
    const random = new Random(seed);
    const { sink, writer, finish } = openSink();
    const kept: { partition: number; timestamp: number; value: Buffer }[] = [];
    for (let input = 0; input < 60; input++) {
      const results = times(random.pick([0, 1, 1, 3, 200]), () => ({
        partition: random.int(0, PARTITIONS - 1),
        timestamp: random.int(0, 2 ** 40),
        value: random.bytes(random.int(0, 150)),
      }));
      const fails = random.chance(0.3);
      for (const { value, ...parts } of results) {
        sink.begin(parts).raw(value);
        sink.end();
      }
      if (fails) {
        sink.begin().raw(Buffer.alloc(BATCH_BYTES));
        expect(() => sink.end()).toThrow(DataError);
        writer.rollBack();
      } else {
        expect(writer.keep()).toBe(results.length);
        kept.push(...results);
      }
    }

    const batches = await finish();
    for (const { size, records, maxTimestamp, lastOffsetDelta } of batches) {
      expect(size).toBeLessThanOrEqual(BATCH_BYTES);
      expect(records.map(({ offset }) => Number(offset))).toEqual(times(lastOffsetDelta + 1, (i) => i));
      expect(Number(maxTimestamp)).toBe(Math.max(...records.map(({ timestamp }) => Number(timestamp))));
    }
    const show = (partition: number, { timestamp, value }) =>
      `${partition} ${timestamp} ${value.toString('hex')}`;
    const byPartition = (a, b) => a.partition - b.partition;
    expect(
      batches
        .toSorted(byPartition)
        .flatMap(({ partition, records }) => records.map((one) => show(partition, one))),
    ).toEqual(kept.toSorted(byPartition).map((one) => show(one.partition, one)));
  },
);

test("a part that is absent is the input's, and a new key goes where a Java-compatible partitioner puts it", async () => {
  const { sink, writer, finish } = openSink();
  const key = Buffer.from('another');
  for (const parts of [
    undefined,
    {
      key,
      headers: [
        ['old', null],
        ['new', key],
      ] as const,
    },
  ]) {
    sink.begin(parts);
    sink.end();
  }
  expect(() => sink.begin({ partition: PARTITIONS })).toThrow('the topic out has no partition 3');
  writer.keep();
  const murmur2 = load('kafkajs/src/producer/partitioners/default/murmur2');
  const records = (await finish()).flatMap(({ partition, records }) =>
    records.map((one) => ({ ...one, partition })),
  );
  expect(
    records.map(({ key, partition, timestamp, headers }) => [
      String(key),
      partition,
      timestamp,
      Object.keys(headers),
    ]),
  ).toEqual([
    ['input', 1, '1000', ['kept', 'old']],
    ['another', (murmur2(key) & 0x7fffffff) % PARTITIONS, '1000', ['kept', 'new']],
  ]);
});
