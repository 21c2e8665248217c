// Queues a gigabyte of lz4 records for one thread, all at once. It is a process of its own, so that its memory can be told.
const { SILENT } = require('../../dist/src/base/log');
const { BatchBuilder } = require('../../dist/src/kafka/records/builder');
const { setProducerState } = require('../../dist/src/kafka/records/batch');
const { shareJson } = require('../../dist/src/runner/shared-json');
const { Pool } = require('../../dist/src/runner/pool');

const [TASKS, RECORDS] = [500, 4000];
const prefix = [0, 0, 0, 0, 1];

const builder = Object.assign(new BatchBuilder(), { compression: 'lz4' });
const body = Buffer.from([...prefix, ...Buffer.alloc(500, 'tide')]);
for (let i = 0; i < RECORDS; i++) builder.add(0, null, body);
const frame = builder.finish(Buffer.alloc);
setProducerState(frame, { producerId: 1n, epoch: 0 }, 0, false);

const schema = {
  format: 'AVRO',
  text: JSON.stringify({ type: 'fixed', name: 'Blob', size: 500 }),
  references: [],
};
const logic = { timeZone: 'UTC', intervals: 'ansi', functions: [], outputs: [{ topic: 'out', steps: [] }] };
const limits = { targetBytes: 2 ** 20, maxBatchBytes: 2 ** 20, maxBehindMs: Infinity, maxAheadMs: Infinity };
const place = { topic: 'in', partition: 0, partitionCount: 1 };
const task = {
  job: shareJson({ name: 'busy', framing: 'confluent', onError: 'fail', logic }),
  schemas: shareJson({
    values: [{ topic: 'in', id: 1, schema, outputs: [{ versions: [], framing: { prefix } }] }],
    keys: [],
  }),
  outputTopics: [{ topic: 'out', partitionCount: 1, ...limits }],
  partitions: [{ ...place, start: 0, end: frame.length, from: 0, to: RECORDS, aborted: [] }],
  frame,
  outputMemory: new Uint8Array(new SharedArrayBuffer(2 ** 20)),
  maxOutputBytes: 2 ** 23,
  now: 0,
};

const pool = new Pool(SILENT, 1);
// The system's own peak will not do, since a process starts with that of its parent.
let peakMegabytes = 0;
const notePeak = () => (peakMegabytes = Math.max(peakMegabytes, process.memoryUsage.rss() / 2 ** 20));
Promise.all(Array.from({ length: TASKS }, () => pool.run(task).finally(notePeak))).then((outcomes) => {
  const total = (of) => outcomes.reduce((sum, outcome) => sum + of(outcome), 0);
  const read = total(({ counts }) => counts.read);
  const megabytesRead = total(({ bytesRead }) => bytesRead) / 2 ** 20;
  console.log(JSON.stringify({ read, megabytesRead, peakMegabytes }));
  return pool.close();
});
