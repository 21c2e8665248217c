import { confluentClient } from '../rig/downloads';
import { Child } from '../rig/processes';
import { DATE, record, withDefault } from '../support/avro';
import {
  askRegistry,
  event,
  EVENT,
  kafka,
  numbers,
  prefix,
  register,
  REGISTRY,
  Scene,
} from '../support/scene';
import { eventWith, setCompatibility } from '../support/subjects';

const SCHEMA_ID = '__value_schema_id';

async function confluent(request: object) {
  const child = new Child(process.execPath, [await confluentClient()]);
  child.process.stdin!.end(JSON.stringify({ url: REGISTRY, ...request }));
  return JSON.parse(await child.succeeded());
}

async function readWithConfluent(topic: string) {
  const records = (await kafka.consume(topic)).map(({ value, headers }) => ({
    value: value!.toString('hex'),
    headers: headers.map(([name, bytes]) => [name, bytes!.toString('hex')]),
  }));
  return confluent({ topic, records });
}

test("Confluent's client writes the input, and reads the output in either framing", async () => {
  const scene = new Scene(kafka);
  await kafka.createTopic(scene.input);
  const values = [event(1, 'é'), event(2)];
  const written = (await confluent({ topic: scene.input, schema: EVENT, values })).map((text) =>
    Buffer.from(text, 'hex'),
  );
  const inHeader = [
    [SCHEMA_ID, prefix(1 << 30)],
    ['__key_schema_id', prefix(7)],
    [SCHEMA_ID, written[1].subarray(0, 5)],
  ];
  await scene.send([{ value: written[0] }, { value: written[1].subarray(5), headers: inHeader }]);

  for (const framing of ['prefix', 'header']) {
    const output = `${scene.output}-${framing}`;
    await scene.complete({ name: output, output, registry: { url: REGISTRY, framing } });
    expect(await readWithConfluent(output)).toEqual(
      values.map((value) => ({ ...value, due: value.day + 30 })),
    );
    const names = (await kafka.consume(output))[1].headers.map(([name]) => name);
    expect(names).toEqual(framing === 'header' ? ['__key_schema_id', SCHEMA_ID] : ['__key_schema_id']);
  }
});

test('a value of the schema "bytes" has no length before it', async () => {
  const scene = await Scene.open({ schema: 'bytes' });
  await scene.send([{ value: Buffer.concat([prefix(scene.encode.id), Buffer.from('abc')]) }]);
  await scene.complete({ steps: [{ set: { value: 'concat(value, value)' } }] });
  expect(String((await kafka.consume(scene.output))[0].value!.subarray(5))).toBe('abcabc');
});

test('references are followed, through further references', async () => {
  const scene = await Scene.open();
  const [inner, outer] = [record('lib.Inner', { day: DATE }), record('lib.Outer', { inner: 'lib.Inner' })];
  // Apicurio takes a schema that has references only under NONE, and checks a first version at the global level.
  await register(`${scene.name}-outer`, 'null');
  for (const subject of [`${scene.name}-outer`, `${scene.input}-value`])
    await setCompatibility(subject, 'NONE');
  await register(`${scene.name}-inner`, inner);
  await register(`${scene.name}-outer`, outer, [
    { name: 'lib.Inner', subject: `${scene.name}-inner`, version: 1 },
  ]);
  const references = [{ name: 'lib.Outer', subject: `${scene.name}-outer`, version: 2 }];
  const { id } = await register(
    `${scene.input}-value`,
    record(`R${scene.name.replaceAll('-', '')}`, { outer: 'lib.Outer' }),
    references,
  );
  await scene.send([{ value: Buffer.concat([prefix(id), Buffer.from([10])]) }]);
  await scene.complete({ steps: [{ set: { due: 'date_add(outer.inner.day, 1)' } }] });
  expect(await scene.values()).toEqual([{ outer: { inner: { day: 5 } }, due: 6 }]);
});

test.each(['record', 'topic-record'])('subjects: %s', async (subjects) => {
  const name = `shop.E${process.pid}x${Date.now()}`;
  const scene = await Scene.open({ schema: { ...EVENT, name } });
  await scene.send(scene.events(1));
  await scene.complete({ registry: { url: REGISTRY, subjects } });
  const { id } = await askRegistry(
    `/subjects/${subjects === 'record' ? name : `${scene.output}-${name}`}/versions/latest`,
  );
  expect((await kafka.consume(scene.output))[0].value!.readInt32BE(1)).toBe(id);
});

