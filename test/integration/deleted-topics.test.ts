// Topics that operators delete, and make again, under a running job.
import { setTimeout as sleep } from 'node:timers/promises';
import { waitFor, type Child } from '../rig/processes';
import { logLines } from '../support/cli';
import { kafka, numbers, Scene, sorted } from '../support/scene';
import { configFor, serve } from '../support/served';

const TICK_MS = 50;

const lastCode = (stderr: string) => logLines(stderr).at(-1).code;

/** Records keep coming to the topic until it is deleted, or the returned function is called. That gives their count. */
function keepBusy(scene: Scene, topic: string, first: number) {
  const impatient = { 'max.block.ms': 5000, 'request.timeout.ms': 4000, 'delivery.timeout.ms': 5000 };
  // The producer lives on between ticks.
  const config = { ...impatient, 'client.id': topic };
  let isBusy = true;
  const load = (async () => {
    let sent = 0;
    for (; isBusy; sent += 20)
      await Promise.all([
        kafka.produce(topic, scene.events(20, first + sent), config, 'wait'),
        sleep(TICK_MS),
      ]);
    await kafka.produce(topic, [], config);
    return sent;
  })();
  load.catch(() => {});
  return () => {
    isBusy = false;
    return load;
  };
}

/** The worker is frozen meanwhile, so it never sees the topic missing. */
async function recreateUnseen(worker: Child, topic: string, fill: () => Promise<unknown>, partitions = 1) {
  await worker.freeze();
  await kafka.deleteTopic(topic);
  await kafka.createTopic(topic, partitions);
  await fill();
  worker.signal('SIGCONT');
}

test.each([
  ['a list', 'at-least-once'],
  ['a list', 'exactly-once'],
  ['a pattern', 'at-least-once'],
  ['a pattern', 'exactly-once'],
])(
  'of two busy inputs in %s, %s, one is deleted: the other flows on, and the loss is named',
  async (form, delivery) => {
    const scene = await Scene.open({ partitions: 2 });
    const doomed = `${scene.input}2`;
    await kafka.createTopic(doomed, 2);
    const input = form === 'a list' ? [scene.input, doomed] : { pattern: `${scene.input}2?` };
    const worker = scene.start({ input, delivery, kafka: { commitIntervalMs: 2000 } });
    await worker.printed(/reading/);
    const stopKept = keepBusy(scene, scene.input, 0);
    const stopDoomed = keepBusy(scene, doomed, 1_000_000);
    await worker.until('both flow', async () => (await scene.committed())[`${doomed}-0`] > 0);
    await kafka.deleteTopic(doomed);
    await worker.printed(new RegExp(`"code":"TOPIC_DELETED".*the input topic ${doomed} was deleted`));
    const sent = await stopKept();
    await scene.send(scene.events(100, sent));
    stopDoomed().catch(() => {});
    await scene.caughtUp(worker);
    expect(await worker.kill('SIGTERM')).toBe(0);
    expect(sorted((await scene.ids()).filter((id) => id < 1_000_000))).toEqual(numbers(sent + 100));
  },
);

describe.each(['at-least-once', 'exactly-once'])('%s, an input that is made anew', (delivery) => {
  const settings = { delivery, kafka: { commitIntervalMs: 50, sessionTimeoutMs: 60_000 } };

  test('stops the job, also on a restart, until onDataLoss says to go on', async () => {
    const scene = await Scene.open();
    await scene.send(scene.events(100));
    const worker = scene.start(settings);
    await scene.caughtUp(worker);
    await recreateUnseen(worker, scene.input, () => scene.send(scene.events(500, 100)));
    expect([await worker.exited, lastCode(worker.stderr)]).toEqual([1, 'TOPIC_RECREATED']);
    expect(lastCode((await scene.runToEnd(settings)).stderr)).toBe('TOPIC_RECREATED');
    expect(await scene.ids()).toEqual(numbers(100));

    expect((await scene.complete({ ...settings, onDataLoss: 'skip' })).stderr).toContain('TOPIC_RECREATED');
    expect(await scene.ids()).toEqual(numbers(600));
    expect((await scene.complete(settings)).stderr).not.toContain('TOPIC_RECREATED');
  });

  test('is read from its start under onDataLoss: skip, with fewer partitions or more', async () => {
    const scene = await Scene.open({ partitions: 3 });
    await scene.send(scene.events(100));
    const worker = scene.start({ ...settings, onDataLoss: 'skip' });
    const hasAll = (count: number) =>
      worker.until(`${count} records`, async () => (await scene.ids()).length >= count);
    await scene.caughtUp(worker);
    await recreateUnseen(worker, scene.input, () => scene.send(scene.events(500, 100)), 1);
    await hasAll(600);

    await kafka.deleteTopic(scene.input);
    await worker.printed(/was deleted; /);
    await kafka.createTopic(scene.input, 4);
    await scene.send(scene.events(400, 600));
    await hasAll(1000);
    expect(await worker.kill('SIGTERM')).toBe(0);
    expect(sorted(await scene.ids())).toEqual(numbers(1000));
    expect(worker.stderr).toContain('TOPIC_RECREATED');
  });
});

test.each(['at-least-once', 'exactly-once'])(
  '%s, an output that is made anew is written to, and one that stays deleted is created again',
  async (delivery) => {
    const scene = await Scene.open({ partitions: 3 });
    const worker = scene.start({ delivery, kafka: { commitIntervalMs: 50, sessionTimeoutMs: 60_000 } });
    await scene.send(scene.events(100));
    await scene.caughtUp(worker);
    await recreateUnseen(worker, scene.output, () => scene.send(scene.events(100, 100)), 1);
    await scene.caughtUp(worker);
    expect(sorted([...new Set(await scene.ids())])).toEqual(numbers(100, 100));

    await kafka.deleteTopic(scene.output);
    await scene.send(scene.events(100, 200));
    await scene.caughtUp(worker);
    expect(await worker.kill('SIGTERM')).toBe(0);
    expect(sorted(await scene.ids())).toEqual(numbers(100, 200));
    expect(worker.stderr).toContain(`the output topic ${scene.output} was deleted`);
  },
);

