import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Instant, ZoneId } from '@js-joda/core';
import '@js-joda/timezone';
import { micros, record, withDefault } from '../support/avro';
import { folderWith, logLines, ROOT, tidemill } from '../support/cli';
import { EVERY_TYPE, EVERY_VALUE } from '../support/every-type';
import { Random, times } from '../support/random';
import {
  askRegistry,
  event,
  EVENT,
  kafka,
  numbers,
  register,
  REGISTRY,
  Scene,
  sorted,
  valuesOf,
} from '../support/scene';

Scene.threads = 2;

test('the orders job keeps keys, partitions, order, headers and timestamps', async () => {
  const schema = JSON.parse(readFileSync(join(ROOT, 'schemas/orders.avsc'), 'utf8'));
  const scene = await Scene.open({ partitions: 4, schema });
  const random = new Random(1);
  const order = (id: number) => ({
    ...{ order_id: id, customer: `c${id}`, sku: 'SKU', country: 'US', amount: id / 4, qty: 1 },
    order_date: random.int(-9000, 30_000),
    days: random.int(-40, 40),
    created_at: micros('2023-01-01T00:00Z') + random.int(0, 2 ** 30) * 60_007,
    note: id % 2 ? null : 'né '.repeat(40),
  });
  await scene.send(
    times(6000, (id) => ({
      key: id % 50 ? random.bytes(random.int(0, 9)) : null,
      value: scene.encode(order(id)),
      timestamp: id % 7 ? random.int(1, 2 ** 40) : 0,
      headers:
        id % 3
          ? []
          : [
              ['a', 'one'],
              ['constructor', null],
              ['a', ''],
              ['ü', random.bytes(3)],
            ],
    })),
  );

  const sql = `SELECT *, date_add(order_date, days) AS due_date, TIMESTAMPADD(DAY, 5, created_at) AS expires_at,
    created_at + INTERVAL '1-2' YEAR TO MONTH AS renews_at FROM orders`;
  await scene.complete({ timeZone: 'America/New_York', steps: [{ sql }] });

  const [input, output] = [await kafka.consume(scene.input), await kafka.consume(scene.output)];
  const envelope = ({ value, ...rest }) => JSON.stringify(rest);
  expect(output.map(envelope)).toEqual(input.map(envelope));
  const expected = (await valuesOf(input)).map((value) => {
    const created = Instant.ofEpochSecond(Math.floor(value.created_at / 1e6)).atZone(
      ZoneId.of('America/New_York'),
    );
    const [expires_at, renews_at] = [created.plusDays(5), created.plusMonths(14)].map(
      (time) => time.toEpochSecond() * 1e6 + (value.created_at % 1e6),
    );
    return JSON.stringify({ ...value, due_date: value.order_date + value.days, expires_at, renews_at });
  });
  expect((await valuesOf(output)).map((value) => JSON.stringify(value))).toEqual(expected);
  expect(Object.values(await scene.committed())).toEqual(await kafka.ends(scene.input));
  expect((await kafka.batches(scene.output)).every(({ producerId }) => producerId >= 0n)).toBe(true);
});

test('a second run takes up where the first ended', async () => {
  const scene = await Scene.open();
  await scene.send(scene.events(10));
  await scene.complete();
  await scene.send(scene.events(5, 10));
  await scene.complete();
  await scene.complete();
  expect(await scene.ids()).toEqual(numbers(15));
});

test('every Avro type passes through, with its bytes and its schema', async () => {
  const scene = await Scene.open({ schema: EVERY_TYPE });
  await scene.send([{ value: scene.encode(EVERY_VALUE) }]);
  await scene.complete({ steps: [{ sql: 'SELECT *' }] });
  const [{ value }] = await kafka.consume(scene.output);
  expect(value!.subarray(5)).toEqual(scene.encode(EVERY_VALUE).subarray(5));
  expect(JSON.parse((await askRegistry(`/subjects/${scene.output}-value/versions/latest`)).schema)).toEqual(
    EVERY_TYPE,
  );
});

