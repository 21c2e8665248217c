import { waitFor } from '../rig/processes';
import { Random, times } from '../support/random';
import { event, kafka, numbers, Scene, sorted, valuesOf } from '../support/scene';

const QUICK = { commitIntervalMs: 10, metadataRefreshMs: 100 };

test("with unequal counts, keys go where Java's producer puts them, and each input partition stays in order", async () => {
  const scene = await Scene.open({ partitions: 5 });
  const byJava = `${scene.output}-java`;
  await Promise.all([kafka.createTopic(scene.output, 3), kafka.createTopic(byJava, 3)]);
  const random = new Random(4);
  const records = times(2000, (id) => ({
    key: id % 9 ? random.bytes(random.int(0, 12)) : null,
    value: scene.encode(event(id)),
  }));
  await scene.send(records.map((record, id) => ({ ...record, partition: id % 5 })));
  await kafka.produce(
    byJava,
    records.map((record, id) => (record.key ? record : { ...record, partition: (id % 5) % 3 })),
  );
  await scene.complete();

  for (const partition of numbers(3)) {
    const idsIn = async (topic: string) =>
      (await valuesOf(await kafka.consume(topic, partition))).map(({ id }) => id);
    const [ours, javas] = [await idsIn(scene.output), await idsIn(byJava)];
    expect(ours.toSorted((a, b) => (a % 5) - (b % 5))).toEqual(javas.toSorted((a, b) => (a % 5) - (b % 5)));
  }
});

test('several inputs go to several outputs, each with steps of its own', async () => {
  const [scene, other] = [await Scene.open(), await Scene.open({ partitions: 2 })];
  await scene.send([...scene.events(4), { key: 'gone', value: null }]);
  await other.send(other.events(4, 4));
  const output = [
    { topic: scene.output, steps: [{ where: 'id % 2 = 0' }] },
    { topic: other.output, steps: [{ sql: 'SELECT id, due - day AS wait WHERE id > 6' }] },
  ];
  await scene.complete({ input: [scene.input, other.input], output });
  const values = await scene.values();
  expect(sorted(values.filter(Boolean).map(({ id }) => id))).toEqual([0, 2, 4, 6]);
  expect(values).toContain(null);
  expect(new Set(await other.values())).toEqual(new Set([null, { id: 7, wait: 30 * 86_400_000_000 }]));
  expect(await kafka.ends(scene.output)).toHaveLength(2);
});

test('a topic that comes to match the pattern is read from its beginning', async () => {
  const scene = await Scene.open();
  await scene.send(scene.events(1, 100));
  const worker = scene.start({ input: { pattern: `${scene.name}-in\\d?` }, start: 'latest', kafka: QUICK });
  await worker.printed(/reading/);
  for (const [i, topic] of [`${scene.input}2`, `${scene.input}-not`].entries()) {
    await kafka.createTopic(topic);
    await kafka.produce(topic, scene.events(2, 2 * i));
  }
  await scene.caughtUp(worker, `${scene.input}2`);
  expect(await scene.ids()).toEqual([0, 1]);
  await worker.kill();
});

test('partitions that are added while it runs are read, and written to', async () => {
  const scene = await Scene.open();
  const worker = scene.start({ kafka: QUICK });
  await worker.printed(/reading/);
  for (const topic of [scene.output, scene.input]) await kafka.ask('addPartitions', { topic, count: 3 });
  await waitFor(
    'the new partitions',
    async () => (await kafka.ends(scene.input).catch(() => [])).length === 3,
  );
  await scene.send(scene.events(30));
  await scene.caughtUp(worker);
  expect(await scene.ids()).toEqual(await scene.ids(scene.input));
  expect(await kafka.ends(scene.output)).toEqual(await kafka.ends(scene.input));
  await worker.kill();
});

test("a copy reads a new partition that the group's leader has seen before it has", async () => {
  const scene = await Scene.open({ partitions: 2 });
  const leader = scene.start({ kafka: QUICK });
  await leader.printed(/reading/);
  const follower = scene.start({ kafka: { ...QUICK, metadataRefreshMs: 600_000 } });
  await follower.printed(/reading/);
  await kafka.ask('addPartitions', { topic: scene.input, count: 4 });
  await follower.printed(new RegExp(`reading ${scene.input}-[23]`));
  await scene.send(scene.events(40).map((record, id) => ({ ...record, partition: id % 4 })));
  await scene.caughtUp(follower);
  expect(sorted(await scene.ids())).toEqual(numbers(40));
  await Promise.all([leader.kill(), follower.kill()]);
});
