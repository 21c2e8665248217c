// `npm test` runs one short trial. `npm run test:faults` runs ten long ones, or those that FAULT_SEEDS lists.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { waitFor } from '../rig/processes';
import { API } from '../rig/proxy';
import { Random } from '../support/random';
import { numbers, Scene } from '../support/scene';
import { check } from './checker';
import { startFaultyCluster, type FaultyCluster } from './cluster';
import { FAULTS } from './faults';
import { Trial } from './trial';

const IS_LONG = process.env.npm_lifecycle_event === 'test:faults';
const SEEDS = process.env.FAULT_SEEDS?.split(',').map(Number) ?? (IS_LONG ? numbers(10, 1) : [1]);
const [RECORDS, PER_SECOND] = IS_LONG ? [1_000_000, 12_000] : [50_000, 2000];
const CLEAN = { missing: 0, repeated: 0, outOfOrder: 0, foreign: 0 };

let cluster: FaultyCluster;
let trial: Trial | undefined;
beforeAll(async () => (cluster = await startFaultyCluster()));
afterEach(() => trial?.abandon());
afterAll(() => cluster.proxies.forEach((proxy) => proxy.close()));

test.each(SEEDS)(
  'seed %i: nothing is lost, and under exactly-once nothing is repeated',
  async (seed) => {
    const random = new Random(seed);
    const schedule = random
      .shuffled(Object.keys(FAULTS))
      .map((name) => ({ name, own: new Random(random.int(0, 2 ** 30)) }));
    const outputPartitions = random.pick([6, 4]);
    trial = await Trial.begin(cluster, PER_SECOND);
    await Promise.all(
      ['exactly-once', 'at-least-once'].map((delivery) => trial!.addTeam(delivery, outputPartitions)),
    );

    for (const { name, own } of schedule) {
      await FAULTS[name](trial, own).catch((error) =>
        Promise.reject(new Error(`During "${name}": ${error.message}`)),
      );
      // Otherwise the next fault strikes while the workers are still recovering.
      if (own.chance()) for (const team of trial.teams) await team.caughtUp();
    }

    const { records, verdicts } = await trial.finish(RECORDS);
    const mayRepeat = { ...CLEAN, repeated: expect.any(Number) };
    expect(verdicts).toEqual({
      'exactly-once': { output: CLEAN, dead: CLEAN },
      'at-least-once': { output: mayRepeat, dead: mayRepeat },
    });
    if (IS_LONG)
      console.log(
        `seed ${seed}: ${records} records; at-least-once repeated ${verdicts['at-least-once'].output.repeated}`,
      );
  },
  900_000,
);

test('the checker fails a worker that commits before it writes', async () => {
  trial = await Trial.begin(cluster, 100);
  const team = await trial.addTeam('at-least-once', 6, {
    NODE_OPTIONS: `--require "${join(__dirname, 'commit-first.js')}"`,
  });
  const [worker] = team.workers;
  await worker.printed(/reading/);
  // A task may hold only dead letters, whose loss would not show in the output.
  const sign = `not yet written to ${team.output}.`;
  await new Promise((resolve) =>
    worker.process.stderr!.on('data', (text) => text.includes(sign) && resolve(text)),
  );
  await team.dismiss(worker, 'SIGKILL');
  const { verdicts } = await trial.finish(100);
  expect(verdicts['at-least-once'].output.missing).toBeGreaterThan(0);
});

test('the checker tells each kind of fault', () => {
  const records = (text: string) => text.split(' ').map(([key, id]) => ({ key, id: Number(id) }));
  expect(check(records('a1 a2 b3 b4 b5'), records('b3 a2 a1 b3 a4'))).toEqual({
    missing: 2,
    repeated: 1,
    outOfOrder: 1,
    foreign: 1,
  });
});

test('with the output blocked, fetching stops, memory stays flat and heartbeats go on', async () => {
  const scene = await Scene.open({ client: cluster.client });
  for (const part of numbers(6)) await scene.send(scene.events(1000, part * 1000, 'x'.repeat(10_000)));
  const total = (count: (proxy) => number) => cluster.proxies.reduce((sum, proxy) => sum + count(proxy), 0);
  const [fetched, heartbeats] = [
    () => total((proxy) => proxy.bytesToClients),
    () => total((proxy) => proxy.seen[API.heartbeat] ?? 0),
  ];
  const awaitHeartbeats = (count: number, from = heartbeats()) =>
    waitFor('heartbeats', () => heartbeats() >= from + count);
  const releases = cluster.proxies.map((proxy) => proxy.holdProduces());
  const before = fetched();
  const worker = scene.start({
    kafka: { brokers: cluster.proxied, sessionTimeoutMs: 2000, requestTimeoutMs: 120_000 },
  });
  const megabytes = () =>
    process.platform === 'linux'
      ? Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${worker.process.pid}/status`, 'utf8'))![1]) / 1024
      : 0;

  await awaitHeartbeats(6);
  const settled = megabytes();
  await awaitHeartbeats(8);
  expect(fetched() - before).toBeLessThan(10_000_000);
  expect(megabytes() - settled).toBeLessThan(20);
  for (const release of releases) release();
  await scene.caughtUp(worker);
  expect(worker.stderr).not.toContain('going back');
  expect(await scene.ids()).toEqual(numbers(6000));
  await worker.kill();
});
