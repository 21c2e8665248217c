import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { waitFor } from '../rig/processes';
import { event, kafka, numbers, Scene, sorted } from '../support/scene';
import { configFor, serve, startServing } from '../support/served';

test('two workers take a pipeline through its whole life, one is killed, and no record is lost', async () => {
  const scene = await Scene.open({ partitions: 4 });
  const [cluster, path] = [`${scene.name}-workers`, `/connectors/${scene.name}`];
  const [first, second] = await Promise.all([serve(cluster), serve(cluster)]);
  let sent = 0;
  const send = (count: number) => scene.send(scene.events(count, (sent += count) - count));

  expect(
    (
      await first.call('POST /connectors', {
        name: scene.name,
        config: configFor(scene, { delivery: 'exactly-once' }),
      })
    ).status,
  ).toBe(201);
  expect(await second.get('/connectors')).toEqual([scene.name]);
  expect(await first.tasksAre(scene.name, 'RUNNING', 'RUNNING')).toEqual(
    await second.tasksAre(scene.name, 'RUNNING', 'RUNNING'),
  );
  await send(2000);

  await second.call(`PUT ${path}/pause`);
  await first.tasksAre(scene.name, 'PAUSED', 'PAUSED');
  const committed = await scene.committed();
  await send(2000);
  await first.call(`PATCH ${path}/config`, { sql: 'SELECT id, 1 AS updated' });
  expect([await scene.committed(), (await kafka.group(scene.name)).members]).toEqual([committed, []]);
  await first.call(`PUT ${path}/resume`);
  await second.tasksAre(scene.name, 'RUNNING', 'RUNNING');

  const loading = send(50_000);
  await waitFor('records to flow', async () => (await kafka.ends(scene.output)).some((end) => end > 2000));
  await first.child!.kill();
  await loading;
  await second.tasksAre(scene.name, 'RUNNING');
  await scene.caughtUp(second.child);

  expect(await second.child!.kill('SIGTERM')).toBe(0);
  await send(2000);
  const third = await serve(cluster);
  await scene.caughtUp(third.child);
  await waitFor("the killed worker's transaction to end", async () => (await scene.ids()).length >= sent);
  const values = await scene.values();
  expect(values.map(({ id }) => id)).toEqual(await scene.ids(scene.input));
  expect(values.filter(({ id, updated }) => id >= 2000 && updated !== 1)).toEqual([]);

  await third.call(`PUT ${path}/stop`);
  const replay = {
    partition: { kafka_topic: scene.input, kafka_partition: 0 },
    offset: { kafka_offset: (await kafka.ends(scene.input))[0] - 5 },
  };
  expect((await third.call(`PATCH ${path}/offsets`, { offsets: [replay] })).status).toBe(200);
  await third.call(`PUT ${path}/resume`);
  await third.child!.until('the replay', async () => (await scene.ids()).length === sent + 5);

  expect((await third.call(`DELETE ${path}`)).status).toBe(204);
  await waitFor('the group to empty', async () => (await kafka.group(scene.name)).members.length === 0);
  await third.child!.kill();
  expect(await (await serve(cluster)).get('/connectors')).toEqual([]);
});

test('a pipeline that fails leaves the others running, and can be mended', async () => {
  const [good, bad] = [await Scene.open(), await Scene.open()];
  const api = await serve(good.name);
  await bad.send([...bad.events(1), { value: 'text' }, ...bad.events(1, 1)]);
  await api.call(`PUT /connectors/${bad.name}/config`, configFor(bad));
  const pipeline = `input: ${good.input}\nsteps:\n  - set: { text: "'\${HOME}'" }\noutput: ${good.output}`;
  await api.call(`PUT /connectors/${good.name}/config`, { 'connector.class': 'Tidemill', pipeline });

  const { tasks } = await api.tasksAre(bad.name, 'FAILED');
  expect(tasks[0].trace).toContain(`UNKNOWN_FRAMING: topic ${bad.input}, partition 0, offset 1`);
  await good.send(good.events(1));
  await good.caughtUp(api.child);
  expect(await good.values()).toEqual([event(0, '${HOME}')]);
  expect((await api.call('GET /readyz')).status).toBe(200);

  await api.call(`POST /connectors/${bad.name}/restart?includeTasks=true&onlyFailed=true`);
  await api.child!.printed(/failed: topic[^]*failed: topic/);
  await api.call(`PATCH /connectors/${bad.name}/config`, {
    'errors.tolerance': 'all',
    'errors.deadletterqueue.topic.name': bad.dead,
  });
  await bad.caughtUp(api.child);
  expect([sorted(await bad.ids()), (await kafka.consume(bad.dead)).length]).toEqual([numbers(2), 1]);
  expect((await api.tasksAre(bad.name, 'RUNNING')).tasks[0]).not.toHaveProperty('trace');
});

test('a config topic in format 1 opens whole, and a newer format is shown and kept', async () => {
  const { name } = new Scene(kafka);
  const stored = JSON.parse(readFileSync(join(__dirname, 'config-topic-v1.json'), 'utf8'));
  const records = [...stored, ['config/future', { version: 2, other: 'form' }], ['stray', 'record']];
  await kafka.createTopic(`${name}-configs`, 1, { 'cleanup.policy': 'compact' });
  await kafka.produce(
    `${name}-configs`,
    records.map(([key, value]) => ({ key, value: value && JSON.stringify(value) })),
  );

  const api = await serve(name);
  expect(await api.get('/connectors')).toEqual(['flat', 'full', 'future']);
  await api.tasksAre('flat', 'PAUSED');
  expect((await api.tasksAre('full')).connector.state).toBe('STOPPED');
  expect((await api.tasksAre('future', 'FAILED')).tasks[0].trace).toContain(
    'is in format 2, which needs a newer Tidemill',
  );
  expect(api.child!.stderr.match(/"pipeline":"\w+".*failed/g)).toHaveLength(1);

  await api.call('POST /connectors', {
    name: 'again',
    config: { ...stored[1][1].config, name: 'again' },
    initial_state: 'PAUSED',
  });
  const written = (await kafka.consume(`${name}-configs`))
    .slice(records.length)
    .map(({ key, value }) => [String(key), JSON.parse(String(value))]);
  expect(written).toEqual(JSON.parse(JSON.stringify(stored.slice(0, 2)).replaceAll('flat"', 'again"')));
});

test('a config topic that could lose pipelines is refused', async () => {
  const { name } = new Scene(kafka);
  await kafka.createTopic(`${name}-configs`);
  const worker = startServing(name);
  expect([await worker.exited, worker.stderr]).toEqual([
    2,
    expect.stringContaining('cleanup.policy=compact'),
  ]);
});
