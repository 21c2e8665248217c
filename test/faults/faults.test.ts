// `npm test` runs one short trial. `npm run test:faults` runs twenty, or those that FAULT_SEEDS lists.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { waitFor } from '../rig/processes';
import { API } from '../rig/proxy';
import { Random } from '../support/random';
import { numbers } from '../support/scene';
import { check } from './checker';
import { DELIVERIES, FaultyCluster, IS_LONG } from './cluster';
import { ALL_FAULTS, faultsFor, LONG_SEEDS, SHORT_SEED } from './schedule';
import { Trial } from './trial';

const SEEDS = process.env.FAULT_SEEDS?.split(',').map(Number) ?? (IS_LONG ? LONG_SEEDS : [SHORT_SEED]);
const RECORDS_PER_SECOND = IS_LONG ? 1000 : 400;
const CLEAN = { missing: 0, repeated: 0, outOfOrder: 0, scattered: 0, foreign: 0 };

let cluster: FaultyCluster;
let trial: Trial;
beforeAll(async () => (cluster = await FaultyCluster.start()));
afterEach(() => trial?.close());
afterAll(() => cluster.close());

test.each(SEEDS)(
  'seed %i: the job goes on or names why it stops, loses nothing, and under exactly-once repeats nothing',
  async (seed) => {
    const random = new Random(seed);
    const schedule = faultsFor(seed).map((name) => ({ name, own: new Random(random.int(0, 2 ** 30)) }));
    // The short trial must see a stop with a named cause too.
    const onDataLoss = seed === SHORT_SEED ? 'fail' : random.pick(['fail', 'skip']);
    const options = {
      outputPartitions: random.pick([6, 4]),
      readsPattern: random.chance(),
      settings: { onDataLoss, createTopics: random.chance(0.6) },
    };
    const story = [`seed ${seed}: ${JSON.stringify(options)}`];
    trial = await Trial.begin(cluster, RECORDS_PER_SECOND);
    await Promise.all(DELIVERIES.map((delivery) => trial.addTeam(delivery, options)));

    for (const { name, own } of schedule) {
      const started = Date.now();
      try {
        await ALL_FAULTS[name](trial, own);
        // Otherwise the next fault strikes while the workers are still recovering.
        if (own.chance()) await trial.caughtUp();
      } catch (error) {
        throw new Error([...story, `${name}: ${(error as Error).message}`].join('\n'), { cause: error });
      }
      story.push(`${name}: ${Math.round((Date.now() - started) / 1000)} s`);
    }

    const { records, verdicts, falseAlarms } = await trial.finish();
    const stops = trial.teams.flatMap((team) => team.stops).join(', ') || 'none';
    const { repeated } = verdicts['at-least-once'].output;
    story.push(`${records} records; at-least-once repeated ${repeated}; stops: ${stops}`);
    if (IS_LONG) console.log(story.join('\n'));
    const mayRepeat = { ...CLEAN, repeated: expect.any(Number) };
    expect(verdicts).toEqual({
      'exactly-once': { output: CLEAN, dead: CLEAN },
      'at-least-once': { output: mayRepeat, dead: mayRepeat },
    });
    expect(falseAlarms).toEqual([]);
  },
  900_000,
);

test('the twenty seeds draw each fault at least four times', () => {
  const drawn = LONG_SEEDS.flatMap(faultsFor);
  const isRare = (name: string) => drawn.filter((other) => other === name).length < 4;
  expect(Object.keys(ALL_FAULTS).filter(isRare)).toEqual([]);
});

test('the checker fails a worker that commits before it writes', async () => {
  trial = await Trial.begin(cluster, 100);
  const team = await trial.addTeam('at-least-once', {
    env: { NODE_OPTIONS: `--require "${join(__dirname, 'commit-first.js')}"` },
  });
  const [worker] = team.workers;
  await worker.printed(/reading/);
  // A task may hold only dead letters, whose loss would not show in the output.
  const sign = `not yet written to ${team.output}.`;
  await new Promise((resolve) =>
    worker.process.stderr!.on('data', (text) => text.includes(sign) && resolve(text)),
  );
  await team.dismiss(worker, 'SIGKILL');
  const { verdicts } = await trial.finish();
  expect(verdicts['at-least-once'].output.missing).toBeGreaterThan(0);
});

describe('the checker', () => {
  /** Each word is a key, an id, and perhaps a partition. */
  const records = (text: string) =>
    text.split(' ').map(([key, id, partition = 'p']) => ({ key, id: Number(id), partition }));

  test('tells each kind of fault', () => {
    expect(check(records('a1 a2 b3 b4 b5 c6 c7'), records('b3 a2 a1 b3 a4 c6p c7q'))).toEqual({
      missing: 2,
      repeated: 1,
      outOfOrder: 1,
      scattered: 1,
      foreign: 1,
    });
  });

  test('lets a key move once for each change of layout, and wants order on each side', () => {
    const input = records('a1 a2 a3 a4');
    expect(check(input, records('a3p a4p a1q a2q'), 1)).toEqual(CLEAN);
    expect(check(input, records('a4p a3p a1q a2q'), 1)).toEqual({ ...CLEAN, outOfOrder: 1 });
    expect(check(input, records('a1p a2q a3r a4r'), 1)).toEqual({ ...CLEAN, scattered: 1 });
    expect(check(input, records('a3p a2p a3p a4p a1q a2q'), 1)).toEqual({ ...CLEAN, repeated: 2 });
  });

  test('excuses only the records that went with their topic', () => {
    const input = records('a1 a2 a3').map((record) => ({ ...record, mayBeLost: record.id === 3 }));
    expect(check(input, records('a1'))).toEqual({ ...CLEAN, missing: 1 });
  });
});

test('with the output blocked, fetching stops, memory stays flat and heartbeats go on', async () => {
  const scene = await cluster.openScene();
  for (const part of numbers(6))
    await scene.send(scene.events(1000, part * 1000, 'x'.repeat(10_000)), { 'batch.size': 250_000 });
  const fetched = () => cluster.total((proxy) => proxy.bytesToClients);
  const heartbeats = () => cluster.total((proxy) => proxy.seen[API.heartbeat] ?? 0);
  const awaitHeartbeats = (count: number, from = heartbeats()) =>
    waitFor('heartbeats', () => heartbeats() >= from + count);
  cluster.holdProduces();
  const before = fetched();
  const worker = scene.start({ kafka: { sessionTimeoutMs: 2000, requestTimeoutMs: 120_000 } });
  const megabytes = () =>
    process.platform === 'linux'
      ? Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${worker.process.pid}/status`, 'utf8'))![1]) / 1024
      : 0;

  await awaitHeartbeats(6);
  const settled = megabytes();
  await awaitHeartbeats(8);
  expect(fetched() - before).toBeLessThan(10_000_000);
  expect(megabytes() - settled).toBeLessThan(20);
  cluster.releaseProduces();
  await scene.caughtUp(worker);
  expect(worker.stderr).not.toContain('going back');
  expect(await scene.ids()).toEqual(numbers(6000));
  await worker.kill();
});