test('versions of a schema may be interleaved, and a new one needs no restart', async () => {
  const scene = await Scene.open();
  const worker = scene.start({ steps: [{ sql: 'SELECT *' }], kafka: { commitIntervalMs: 10 } });
  await scene.send(scene.events(1));
  await scene.caughtUp(worker);
  const added = record('Event', { tier: withDefault('string', 'basic') }).fields;
  const second = await register(`${scene.input}-value`, { ...EVENT, fields: [...EVENT.fields, ...added] });
  await scene.send([{ value: second({ ...event(1), tier: 'gold' }) }, ...scene.events(1, 2)]);
  await scene.caughtUp(worker);
  expect(await scene.values()).toEqual([event(0), { ...event(1), tier: 'gold' }, event(2)]);
  await worker.kill();
});

test('filtered records are committed, and tombstones pass every filter', async () => {
  const scene = await Scene.open();
  await scene.send([
    ...scene.events(3),
    { key: 'gone', value: null, headers: [['why', 'deleted']] },
    ...scene.events(3, 3),
  ]);
  const { stderr } = await scene.complete({ steps: [{ where: 'id = 1' }] });
  expect(await scene.values()).toEqual([event(1), null]);
  expect((await kafka.consume(scene.output))[1]).toMatchObject({
    key: Buffer.from('gone'),
    headers: [['why', Buffer.from('deleted')]],
  });
  expect(await scene.committed()).toEqual({ [`${scene.input}-0`]: 7 });
  expect(logLines(stderr).at(-1)).toMatchObject({ read: 7, written: 2, filtered: 5, failed: 0 });
});

describe('compression', () => {
  const CODECS = ['gzip', 'snappy', 'lz4', 'zstd'];

  test("by default each batch has its input's", async () => {
    const scene = await Scene.open({ partitions: CODECS.length });
    for (const [partition, codec] of CODECS.entries()) {
      const records = scene
        .events(3000, partition * 3000, 'text '.repeat(150))
        .map((sent) => ({ ...sent, partition }));
      await scene.send(records, { 'compression.type': codec, 'batch.size': 1_000_000, 'linger.ms': 200 });
    }
    await scene.complete();
    expect(await scene.ids()).toEqual(numbers(12_000));
    for (const [partition, codec] of CODECS.entries())
      expect(
        new Set((await kafka.batches(scene.output, partition)).map(({ compression }) => compression)),
      ).toEqual(new Set([codec]));
  });

  test('it can be chosen', async () => {
    const scene = await Scene.open();
    await scene.send(scene.events(500), { 'compression.type': 'gzip' });
    await scene.complete({ compression: 'zstd' });
    expect(await scene.ids()).toEqual(numbers(500));
    expect((await kafka.batches(scene.output))[0].compression).toBe('zstd');
  });

  test('a batch that expands a thousandfold is done in parts, in order', async () => {
    const scene = await Scene.open();
    await scene.send(scene.events(400, 0, 'a'.repeat(50_000)), {
      'compression.type': 'zstd',
      'batch.size': 30_000_000,
      'linger.ms': 2000,
    });
    await scene.complete();
    expect(await scene.ids()).toEqual(numbers(400));
  });
});

test("batches are cut to the topic's size limit", async () => {
  const scene = await Scene.open();
  await kafka.createTopic(scene.output, 1, { 'max.message.bytes': 2000 });
  await scene.send(scene.events(1000, 0, 'some text'));
  await scene.complete();
  expect(await scene.ids()).toEqual(numbers(1000));
  expect(Math.max(...(await kafka.batches(scene.output)).map(({ size }) => size))).toBeLessThanOrEqual(2000);
});

