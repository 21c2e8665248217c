// The most that the broker allows: all of the input is fetched, and as many records are produced,
// but none is read. One batch, made from a partition's first records, is sent over and over.
const { Bell } = require('../dist/src/base/async');
const { Lifetime } = require('../dist/src/base/lifetime');
const { SILENT } = require('../dist/src/base/log');
const { Slabs } = require('../dist/src/base/slabs');
const { Cluster } = require('../dist/src/kafka/cluster');
const { Fetcher } = require('../dist/src/kafka/fetcher');
const { idempotentId, Producer } = require('../dist/src/kafka/producer');
const { BatchBuilder } = require('../dist/src/kafka/records/builder');
const { RecordCursor } = require('../dist/src/kafka/records/reader');

const [broker, input, output] = process.argv.slice(2);
const [host, port] = broker.split(':');

function sampleOf(frame, piece, maxBytes) {
  const [cursor, builder] = [new RecordCursor(frame), new BatchBuilder()];
  cursor.open(piece);
  while (builder.size < maxBytes && cursor.next())
    builder.add(cursor.timestamp, cursor.key(), cursor.value());
  builder.compression = cursor.compression;
  return { count: builder.count, records: builder.finish(Buffer.allocUnsafe) };
}

async function main() {
  const lifetime = new Lifetime(SILENT);
  const cluster = new Cluster(
    { brokers: [{ host, port: Number(port) }], clientId: 'limit', requestTimeoutMs: 30_000 },
    lifetime,
  );
  await cluster.watch([input, output]);
  const producer = new Producer(cluster, lifetime, await idempotentId(cluster, lifetime));
  const [slabs, acknowledged, samples] = [new Slabs(), new Bell(), []];
  const sampleBytes = Math.min(1e6, 2e7 / cluster.partitionCount(input));
  let inFlight = 0;

  async function receive(frame, pieces) {
    const batches = pieces.flatMap((piece) => {
      const sample = (samples[piece.partition] ??= { ...sampleOf(frame, piece, sampleBytes), sent: 0 });
      const copies = Math.max(0, Math.ceil((piece.to - sample.sent) / sample.count));
      sample.sent += copies * sample.count;
      return Array(copies).fill({ topic: output, partition: piece.partition, records: sample.records });
    });
    slabs.giveBack(frame);
    inFlight++;
    await producer.send(batches);
    inFlight--;
    acknowledged.ring();
  }
  const room = () => acknowledged.until(() => inFlight < 4).then(() => 2_000_000);
  const fetcher = new Fetcher(cluster, lifetime, slabs, { room, receive, fail: console.error });
  for (const partition of cluster.partitionsOf([input])) fetcher.add({ ...partition, offset: 0 });
}

main();
