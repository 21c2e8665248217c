// What is the same for all formats: choosing one, converting, and the commands. Each has its own tests besides.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { record } from '../support/avro';
import { folderWith, tidemill } from '../support/cli';
import { runEmbedded } from '../support/embedded';
import { askRegistry, event, kafka, register, REGISTRY, Scene } from '../support/scene';
import { configFor, serve } from '../support/served';

const AS_JSON = { format: 'json', columns: 'id BIGINT, day DATE' };
const textsOf = async (topic: string) =>
  (await kafka.consume(topic)).map(({ value }) => value && String(value));

async function sceneWith(...values: (string | null)[]) {
  const scene = new Scene(kafka);
  await kafka.createTopic(scene.input);
  await scene.send(values.map((value) => ({ key: 'k', value: value === null ? null : Buffer.from(value) })));
  return scene;
}

test('a topic that moves from JSON to Avro is read throughout, and its bad records are set aside', async () => {
  const scene = await Scene.open();
  const values = ['{"id":1,"day":"2022-01-09"}', '{"id":2,"day":', scene.encode(event(3))];
  await scene.send(values.map((value) => ({ value: Buffer.from(value) })));
  await runEmbedded(scene, {
    ...AS_JSON,
    steps: [{ sql: 'SELECT id, date_add(day, 1) AS due' }],
    output: { topic: scene.output, format: 'json' },
    onError: { deadLetter: scene.dead },
  });
  expect(await textsOf(scene.output)).toEqual(['{"id":1,"due":"2022-01-10"}', '{"id":3,"due":"2022-01-12"}']);
  expect(await textsOf(scene.dead)).toEqual([values[1]]);
  expect(await askRegistry('/subjects')).not.toContain(`${scene.output}-value`);
});

test.each(['prefix', 'header'])(
  'values come back whole from every other format, with ids in the %s',
  async (framing) => {
    const row = '{"id":9223372036854775807,"day":"2024-02-29"}';
    const scene = await sceneWith(row, null);
    const formats = ['avro', 'protobuf', 'json-schema', 'connect-json'];
    const registry = { ...scene.settings().registry, framing };
    const between = formats.map((format) => ({ topic: `${scene.name}-${format}`, format }));
    await runEmbedded(scene, { ...AS_JSON, registry, steps: [], output: between });
    await runEmbedded(scene, {
      name: `${scene.name}-back`,
      input: between.map(({ topic }) => topic),
      format: 'connect-json',
      steps: [],
      output: { topic: scene.output, format: 'json' },
    });
    const back = await textsOf(scene.output);
    expect([back.filter(Boolean), back.length]).toEqual([formats.map(() => row), 2 * formats.length]);
  },
);

test("Connect's null envelope is a tombstone, whatever the steps name", async () => {
  const inner = { field: 'after', type: 'struct', fields: [{ field: 'id', type: 'int32' }] };
  const envelope = { schema: { type: 'struct', fields: [inner] }, payload: { after: { id: 4 } } };
  const scene = await sceneWith(JSON.stringify(envelope), '{"schema":null,"payload":null}');
  const output = { topic: scene.output, format: 'avro' };
  await runEmbedded(scene, { format: 'connect-json', steps: [{ sql: 'SELECT after.id' }], output });
  expect(await scene.values()).toEqual([{ id: 4 }, null]);
  expect((await kafka.consume(scene.output)).map(({ key }) => String(key))).toEqual(['k', 'k']);
});

test('keys are decoded by their own schemas, and pass through unchanged', async () => {
  const scene = await Scene.open();
  const subject = `${scene.input}-key`;
  const narrow = await register(subject, record('Key', { shop: 'int' }));
  const wide = await register(subject, record('Key', { shop: 'long' }));
  const keys = [
    narrow({ shop: 1 }),
    wide({ shop: 2 ** 40 }),
    null,
    Buffer.from('plain'),
    narrow({ shop: 5 }),
  ];
  await scene.send(keys.map((key, id) => ({ key, value: scene.encode(event(id)) })));
  const steps = [{ sql: 'SELECT kafka_key().shop' }];
  await runEmbedded(scene, { keyFormat: 'avro', steps, onError: { deadLetter: scene.dead } });
  expect((await scene.values()).map(({ shop }) => shop)).toEqual([1, 2 ** 40, null, 5]);
  expect((await kafka.consume(scene.output)).map(({ key }) => key)).toEqual(keys.toSpliced(3, 1));
  expect((await kafka.consume(scene.dead)).map(({ key }) => String(key))).toEqual(['plain']);
});

test('init proposes the columns of a JSON topic, and check and preview need no registry', async () => {
  const scene = await sceneWith('{"id":1,"at":"2024-01-31T09:00:00Z","${x}":true}');
  const cwd = folderWith({});
  const servers = ['--brokers', kafka.brokers, '--registry', REGISTRY];
  const { stdout, stderr } = await tidemill(['init', scene.input, ...servers, '-o', '-']);
  expect(stderr).toBe('');
  expect(stdout).toMatch(/^format: json\ncolumns: .*at TIMESTAMP/m);
  writeFileSync(join(cwd, 'pipeline.yaml'), stdout.replace(/^registry:\n.*\n/m, ''));
  expect((await tidemill(['check', 'pipeline.yaml'], { cwd })).stdout).toMatch(
    /^at_plus_30_days +yes +timestamp$/m,
  );
  expect((await tidemill(['preview', 'pipeline.yaml'], { cwd })).stdout).toMatch(
    /at_plus_30_days +2024-03-01/,
  );
});

test("a worker with no registry takes Connect's converter keys", async () => {
  const scene = await sceneWith('{"id":1,"day":"2024-01-01"}');
  const api = await serve(`${scene.name}-workers`, { registry: undefined });
  const put = (more: object) => api.call(`PUT /connectors/${scene.name}/config`, configFor(scene, more));
  const json = {
    'value.converter': 'org.apache.kafka.connect.json.JsonConverter',
    'value.converter.schemas.enable': 'false',
    columns: 'day DATE',
  };
  expect(await put({ ...json, 'output.format': 'avro' })).toMatchObject({
    status: 400,
    body: { message: expect.stringContaining('output.format: avro needs a registry') },
  });
  expect((await put(json)).status).toBe(201);
  await scene.caughtUp(api.child);
  expect(await textsOf(scene.output)).toEqual(['{"id":1,"day":"2024-01-01","due":"2024-01-31"}']);
  await api.child!.kill();
});