test('SIGTERM drains and commits, so that the next run repeats nothing', async () => {
  const scene = await Scene.open({ partitions: 2 });
  await kafka.createTopic(scene.output, 2, { 'max.message.bytes': 1000 });
  await scene.send(scene.events(60_000, 0, 'x'.repeat(100)));
  const worker = scene.start({ kafka: { commitIntervalMs: 600_000 } });
  await worker.until('the first output', async () => (await kafka.ends(scene.output)).some((end) => end > 0));
  expect(await worker.kill('SIGTERM')).toBe(0);
  expect(Object.values(await scene.committed())).toEqual(await kafka.ends(scene.output));
  expect((await kafka.group(scene.name)).members).toEqual([]);
  await scene.complete();
  expect(sorted(await scene.ids())).toEqual(numbers(60_000));
});

describe('a bad record stops the job, with all before it committed and nothing else', () => {
  test.each([
    [
      'cut short',
      (scene: Scene) => scene.encode(event(5, 'long text')).subarray(0, -3),
      /the record ends early/,
    ],
    ['JSON', () => '{"id": 5}', /looks like JSON/],
    ['of an unknown schema', () => Buffer.from([0, 0x7f, 0, 0, 1, 2]), /does not have schema id 2130706433/],
    [
      'too far for its expression',
      (scene: Scene) => scene.encode(event(2 ** 40)),
      /column 'later'.*DATETIME_OVERFLOW/,
    ],
  ])('%s', async (_, bad, cause) => {
    const scene = await Scene.open();
    await scene.send([...scene.events(5), { value: bad(scene) }, ...scene.events(5, 6)]);
    const { code, stderr } = await scene.runToEnd({
      steps: [{ set: { later: 'TIMESTAMPADD(DAY, id, day)' } }],
    });
    expect(code).toBe(1);
    expect(stderr).toContain(`topic ${scene.input}, partition 0, offset 5: `);
    expect(stderr).toMatch(cause);
    expect(await scene.ids()).toEqual(numbers(5));
    expect(await scene.committed()).toEqual({ [`${scene.input}-0`]: 5 });
  });
});

describe('a wrong pipeline exits 2 before it touches Kafka', () => {
  test('an unknown column is shown at its line', async () => {
    const scene = await Scene.open();
    await scene.send(scene.events(1));
    const text = `name: ${scene.name}
kafka: { brokers: [${kafka.brokers}] }
registry: { url: ${REGISTRY} }
input: ${scene.input}
steps:
  - sql: |
      SELECT id,
        date_add(dey, 1) AS due
output: ${scene.output}
`;
    const { code, stderr } = await tidemill(['run', 'p.yaml'], { cwd: folderWith({ 'p.yaml': text }) });
    expect(code).toBe(2);
    expect(stderr).toContain('p.yaml:8:18: there is no column dey. Did you mean day?');
    expect(await kafka.hasTopic(scene.output)).toBe(false);
    expect(await scene.committed()).toEqual({});
  });

  test('a missing input topic', async () => {
    const scene = await Scene.open();
    const { code, stderr } = await scene.runToEnd({ input: `${scene.input}n` });
    expect(code).toBe(2);
    expect(stderr).toContain(`there is no topic ${scene.input}n. Did you mean ${scene.input}?`);
  });
});

test('start applies only to a group with no offsets', async () => {
  const scene = await Scene.open();
  const at = (time: string, id: number) => ({ ...scene.events(1, id)[0], timestamp: Date.parse(time) });
  await scene.send([at('2024-03-01T08:59:59Z', 0), at('2024-03-01T09:00:00Z', 1)]);
  await scene.complete({ start: '2024-03-01 10:00:00', timeZone: 'Europe/Paris' });
  await scene.send(scene.events(1, 2));
  await scene.complete({ start: 'latest' });
  expect(await scene.ids()).toEqual([1, 2]);

  const late = { name: `${scene.name}-late`, output: `${scene.output}-late`, start: 'latest' };
  await scene.complete(late);
  await scene.send(scene.events(1, 3));
  await scene.complete(late);
  expect(await scene.ids(late.output)).toEqual([3]);
});
