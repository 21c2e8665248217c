// One run of one program. The first tenth of the records is its warm-up.
import { readFileSync } from 'node:fs';
import type { Child } from '../test/rig/processes';
import type { Track } from './track';

export interface Result {
  rate: number;
  cpuMicros: number;
  peakMegabytes: number;
  firstSeconds: number;
}

const TICKS_PER_SECOND = 100;
const PATIENCE_MS = 1_800_000;
const POLL_MS = 50;

/** From Linux's own accounts, over all of the process's threads. */
export function usageOf({ process: { pid } }: Child) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  const peakKilobytes = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]);
  return {
    cpuSeconds: (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND,
    peakMegabytes: peakKilobytes / 1024,
  };
}

export async function measure(track: Track, child: Child, output: string, records: number): Promise<Result> {
  const started = performance.now();
  const reach = async (wanted: number) => {
    let count = 0;
    await child.until(
      `${wanted} records are out`,
      async () => (count = await track.size(output)) >= wanted,
      PATIENCE_MS,
      POLL_MS,
    );
    return {
      count: Math.min(count, records),
      seconds: (performance.now() - started) / 1000,
      ...usageOf(child),
    };
  };
  const [first, warm, end] = [await reach(1), await reach(records / 10), await reach(records)];
  return {
    rate: (end.count - warm.count) / (end.seconds - warm.seconds),
    cpuMicros: ((end.cpuSeconds - warm.cpuSeconds) * 1e6) / (end.count - warm.count),
    peakMegabytes: end.peakMegabytes,
    firstSeconds: first.seconds,
  };
}

function median(values: number[]) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

export async function medianOf(runs: number, run: () => number | Promise<number>) {
  const values = [];
  while (values.length < runs) values.push(await run());
  return median(values);
}

export function medians<T extends object>(results: T[]) {
  return Object.fromEntries(
    Object.keys(results[0]).map((key) => [key, median(results.map((result) => result[key]))]),
  ) as T;
}
