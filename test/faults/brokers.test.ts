// What only a cluster of several brokers can do to a job. The cases share one, and each leaves it whole.
import { waitFor, type Child } from '../rig/processes';
import { numbers, register, EVENT, sorted, Scene } from '../support/scene';
import { configFor, serve } from '../support/served';
import { DELIVERIES, FaultyCluster, IS_LONG, slowTest } from './cluster';
import { lastLine, lossesLogged } from './logs';

Scene.threads = 2;

const DAY_MS = 24 * 3600_000;
/** Longer than any wait of a test, so that no time-out mends what the worker should. */
const PATIENT_MS = 300_000;

let cluster: FaultyCluster;
const started: Child[] = [];

beforeAll(async () => (cluster = await FaultyCluster.start()));
beforeEach(async () => {
  await cluster.restore();
  await cluster.healed();
});
afterEach(() => Promise.all(started.splice(0).map((worker) => worker.kill())));
afterAll(() => cluster.close());

function start(scene: Scene, settings: Record<string, unknown> = {}) {
  const worker = scene.start({ threads: 1, ...settings });
  started.push(worker);
  return worker;
}

const distinct = (ids: number[]) => sorted([...new Set(ids)]);

/** Only at-least-once may repeat. */
async function expectDelivered(scene: Scene, delivery: string, ids: number[]) {
  await cluster.transactionsEnded(scene.output);
  const found = await scene.ids();
  expect(delivery === 'exactly-once' ? sorted(found) : distinct(found)).toEqual(ids);
}

test('a created output keeps old records as long and as safely as its compacted, replicated input', async () => {
  const { client } = cluster;
  const settings = {
    'cleanup.policy': 'compact',
    'min.insync.replicas': '2',
    'retention.ms': String(90 * DAY_MS),
  };
  const scene = await cluster.openScene({ partitions: 2, settings });
  const old = scene
    .events(1000)
    .map((record, i) => ({ ...record, key: `key-${i}`, timestamp: Date.now() - 30 * DAY_MS }));
  await scene.send(old);
  await scene.complete();

  // A topic with the cluster's defaults loses the same records, which shows that each broker has checked.
  const control = `${scene.name}-control`;
  await client.createTopic(control, 3, {}, { assignment: [[1], [2], [3]] });
  await client.produce(control, old);
  await waitFor('a retention check', async () => (await client.consume(control)).length === 0);

  expect(sorted(await scene.ids())).toEqual(numbers(1000));
  expect(await client.partitions(scene.output)).toMatchObject([{ replicas: 3 }, { replicas: 3 }]);
  expect(await client.ask('settings', { topic: scene.output })).toMatchObject(settings);
});

test('jobs go on while the first bootstrap broker is cut off from the controller, and believe nothing stale', async () => {
  const { client } = cluster;
  const assignment = [
    [1, 2, 3],
    [2, 3, 1],
    [1, 3, 2],
  ];
  const kafka = { sessionTimeoutMs: 6000, requestTimeoutMs: 5000, metadataRefreshMs: 500 };
  const open = async (delivery: string) => {
    const scene = await cluster.openScene({ partitions: 3, placement: { assignment } });
    await client.createTopic(scene.output, 3, { 'min.insync.replicas': 2 }, { assignment });
    await scene.send(scene.events(300));
    return { scene, delivery };
  };
  const early = await Promise.all(DELIVERIES.map(open));
  const late = await open('exactly-once');
  const workers = early.map(({ scene, delivery }) => start(scene, { delivery, kafka }));
  await Promise.all(early.map(({ scene }, i) => scene.caughtUp(workers[i])));

  cluster.cutOff(1);
  await cluster.fenced(1, late.scene.input);
  // Broker 1 still has the old ids of these two, and has never heard of the third.
  const added = `${late.scene.name}-added`;
  for (const topic of [late.scene.input, late.scene.output]) await client.deleteTopic(topic);
  for (const topic of [late.scene.input, late.scene.output, added]) await cluster.createTopic(topic, 3);
  await register(`${added}-value`, EVENT);
  await client.produce(added, late.scene.events(300));
  workers.push(start(late.scene, { delivery: late.delivery, kafka, input: [late.scene.input, added] }));

  const jobs = [...early, late];
  const flow = (first: number) =>
    Promise.all(
      jobs.map(async ({ scene }, i) => {
        await scene.send(scene.events(300, first));
        await scene.caughtUp(workers[i]);
      }),
    );
  await flow(300);
  await late.scene.caughtUp(workers.at(-1), added);
  await flow(600);
  await cluster.bringBack(1);
  await cluster.healed([added]);
  await flow(900);

  expect(workers.flatMap(lossesLogged)).toEqual([]);
  for (const { scene, delivery } of jobs) await expectDelivered(scene, delivery, numbers(1200));
});

