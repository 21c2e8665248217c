// The most that the broker allows: all of the input is fetched, and as many records are produced,
// but none is read. Batches made from the first fetch's records are sent over and over.
const { Signal } = require('../dist/src/base/async');
const { getOrAdd } = require('../dist/src/base/collections');
const { Lifetime } = require('../dist/src/base/lifetime');
const { SILENT } = require('../dist/src/base/log');
const { BufferPool } = require('../dist/src/base/buffer-pool');
const { Cluster } = require('../dist/src/kafka/cluster');
const { Fetcher } = require('../dist/src/kafka/fetch/fetcher');
const { initProducerId, Producer } = require('../dist/src/kafka/producer');
const { BatchBuilder } = require('../dist/src/kafka/records/builder');
const { RecordCursor } = require('../dist/src/kafka/records/reader');

const [broker, input, output] = process.argv.slice(2);
const [host, port] = broker.split(':');

const MAX_BATCH_BYTES = 1_000_000;
const COUNT_STEP = 64;

/** Batches of any count, from the records of one fetch. Each count is built once. */
function batchMaker(frame, fetched) {
  const [cursor, records, made] = [new RecordCursor(Buffer.from(frame)), [], new Map()];
  for (cursor.open(fetched); cursor.next();) records.push([cursor.timestamp, cursor.key(), cursor.value()]);
  const build = (count) => {
    const builder = Object.assign(new BatchBuilder(), { compression: cursor.compression });
    for (let i = 0; i < count; i++) builder.add(...records[i % records.length]);
    return builder.finish(Buffer.allocUnsafe);
  };
  const bytesEach =
    records.reduce((sum, [, key, value]) => sum + key.length + value.length + 12, 0) / records.length;
  const most = Math.floor(MAX_BATCH_BYTES / bytesEach);
  const batchOf = (count) => getOrAdd(made, count, () => build(count));
  return {
    most,
    batchOf,
    shrinkage: Math.min(1, (fetched.end - fetched.start) / (records.length * bytesEach)),
  };
}

async function main() {
  const lifetime = new Lifetime(SILENT);
  const cluster = new Cluster(
    { brokers: [{ host, port: Number(port) }], clientId: 'limit', requestTimeoutMs: 30_000 },
    lifetime,
  );
  await cluster.watch([input, output]);
  const producer = new Producer(cluster, lifetime, await initProducerId(cluster, lifetime));
  const [buffers, acknowledged, sent] = [
    new BufferPool(),
    new Signal(),
    new Array(cluster.partitionCount(input)).fill(0),
  ];
  let [inFlight, maker] = [0];

  async function receive(frame, partitions) {
    maker ??= batchMaker(frame, partitions[0]);
    buffers.release(frame);
    const batches = [];
    for (const { partition, to } of partitions) {
      while (sent[partition] < to) {
        const count = Math.min(maker.most, Math.ceil((to - sent[partition]) / COUNT_STEP) * COUNT_STEP);
        const batch = maker.batchOf(count);
        // Each gets the sequence number of its own partition, so each needs its own bytes.
        batches.push({ topic: output, partition, records: buffers.take(batch.length).fill(batch) });
        sent[partition] += count;
      }
    }
    inFlight++;
    await producer.send(batches);
    for (const { records } of batches) buffers.release(records);
    inFlight--;
    acknowledged.notify();
  }
  // As Tidemill does: six partitions to a fetch, and a batch of each.
  const waitForCapacity = async () => {
    await acknowledged.until(() => inFlight < 5);
    const partitionBytes = Math.floor(0.94 * MAX_BATCH_BYTES * (maker?.shrinkage ?? 1));
    return { bytes: 6 * partitionBytes, partitionBytes };
  };
  const fetcher = new Fetcher(cluster, lifetime, buffers, { waitForCapacity, receive, fail: console.error });
  for (const partition of cluster.partitionsOf([input])) fetcher.add({ ...partition, offset: 0 });
}

main();
