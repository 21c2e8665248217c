// Races Tidemill against Kafka Streams on one broker. docs/performance.md explains the figures.
import { availableParallelism, cpus } from 'node:os';
import { Argument, program } from 'commander';
import { cleanUp, exitOnSignals } from '../test/rig/processes';
import { compileTime, firstRecord, idle, latency, memory } from './footprint';
import { json, protobuf } from './formats';
import type { Result } from './measure';
import { CONTENDERS, race } from './race';
import { requestBytes } from './requests';
import { SHAPES } from './shapes';
import { Track } from './track';

const OTHERS = {
  json,
  protobuf,
  start: firstRecord,
  latency,
  idle,
  memory,
  compile: compileTime,
  requests: requestBytes,
};
const ALL = [...Object.keys(SHAPES), ...Object.keys(OTHERS)];
const WIDTHS = [34, 14, 10, 16, 8, 15, 0];

function printRow(cells: string[]) {
  console.log(
    cells
      .map((cell, i) => (i < 2 ? cell.padEnd(WIDTHS[i]) : cell.padStart(WIDTHS[i])))
      .join('  ')
      .trimEnd(),
  );
}

function printRace(title: string, results: Map<string, Result>) {
  const peer = results.get('Kafka Streams');
  for (const [name, { rate, cpuMicros, peakMegabytes, firstSeconds }] of results) {
    const figures = [
      Math.round(rate).toLocaleString('en-US'),
      cpuMicros.toFixed(2),
      peakMegabytes.toFixed(0),
      firstSeconds.toFixed(2),
    ];
    const verdict =
      peer && name === 'Tidemill'
        ? `${(rate / peer.rate).toFixed(2)}x the rate, ${(cpuMicros / peer.cpuMicros).toFixed(2)}x the CPU, same output`
        : '';
    printRow([name === 'Tidemill' ? title : '', name, ...figures, verdict]);
  }
}

async function main(given: string[], { runs, scale, alone }) {
  if (process.platform !== 'linux')
    throw new Error('The benchmark reads CPU time and memory from /proc, so it needs Linux.');
  const names = given.includes('all') ? ALL : given;
  const track = await Track.open();
  console.log(
    `${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}, the median of ${runs} runs\n`,
  );
  const shapes = names.filter((name) => name in SHAPES);
  if (shapes.length > 0)
    printRow(['Shape', 'Program', 'Records/s', 'CPU µs a record', 'Peak MB', 'First record, s']);
  for (const name of shapes) {
    const shape = { ...SHAPES[name], records: Math.round(SHAPES[name].records * scale) };
    printRace(shape.title, await race(track, shape, runs, alone ? ['Tidemill'] : Object.keys(CONTENDERS)));
  }
  for (const name of names.filter((name) => name in OTHERS))
    console.log(`\n${await OTHERS[name](track, runs, scale)}`);
  await track.clear();
}

exitOnSignals();
program
  .name('npm run bench --')
  .addArgument(new Argument('[what...]', 'what to measure').choices(['all', ...ALL]).default(['all']))
  .option('--runs <count>', 'how many runs each median is taken from', Number, 3)
  .option('--scale <factor>', 'multiplies the number of records', Number, 1)
  .option('--alone', 'run Tidemill without its peers')
  .action(main)
  .parseAsync()
  .then(
    () => 0,
    (error) => (console.error(error.message), 1),
  )
  .then((code) => cleanUp().then(() => process.exit(code)));