test('after an unclean election, running and stopped jobs find where the logs diverge', async () => {
  const scene = await cluster.openScene({
    placement: { assignment: [[1, 2]] },
    settings: { 'min.insync.replicas': 1, 'unclean.leader.election.enable': true },
  });
  const { client } = cluster;
  const define = (state: string, delivery: string, onDataLoss: string) => {
    const name = `${scene.name}-${state}-${delivery}-${onDataLoss}`;
    const kafka = { sessionTimeoutMs: PATIENT_MS, requestTimeoutMs: 5000 };
    return { state, settings: { name, output: `${name}-out`, delivery, onDataLoss, kafka } };
  };
  const jobs = DELIVERIES.flatMap((delivery) => [
    define('running', delivery, 'skip'),
    define('running', delivery, 'fail'),
    define('stopped', delivery, 'fail'),
  ]);
  for (const { settings } of jobs) await cluster.createTopic(settings.output);
  const workers = jobs.map(({ settings }) => start(scene, settings));
  const reaches = (worker: Child, group: string, offset: number) =>
    worker.until(
      `${group} commits ${offset}`,
      async () => (await client.committed(group))[`${scene.input}-0`] === offset,
    );
  const allReach = (offset: number) =>
    Promise.all(jobs.map(({ settings }, i) => reaches(workers[i], settings.name, offset)));

  await scene.send(scene.events(20));
  await allReach(20);
  await cluster.healed([scene.input]);
  await cluster.freeze(2);
  await cluster.fenced(2, scene.input);
  await scene.send(scene.events(10, 20));
  await allReach(30);
  await Promise.all(
    workers.map((worker, i) => (jobs[i].state === 'running' ? worker.freeze() : worker.kill('SIGTERM'))),
  );

  // Broker 2 takes over without offsets 20 to 29, and its log then grows past them.
  // Broker 1 must have stopped before broker 2 wakes, or broker 2 fetches those offsets after all.
  await cluster.freeze(1);
  await cluster.bringBack(2);
  await waitFor('the unclean election', async () => (await client.partitions(scene.input))[0].leader === 2);
  // A second unclean election, after a missed heartbeat, would bring the old log back.
  await client.configure(scene.input, { 'unclean.leader.election.enable': false });
  expect(await waitFor('the new leader', () => client.ends(scene.input).catch(() => false))).toEqual([20]);
  await scene.send(scene.events(30, 100));
  await cluster.bringBack(1);
  // Until broker 1 has caught up, it still takes itself for the leader and serves its old log.
  await waitFor('both replicas', async () => (await client.partitions(scene.input))[0].inSync === 2);
  await waitFor('the new log to be served', async () => (await scene.ids(scene.input)).length === 50);
  expect(await scene.ids(scene.input)).toEqual([...numbers(20), ...numbers(30, 100)]);

  const truncation = {
    code: 'LOG_TRUNCATED',
    msg: expect.stringMatching(new RegExp(`^(?=.*${scene.input}-0\\b)(?=.* 20\\b)`)),
  };
  const resume = async ({ state, settings }: (typeof jobs)[number], worker: Child) => {
    if (state === 'running') worker.signal('SIGCONT');
    else worker = start(scene, settings);
    if (settings.onDataLoss === 'fail') {
      await waitFor(`${settings.name} to stop`, () => !worker.isRunning);
      expect(lastLine(worker)).toMatchObject(truncation);
      expect(await worker.exited).toBe(1);
      expect(await scene.ids(settings.output)).toEqual(numbers(30));
      worker = start(scene, { ...settings, onDataLoss: 'skip' });
    }
    await reaches(worker, settings.name, 50);
    await cluster.transactionsEnded(settings.output);
    expect(await scene.ids(settings.output)).toEqual([...numbers(30), ...numbers(30, 100)]);
    expect(lossesLogged(worker)).toMatchObject([truncation]);
  };
  await Promise.all(jobs.map((job, i) => resume(job, workers[i])));
});

