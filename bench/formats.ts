// The orders job in JSON, beside a Go worker written for it, and in Protobuf, beside the same job in Avro.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { Child, scratchFolder } from '../test/rig/processes';
import { tidemill } from './contenders';
import { measure, medians, type Result } from './measure';
import { ORDERS } from './shapes';
import type { Track } from './track';

type Start = (input: string, output: string) => Child;

const RECORDS = 4_000_000;
const RECORDS_COMPARED = 20_000;
const AS_JSON = { format: 'json', columns: 'order_date DATE, days INT, created_at TIMESTAMP' };

export async function json(track: Track, runs: number, scale: number) {
  const binary = join(scratchFolder(), 'orders');
  await new Child('go', ['build', '-C', join(__dirname, 'go'), '-o', binary]).succeeded();
  const go =
    (format: string): Start =>
    (input, output) =>
      new Child(binary, ['-format', format, track.brokers, input, output]);
  const programs: Record<string, Start> = {
    Tidemill: (input, output) => tidemill(track, ORDERS, input, output, AS_JSON),
    'Go with sonic': go('json'),
  };
  const jsonInput = async (records: number) =>
    runToEnd(track, go('to-json'), await track.inputFor({ ...ORDERS, records }), records);

  const sample = await jsonInput(RECORDS_COMPARED);
  const outputs = [];
  for (const start of Object.values(programs))
    outputs.push(await ordersIn(track, await runToEnd(track, start, sample, RECORDS_COMPARED)));
  assert.equal(outputs[0].length, RECORDS_COMPARED);
  assert.deepEqual(outputs[0], outputs[1]);

  const records = Math.round(RECORDS * scale);
  const input = await jsonInput(records);
  const entries = Object.entries(programs).map(([name, start]) => ({ name, start, input }));
  const report = await inTurns(track, entries, records, runs);
  await track.remove(input);
  return `The orders job in JSON\n${report}`;
}

export async function protobuf(track: Track, runs: number, scale: number) {
  const records = Math.round(RECORDS * scale);
  const avro = await track.inputFor({ ...ORDERS, records });
  const start: Start = (input, output) => tidemill(track, ORDERS, input, output);
  // Tidemill writes both inputs, so that they are batched alike.
  const entries = [];
  for (const name of ['Protobuf', 'Avro']) {
    const convert: Start = (input, topic) =>
      tidemill(track, ORDERS, input, topic, { steps: [], output: { topic, format: name.toLowerCase() } });
    entries.push({ name, start, input: await runToEnd(track, convert, avro, records) });
  }
  const report = await inTurns(track, entries, records, runs);
  for (const { input } of entries) await track.remove(input);
  return `The orders job in Protobuf\n${report}`;
}

/** Returns the output topic. */
async function runToEnd(track: Track, start: Start, input: string, records: number) {
  const output = await track.newTopic(ORDERS.partitions);
  const child = start(input, output);
  await measure(track, child, output, records);
  await child.kill();
  return output;
}

/** Go writes timestamps in UTC and Tidemill in the pipeline's zone, so they are compared as instants. */
async function ordersIn(track: Track, topic: string) {
  const toMicros = (text: string) =>
    Math.floor(Date.parse(text) / 1000) * 1e6 + Number((/\.(\d+)/.exec(text)?.[1] ?? '').padEnd(6, '0'));
  const records = await track.adminFor(track.brokers).consume(topic);
  return records
    .map(({ value }) =>
      JSON.parse(String(value), (name, member) => (name.endsWith('_at') ? toMicros(member) : member)),
    )
    .sort((a, b) => a.order_id - b.order_id);
}

async function inTurns(
  track: Track,
  entries: { name: string; start: Start; input: string }[],
  records: number,
  runs: number,
) {
  const results = entries.map((): Result[] => []);
  for (let run = 0; run < runs; run++)
    for (const [i, { start, input }] of entries.entries()) {
      const output = await track.newTopic(ORDERS.partitions);
      const child = start(input, output);
      results[i].push(await measure(track, child, output, records));
      await child.kill();
      await track.remove(output);
    }
  const figures = results.map(medians);
  const lines = figures.map(({ rate, cpuMicros, peakMegabytes }, i) => {
    const perSecond = Math.round(rate).toLocaleString('en-US');
    return `  ${entries[i].name}: ${perSecond} records/s, ${cpuMicros.toFixed(2)} µs a record, ${peakMegabytes.toFixed(0)} MB`;
  });
  const ratio = (key: keyof Result) => (figures[0][key] / figures[1][key]).toFixed(2);
  return [...lines, `  ${ratio('rate')}x the rate, ${ratio('cpuMicros')}x the CPU`].join('\n');
}
