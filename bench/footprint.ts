// What is measured besides throughput.
import { setTimeout as sleep } from 'node:timers/promises';
import { kafkaStreams, kafkaStreamsForLatency, tidemill, type Contender } from './contenders';
import { measure, medianOf, medians, usageOf } from './measure';
import { DATE, ORDERS } from './shapes';
import type { Track } from './track';

const STEADY_RATE = 5000;
const STEADY_SECONDS = 40;
/** Some seconds after the last work, V8 shrinks each thread's heap, once. */
const SETTLE_SECONDS = 20;
const IDLE_SECONDS = 30;
const BACKLOG_RECORDS = 2_000_000;
const COMPILE_WARM_UPS = 5;
const QUERY_FORMS = {
  'in one SELECT': (columns: string[][]) => `SELECT ${columns.map(([name, sql]) => `${sql} AS ${name}`)}`,
  'with a step for each': (columns: string[][]) => columns.map(([name, sql]) => ({ set: { [name]: sql } })),
};

/** Starts a contender on an empty input, and hands it over with a way to feed it. */
async function onLiveInput<T>(
  track: Track,
  contender: Contender,
  work: (live: { child; feed }) => Promise<T>,
) {
  const [input, output] = [await track.newTopic(ORDERS.partitions), await track.newTopic(ORDERS.partitions)];
  const id = await track.register(input, ORDERS.schema);
  const child = contender(track, ORDERS, input, output);
  const feed = (count: number) =>
    track
      .java(['Tools', 'latency', input, JSON.stringify(ORDERS.schema), id, count, STEADY_RATE, output], {
        'linger.ms': 0,
      })
      .succeeded();
  const result = await work({ child, feed });
  await child.kill();
  await Promise.all([track.remove(input), track.remove(output)]);
  return result;
}

export async function latency(track: Track, runs: number) {
  const results = { Tidemill: [], 'Kafka Streams': [] };
  for (let run = 0; run < runs; run++) {
    for (const [name, contender] of Object.entries({
      Tidemill: tidemill,
      'Kafka Streams': kafkaStreamsForLatency,
    })) {
      const printed = await onLiveInput<string>(track, contender, ({ feed }) =>
        feed(STEADY_RATE * STEADY_SECONDS),
      );
      const [p50, p99] = printed.split(' ').map(Number);
      results[name].push({ p50, p99 });
    }
  }
  const lines = Object.entries(results).map(([name, all]) => {
    const { p50, p99 } = medians<{ p50: number; p99: number }>(all);
    return `${name} p50 ${p50.toFixed(1)} ms, p99 ${p99.toFixed(1)} ms`;
  });
  return `From produce to consume at ${STEADY_RATE} records/s: ${lines.join('; ')}`;
}

/** From the start of the process to the first record that a reader can see, with a backlog waiting. */
export async function firstRecord(track: Track, runs: number) {
  const backlog = { ...ORDERS, records: BACKLOG_RECORDS };
  const input = await track.inputFor(backlog);
  const lines = [];
  for (const exactlyOnce of [false, true]) {
    const times = [];
    for (const [name, contender] of Object.entries({ Tidemill: tidemill, 'Kafka Streams': kafkaStreams })) {
      const seconds = await medianOf(runs, async () => {
        const output = await track.newTopic(backlog.partitions);
        const child = contender(track, { ...backlog, exactlyOnce }, input, output);
        const { firstSeconds } = await measure(track, child, output, 1);
        await child.kill();
        await track.remove(output);
        return firstSeconds;
      });
      times.push(`${name} ${seconds.toFixed(2)} s`);
    }
    lines.push(`The first record, ${exactlyOnce ? 'exactly-once' : 'at-least-once'}: ${times.join(', ')}`);
  }
  return lines.join('\n');
}

export async function idle(track: Track, runs: number) {
  const percent = await medianOf(runs, () =>
    onLiveInput(track, tidemill, async ({ child, feed }) => {
      await feed(STEADY_RATE);
      await sleep(SETTLE_SECONDS * 1000);
      const before = usageOf(child).cpuSeconds;
      await sleep(IDLE_SECONDS * 1000);
      return ((usageOf(child).cpuSeconds - before) / IDLE_SECONDS) * 100;
    }),
  );
  return `Idle: ${percent.toFixed(2)}% of a core`;
}

export async function memory(track: Track, runs: number, scale: number) {
  const shape = { ...ORDERS, records: Math.round(ORDERS.records * 10 * scale) };
  const input = await track.inputFor(shape);
  const peak = await medianOf(runs, async () => {
    const output = await track.newTopic(shape.partitions);
    const child = tidemill(track, shape, input, output);
    const { peakMegabytes } = await measure(track, child, output, shape.records);
    await child.kill();
    await track.remove(output);
    return peakMegabytes;
  });
  return `Peak memory over ${shape.records.toLocaleString('en-US')} orders: ${Math.round(peak)} MB`;
}

export async function compileTime(_track: Track, runs: number) {
  const { compile } = await import('../dist/src/index.js');
  const lines = [];
  for (const [form, queryFor] of Object.entries(QUERY_FORMS)) {
    const timeFor = (columns: number) => {
      const names = Array.from({ length: columns }, (_, i) => `c${i}`);
      const schema = { type: 'record', name: 'Wide', fields: names.map((name) => ({ name, type: DATE })) };
      const query = queryFor(names.map((name, i) => [name, `date_add(${name}, ${i})`]));
      const started = performance.now();
      compile(query, { schema });
      return performance.now() - started;
    };
    await medianOf(COMPILE_WARM_UPS, () => timeFor(1000));
    const times = [];
    for (const columns of [125, 250, 500, 1000])
      times.push(`${columns} in ${(await medianOf(runs, () => timeFor(columns))).toFixed(0)} ms`);
    lines.push(`Computed columns compiled, ${form}: ${times.join(', ')}`);
  }
  return lines.join('\n');
}