test.each(IS_LONG ? DELIVERIES : ['at-least-once'])(
  'every partition gets an owner when a static member is killed during a hand-over (%s)',
  async (delivery) => {
    const scene = await cluster.openScene({ partitions: 4 });
    const member = (instanceId: string) =>
      start(scene, {
        delivery,
        kafka: {
          instanceId,
          sessionTimeoutMs: PATIENT_MS,
          requestTimeoutMs: PATIENT_MS,
          transactionTimeoutMs: PATIENT_MS,
        },
      });
    const sharesAre = (worker: Child, shares: number[]) =>
      worker.until(`the members own ${shares.join(' and ')} partitions`, async () => {
        const { state, members } = await cluster.client.group(scene.name);
        const owned = sorted(members.map(({ partitions }) => partitions.length));
        return state === 'Stable' && owned.join() === shares.join();
      });

    const first = member('first');
    await scene.send(scene.events(100));
    await scene.caughtUp(first);
    cluster.holdProduces();
    await scene.send(scene.events(100, 100));
    await first.until('records are in flight', () => cluster.holdsProduceOf(scene.name));
    const second = member('second');
    await sharesAre(second, [0, 2]);
    await first.kill();
    cluster.releaseProduces();

    await sharesAre(member('first'), [2, 2]);
    await scene.send(scene.events(100, 200));
    await scene.caughtUp(second);
    await expectDelivered(scene, delivery, numbers(300));
  },
);

slowTest(
  'SIGTERM ends `run` and `serve` within 25 s while the brokers are frozen, and nothing is lost',
  async () => {
    const open = async (command: string, delivery: string) => {
      const scene = await cluster.openScene();
      const worker = command === 'run' ? start(scene, { delivery }) : await startServed(scene, delivery);
      await scene.send(scene.events(100));
      await scene.caughtUp(worker);
      return { scene, worker, command, delivery };
    };
    const startServed = async (scene: Scene, delivery: string) => {
      const api = await serve(`${scene.name}-workers`, { kafka: scene.connection });
      started.push(api.child!);
      const { status } = await api.call(
        `PUT /connectors/${scene.name}/config`,
        configFor(scene, { delivery }),
      );
      expect(status).toBe(201);
      return api.child!;
    };
    const jobs = await Promise.all(
      DELIVERIES.flatMap((delivery) => [open('run', delivery), open('serve', delivery)]),
    );
    cluster.holdProduces();
    for (const { scene, worker } of jobs) {
      await scene.send(scene.events(100, 100));
      await worker.until('records are in flight', () => cluster.holdsProduceOf(scene.name));
    }
    await Promise.all(cluster.brokers.map(({ id }) => cluster.freeze(id)));
    cluster.releaseProduces();

    const signalled = performance.now();
    const stops = jobs.map(async ({ worker, command, delivery }) => {
      await worker.kill('SIGTERM');
      return { command, delivery, seconds: (performance.now() - signalled) / 1000 };
    });
    expect((await Promise.all(stops)).filter(({ seconds }) => seconds > 25)).toEqual([]);

    await cluster.restore();
    await cluster.healed(jobs.flatMap(({ scene }) => [scene.input, scene.output]));
    const finish = async ({ scene, delivery }: (typeof jobs)[number]) => {
      await scene.caughtUp(start(scene, { delivery }));
      await expectDelivered(scene, delivery, numbers(200));
    };
    await Promise.all(jobs.map(finish));
  },
);

// Last, since it leaves a broker dead.
test('with `kafka.rack`, records come from the follower in that rack, and from the leader once it dies', async () => {
  const scene = await cluster.openScene({ placement: { assignment: [[1, 2, 3]] } });
  const text = 'x'.repeat(10_000);
  const sentBy = () => cluster.proxies.map(({ bytesToClients }) => bytesToClients);
  await cluster.healed([scene.input]);
  await scene.send(scene.events(200, 0, text));
  const before = sentBy();
  const worker = start(scene, { kafka: { rack: 'rack-2' } });
  await scene.caughtUp(worker);
  await scene.send(scene.events(200, 200, text));
  await scene.caughtUp(worker);
  const [leader, follower, other] = sentBy().map((bytes, i) => bytes - before[i]);
  expect(follower).toBeGreaterThan(400 * text.length);
  expect(leader + other).toBeLessThan(40 * text.length);

  await cluster.brokers[1].child.kill();
  await scene.send(scene.events(200, 400, text));
  await scene.caughtUp(worker);
  expect(lossesLogged(worker)).toEqual([]);
  await expectDelivered(scene, 'at-least-once', numbers(600));
});
