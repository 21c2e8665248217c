import { proxyFor } from '../rig/proxy';
import { logLines } from '../support/cli';
import { Random } from '../support/random';
import { event, kafka, numbers, REGISTRY, Scene } from '../support/scene';

Scene.threads = 2;

const headersOf = ({ headers }) =>
  Object.fromEntries(headers.map(([name, value]) => [name.replace('__connect.errors.', ''), String(value)]));

test('skip passes over bad records, and says which', async () => {
  const scene = await Scene.open();
  await scene.send([...scene.events(2), { value: 'hello\n\u001b[2J' }, ...scene.events(2, 2)]);
  const { stderr } = await scene.complete({ onError: 'skip', steps: [{ set: { x: '1 / (id - 1)' } }] });
  expect(await scene.ids()).toEqual([0, 2, 3]);
  expect(logLines(stderr).filter(({ level }) => level === 'warn')).toMatchObject([
    { offset: 1, code: 'DIVIDE_BY_ZERO' },
    { offset: 2, code: 'UNKNOWN_FRAMING' },
  ]);
});

describe.each(['at-least-once', 'exactly-once'])('%s', (delivery) => {
  test("a record reaches all of its outputs or the dead-letter topic, with Connect's headers", async () => {
    const scene = await Scene.open();
    const small = `${scene.output}-small`;
    await kafka.createTopic(small, 1, { 'max.message.bytes': 1000 });
    const given = [event(0), null, event(2), event(3, 'x'.repeat(2000)), event(4)];
    await scene.send(
      given.map((value, i) => ({
        key: `k${i}`,
        value: value ? scene.encode(value) : '{}',
        timestamp: 1000 + i,
        headers: [['own', null]],
      })),
    );
    const output = [scene.output, { topic: small, steps: [{ set: { x: '1 / (id - 2)' } }] }];
    await scene.complete({ delivery, output, onError: { deadLetter: scene.dead } });

    expect([await scene.ids(), await scene.ids(small)]).toEqual([
      [0, 4],
      [0, 4],
    ]);
    const [input, dead] = [await kafka.consume(scene.input), await kafka.consume(scene.dead)];
    const original = ({ key, value, timestamp, headers }) => [key, value, timestamp, headers[0]];
    expect(dead.map(original)).toEqual(input.slice(1, 4).map(original));
    expect(dead.map(headersOf)).toMatchObject([
      {
        offset: '1',
        stage: 'VALUE_CONVERTER',
        'exception.message': expect.stringContaining('looks like JSON'),
      },
      { offset: '2', stage: 'TRANSFORMATION', 'exception.class.name': 'DIVIDE_BY_ZERO' },
      {
        offset: '3',
        stage: 'KAFKA_PRODUCE',
        'exception.message': expect.stringContaining(`max.message.bytes of the topic ${small}`),
      },
    ]);
    expect(headersOf(dead[0])).toMatchObject({
      topic: scene.input,
      partition: '0',
      'connector.name': scene.name,
      'task.id': '0',
    });
    expect(await scene.committed()).toEqual({ [`${scene.input}-0`]: 5 });
  });

  test('a size limit that is lowered under the running job loses nothing', async () => {
    const scene = await Scene.open();
    const worker = scene.start({
      delivery,
      onError: { deadLetter: scene.dead },
      kafka: { commitIntervalMs: 10 },
    });
    await scene.send(scene.events(1));
    await scene.caughtUp(worker);
    await kafka.configure(scene.output, { 'max.message.bytes': 1000 });
    await scene.send(
      [...scene.events(300, 1), ...scene.events(1, 301, 'x'.repeat(2000)), ...scene.events(1, 302)],
      { 'linger.ms': 1000 },
    );
    await scene.caughtUp(worker);
    expect(await worker.kill('SIGTERM')).toBe(0);
    expect(await scene.ids()).toEqual([...numbers(301), 302]);
    expect(await scene.ids(scene.dead)).toEqual([301]);
  });
});

test('under exactly-once too, a bad record stops the job with all before it committed', async () => {
  const scene = await Scene.open();
  await scene.send([...scene.events(3), { value: 'bad' }, ...scene.events(3, 3)]);
  expect((await scene.runToEnd({ delivery: 'exactly-once' })).code).toBe(1);
  expect(await scene.ids()).toEqual(numbers(3));
  expect(await scene.committed()).toEqual({ [`${scene.input}-0`]: 3 });
});

test('what the output topic would refuse is the fault of one record, not of its batch', async () => {
  const scene = await Scene.open({ settings: { 'message.timestamp.after.max.ms': 2 ** 40 } });
  await kafka.createTopic(scene.output, 1, {
    'cleanup.policy': 'compact',
    'message.timestamp.after.max.ms': 60_000,
  });
  const [first, keyless, early, last] = scene.events(4);
  await scene.send([
    first,
    { ...keyless, key: null },
    { ...early, timestamp: Date.now() + 86_400_000 },
    last,
  ]);
  await scene.complete({ onError: { deadLetter: scene.dead } });
  expect(await scene.ids()).toEqual([0, 3]);
  expect(
    (await kafka.consume(scene.dead)).map((record) => headersOf(record)['exception.class.name']),
  ).toEqual(['NULL_KEY', 'INVALID_TIMESTAMP']);
});

test('a bad record that the dead-letter topic cannot take stops the job', async () => {
  const scene = await Scene.open();
  await kafka.createTopic(scene.dead, 1, { 'max.message.bytes': 1000 });
  await scene.send([...scene.events(1), { value: new Random(1).bytes(2000) }]);
  const { code, stderr } = await scene.runToEnd({ onError: { deadLetter: scene.dead } });
  expect([code, stderr]).toEqual([1, expect.stringContaining('it cannot be dead-lettered either')]);
  expect(await scene.committed()).toEqual({ [`${scene.input}-0`]: 1 });
});

test('an outage of the registry is waited out, and dead-letters nothing', async () => {
  const scene = await Scene.open();
  const { proxy, url } = await proxyFor(REGISTRY);
  const worker = scene.start({
    registry: { url },
    onError: { deadLetter: scene.dead },
    kafka: { commitIntervalMs: 10 },
  });
  await worker.printed(/reading/);
  proxy.goDown();
  await scene.send(scene.events(5));
  await worker.printed(/cannot reach the schema registry: .*; waiting and trying again/);
  proxy.comeBack();
  await scene.caughtUp(worker);
  await worker.printed(/can reach the schema registry again/);
  expect([await scene.ids(), await scene.ids(scene.dead)]).toEqual([numbers(5), []]);
  await worker.kill();
  proxy.close();
});

test('SIGTERM does not wait for a broker that is away', async () => {
  const scene = await Scene.open();
  const { proxy } = await proxyFor(REGISTRY);
  proxy.goDown();
  const worker = scene.start({ kafka: { brokers: `127.0.0.1:${proxy.port}` } });
  await worker.printed(/cannot reach Kafka: broker 127\.0\.0\.1/);
  expect(await worker.kill('SIGTERM')).toBe(0);
  proxy.close();
});