test('with createTopics: false, a deleted output stops the job', async () => {
  const scene = await Scene.open();
  await kafka.createTopic(scene.output);
  const worker = scene.start({ createTopics: false, kafka: { metadataRefreshMs: 200 } });
  await worker.printed(/reading/);
  await kafka.deleteTopic(scene.output);
  expect([await worker.exited, lastCode(worker.stderr)]).toEqual([1, 'TOPIC_DELETED']);
});

test('a worker whose status topic is deleted makes it again, and its pipeline names a deleted input', async () => {
  const scene = await Scene.open();
  const api = await serve(`${scene.name}-workers`);
  await api.call(`PUT /connectors/${scene.name}/config`, configFor(scene));
  await api.tasksAre(scene.name, 'RUNNING');
  await Promise.all([
    kafka.deleteTopic(`${scene.name}-workers-status`).catch(() => {}),
    kafka.deleteTopic(scene.input),
  ]);
  await waitFor(
    'new reports',
    async () => (await kafka.ends(`${scene.name}-workers-status`).catch(() => [0]))[0] > 0,
  );
  await api.child!.until('the metric', async () => (await api.metric('tidemill_missing_inputs')) === 1);
  expect((await api.get('/console/api/overview')).pipelines[0].workers[0].note).toBe(
    `there is no topic ${scene.input}`,
  );
  await api.child!.kill();
});

test.each(['at-least-once', 'exactly-once'])(
  '%s, records that were written to a deleted output and not yet committed are written to the new one',
  async (delivery) => {
    const scene = await Scene.open();
    await scene.complete();
    await scene.send(scene.events(100));
    const rarely = { commitIntervalMs: 500_000, transactionTimeoutMs: 600_000, metadataRefreshMs: 600_000 };
    const worker = scene.start({ delivery, kafka: { ...rarely, sessionTimeoutMs: 60_000 } });
    await worker.until('it has written', async () => (await kafka.ends(scene.output))[0] >= 100);
    await recreateUnseen(worker, scene.output, async () => {});
    await worker.kill('SIGTERM');
    expect(worker.stderr).toContain(`the output topic ${scene.output} was made anew`);
    await scene.complete({ delivery });
    expect(await scene.ids()).toEqual(numbers(100));
  },
);

test('a group that is deleted under its job gets its offsets back, and nothing is repeated', async () => {
  const scene = await Scene.open({ partitions: 2 });
  await scene.send(scene.events(50, 1000));
  const worker = scene.start({
    delivery: 'exactly-once',
    start: 'latest',
    kafka: { sessionTimeoutMs: 60_000 },
  });
  await worker.printed(/reading/);
  await scene.send(scene.events(100));
  await scene.caughtUp(worker);
  await worker.until('the output', async () => (await scene.ids()).length === 100);
  await worker.freeze();
  await kafka.ask('deleteGroup', { group: scene.name });
  worker.signal('SIGCONT');
  await scene.send(scene.events(100, 100));
  await scene.caughtUp(worker);
  expect(await worker.kill('SIGTERM')).toBe(0);
  expect(worker.stderr).toContain('OFFSETS_DELETED');
  expect(sorted(await scene.ids())).toEqual(numbers(200));
});

test("after a group's deletion, a copy that is given another's partitions stops rather than repeat them", async () => {
  const scene = await Scene.open({ partitions: 2 });
  const settings = { delivery: 'exactly-once', kafka: { sessionTimeoutMs: 60_000 } };
  const [stays, goes] = [scene.start(settings), scene.start(settings)];
  await stays.until('each has a partition', async () => {
    const { state, members } = await kafka.group(scene.name);
    return state === 'Stable' && members.map(({ partitions }) => partitions.length).join() === '1,1';
  });
  await scene.send(scene.events(100));
  await scene.caughtUp(stays);
  await goes.kill();
  await stays.freeze();
  await kafka.ask('deleteGroup', { group: scene.name });
  stays.signal('SIGCONT');
  expect([await stays.exited, lastCode(stays.stderr)]).toEqual([1, 'OFFSETS_DELETED']);
  expect(sorted(await scene.ids())).toEqual(numbers(100));
});

test('a worker whose config topic is made anew is unready, until its pipelines are stored again', async () => {
  const scene = await Scene.open();
  const topic = `${scene.name}-workers-configs`;
  const api = await serve(`${scene.name}-workers`, {
    kafka: { brokers: kafka.brokers, sessionTimeoutMs: 60_000 },
  });
  const put = () => api.call(`PUT /connectors/${scene.name}/config`, configFor(scene));
  await put();
  await api.tasksAre(scene.name, 'RUNNING');
  await api.child!.freeze();
  await kafka.deleteTopic(topic);
  await kafka.createTopic(topic, 1, { 'cleanup.policy': 'compact' });
  api.child!.signal('SIGCONT');
  await api.child!.printed(new RegExp(`"code":"TOPIC_RECREATED".*PUT again: ${scene.name}`));
  expect((await api.call('GET /readyz')).status).toBe(503);
  expect((await put()).status).toBe(200);
  await waitFor('readiness', async () => (await api.call('GET /readyz')).status === 200);
  expect(await kafka.consume(topic)).toHaveLength(1);
  await api.child!.kill();
});