test("an older record takes a missing column's default from the newer schema, or else is a bad record", async () => {
  const scene = await Scene.open();
  await setCompatibility(`${scene.input}-value`, 'NONE');
  const newer = await register(
    `${scene.input}-value`,
    eventWith({ days: withDefault('int', 7), region: 'string' }),
  );
  await scene.send([...scene.events(1), { value: newer({ ...event(1), days: 2, region: 'EU' }) }]);
  await scene.complete({ steps: [{ sql: 'SELECT datediff(date_add(day, days), day) AS wait' }] });
  expect(await scene.values()).toEqual([{ wait: 7 }, { wait: 2 }]);

  const { code, stderr } = await scene.runToEnd({
    name: `${scene.name}-2`,
    output: scene.dead,
    steps: [{ where: "region = 'EU'" }],
  });
  expect([code, stderr]).toEqual([
    1,
    expect.stringContaining(
      `offset 0: the steps do not fit schema id ${scene.encode.id}: there is no column region`,
    ),
  ]);
});

test("an output schema that the registry refuses stops the job with the registry's reason, and loses nothing", async () => {
  const scene = await Scene.open();
  const subject = `${scene.output}-value`;
  await setCompatibility(subject, 'FULL');
  await scene.send(scene.events(2));
  await scene.complete();
  await setCompatibility(`${scene.input}-value`, 'NONE');
  const newer = await register(
    `${scene.input}-value`,
    record('Event', { id: 'long', day: DATE, text: 'boolean' }),
  );
  await scene.send([
    ...scene.events(1, 2),
    { value: newer({ ...event(3), text: true }) },
    ...scene.events(1, 4),
  ]);

  const { code, stderr } = await scene.runToEnd({ onError: 'skip' });
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(`refuses its schema under ${subject}: .*[Ii]ncompatible`),
  ]);
  expect(await scene.committed()).toEqual({ [`${scene.input}-0`]: 3 });
  await setCompatibility(subject, 'NONE');
  await scene.complete();
  expect(await scene.ids()).toEqual(numbers(5));
});

test('a column added inside a change event is compatible with the schema before', async () => {
  const row = record('db.Value', { id: 'int', day: DATE });
  const schema = record('db.Envelope', {
    before: withDefault(['null', row], null),
    after: withDefault(['null', 'db.Value'], null),
    op: 'string',
  });
  const scene = await Scene.open({ schema });
  const [created, deleted] = [
    { before: null, after: { id: 1, day: 5 }, op: 'c' },
    { before: { id: 1, day: 5 }, after: null, op: 'd' },
  ];
  await scene.send([
    ...[created, deleted].map((value) => ({ key: '1', value: scene.encode(value) })),
    { key: '1', value: null },
  ]);
  await register(`${scene.output}-value`, schema);
  await setCompatibility(`${scene.output}-value`, 'FORWARD');
  await scene.complete({ steps: [{ set: { 'after.due': 'date_add(after.day, 1)' } }] });
  expect(await scene.values()).toEqual([{ ...created, after: { id: 1, day: 5, due: 6 } }, deleted, null]);
});

test('with register: false, output schemas are only looked up', async () => {
  const scene = await Scene.open();
  await scene.send(scene.events(1));
  const settings = { registry: { url: REGISTRY, register: false } };
  expect(await scene.runToEnd(settings)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('registry.register is false'),
  });
  expect(await askRegistry('/subjects')).not.toContain(`${scene.output}-value`);
  await register(`${scene.output}-value`, eventWith({ due: DATE }));
  await scene.complete(settings);
  expect(await scene.ids()).toEqual([0]);
});

test('an address that is no registry is not taken for one that knows no schema', async () => {
  const scene = await Scene.open();
  await scene.send(scene.events(1));
  const { code, stderr } = await scene.runToEnd({ registry: { url: `${REGISTRY}/wrong` }, onError: 'skip' });
  expect([code, stderr]).toEqual([1, expect.stringContaining('check registry.url')]);
  expect(await scene.committed()).toEqual({});
});
