// A record is bad only if the broker, as it is now, refuses that record.
import { logLines, tidemill } from '../support/cli';
import { Random } from '../support/random';
import { kafka, numbers, Scene } from '../support/scene';

Scene.threads = 2;

const DAY_MS = 86_400_000;
const LARGE_INPUT = { 'max.request.size': 2 ** 23, 'compression.type': 'gzip' };
const codesIn = (stderr: string) => logLines(stderr).flatMap(({ code }) => code ?? []);
const summaryOf = (stderr: string) => logLines(stderr).find(({ msg }) => msg.startsWith('stopped'));

describe.each(['at-least-once', 'exactly-once'])('%s', (delivery) => {
  test('a record that is too large once the broker has unpacked it is bad, and no other is', async () => {
    const scene = await Scene.open();
    await kafka.createTopic(scene.output, 1, { 'compression.type': 'uncompressed' });
    await scene.send(scene.events(1, 0, 'x'.repeat(2 ** 21)), LARGE_INPUT);
    await scene.send(scene.events(100, 1, 'y'.repeat(20_000)));
    const { stderr } = await scene.complete({ delivery, onError: 'skip' });
    expect(await scene.ids()).toEqual(numbers(100, 1));
    expect(codesIn(stderr)).toEqual(['RECORD_TOO_LARGE']);
  });

  test("where the topic has a codec of its own, the broker's verdict counts, for all outputs", async () => {
    const scene = await Scene.open();
    const other = `${scene.output}-other`;
    await kafka.createTopic(scene.output, 1, { 'compression.type': 'snappy', 'max.message.bytes': 50_000 });
    // Gzip shrinks both to a few kilobytes. Snappy shrinks them to about a twentieth.
    const [fits, tooLarge] = [500_000, 2_000_000].map((length) => 'x'.repeat(length));
    const texts = ['a', fits, 'b', tooLarge, 'c', fits];
    await scene.send(
      texts.flatMap((text, id) => scene.events(1, id, text)),
      LARGE_INPUT,
    );
    const { stderr } = await scene.complete({
      delivery,
      output: [other, scene.output],
      compression: 'gzip',
      onError: { deadLetter: scene.dead },
    });
    expect([await scene.ids(), await scene.ids(other), await scene.ids(scene.dead)]).toEqual([
      [0, 1, 2, 4, 5],
      [0, 1, 2, 4, 5],
      [3],
    ]);
    expect(codesIn(stderr)).toEqual(['RECORD_TOO_LARGE']);
  });

  test("records right at the output's limit on age are bad records, and the rest are written", async () => {
    const scene = await Scene.open();
    const limitMs = 3_600_000;
    await kafka.createTopic(scene.output, 1, { 'message.timestamp.before.max.ms': limitMs });
    // One record reaches the limit in each millisecond of the next half minute.
    const first = Date.now() - limitMs;
    await scene.send(scene.events(30_000).map((record, i) => ({ ...record, timestamp: first + i })));
    await scene.send(scene.events(10, 30_000));
    const { stderr } = await scene.complete({ delivery, onError: 'skip' });
    const expiredByNow = Date.now() - limitMs - first;

    const ids = [...new Set(await scene.ids())];
    expect(ids[0]).toBeGreaterThan(0);
    const surelyGood = Math.min(30_000, expiredByNow + 5000);
    expect(ids.filter((id) => id >= surelyGood)).toEqual(numbers(30_010 - surelyGood, surelyGood));
    expect(summaryOf(stderr).failed).toBeGreaterThanOrEqual(30_010 - ids.length);
  });
});

test('limits that are lifted under the running job make no record bad', async () => {
  const scene = await Scene.open();
  await kafka.createTopic(scene.output, 1, {
    'max.message.bytes': 1000,
    'cleanup.policy': 'compact',
    'message.timestamp.before.max.ms': DAY_MS,
  });
  const awkward = (first: number) => {
    const [keyless, old] = scene.events(2, first);
    return [
      { ...keyless, key: null },
      { ...old, timestamp: 1000 },
      ...scene.events(1, first + 2, 'x'.repeat(2000)),
    ];
  };
  const worker = scene.start({ onError: 'skip', kafka: { commitIntervalMs: 10 } });
  await scene.send(awkward(0));
  await scene.caughtUp(worker);
  await kafka.configure(scene.output, {
    'max.message.bytes': 100_000,
    'cleanup.policy': 'delete',
    'message.timestamp.before.max.ms': 2 ** 50,
  });
  await scene.send(awkward(3));
  await scene.caughtUp(worker);
  await worker.kill();
  expect(await scene.ids()).toEqual([3, 4, 5]);
});

test('a record that needs a request over kafka.maxRequestBytes is bad, and says so', async () => {
  const scene = await Scene.open();
  await scene.send([
    ...scene.events(1, 0, new Random(1).bytes(9000).toString('hex')),
    ...scene.events(2000, 1),
  ]);
  const { stderr } = await scene.complete({ onError: 'skip', kafka: { maxRequestBytes: 10_000 } });
  expect(stderr).toContain('kafka.maxRequestBytes leaves room for');
  expect(await scene.ids()).toEqual(numbers(2000, 1));
  expect(Math.max(...(await kafka.batches(scene.output)).map(({ size }) => size))).toBeLessThan(10_000);
});

describe('created topics', () => {
  const settingsOf = (topic: string) => kafka.ask('settings', { topic });

  test('an output takes the most generous of its inputs, and dead letters are never compacted', async () => {
    const compacted = { 'cleanup.policy': 'compact', 'retention.ms': 1000, 'max.message.bytes': 2_000_000 };
    const scene = await Scene.open({ settings: compacted });
    await scene.complete({ onError: { deadLetter: scene.dead } });
    expect(await settingsOf(scene.output)).toMatchObject({
      'cleanup.policy': 'compact',
      'max.message.bytes': '2000000',
    });
    expect(await settingsOf(scene.dead)).toMatchObject({ 'cleanup.policy': 'delete', 'retention.ms': '-1' });

    const [short, long] = await Promise.all(
      [1, 30].map((days) =>
        Scene.open({ settings: { 'retention.ms': days * DAY_MS, 'retention.bytes': 2 ** 40 } }),
      ),
    );
    await short.complete({ input: [short.input, long.input] });
    expect(await settingsOf(short.output)).toMatchObject({
      'retention.ms': String(30 * DAY_MS),
      'retention.bytes': String(2 ** 40),
    });
  });

  test('createTopics overrides them, or forbids them', async () => {
    const scene = await Scene.open({ settings: { 'retention.ms': DAY_MS } });
    const refusal = {
      code: 2,
      stderr: expect.stringContaining(`there is no topic ${scene.output} to write to`),
    };
    expect(await scene.runToEnd({ createTopics: false })).toMatchObject(refusal);
    expect(await tidemill(['check', scene.file({ createTopics: false })])).toMatchObject(refusal);
    expect(await scene.runToEnd({ createTopics: { replicas: 3 } })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('INVALID_REPLICATION_FACTOR'),
    });
    expect(
      await tidemill(['check', scene.file({ createTopics: { config: { 'retension.ms': 1 } } })]),
    ).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('retension.ms'),
    });
    await scene.complete({ createTopics: { partitions: 3, config: { 'retention.ms': -1 } } });
    expect(await kafka.ends(scene.output)).toHaveLength(3);
    expect(await settingsOf(scene.output)).toMatchObject({ 'retention.ms': '-1' });
  });

  test('check and run warn where an existing output would delete records on arrival', async () => {
    const scene = await Scene.open();
    await kafka.createTopic(scene.output, 1, { 'retention.ms': 7 * DAY_MS });
    await scene.send(scene.events(5).map((record) => ({ ...record, timestamp: Date.now() - 30 * DAY_MS })));
    await scene.send(scene.events(5, 5));
    const warning = `the topic ${scene.output} has retention.ms=${7 * DAY_MS}`;
    expect(await tidemill(['check', scene.file()])).toMatchObject({
      code: 0,
      stderr: expect.stringContaining(`${warning}, and the next 5 records`),
    });
    expect((await scene.complete()).stderr).toContain(warning);

    await scene.send(scene.events(5, 10));
    expect((await tidemill(['check', scene.file()])).stderr).toBe('');
    expect((await scene.complete()).stderr).not.toContain(warning);
  });
});
