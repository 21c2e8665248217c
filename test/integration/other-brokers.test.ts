// The other tests run on the newest Kafka. TEST_KAFKA_VERSION points all of them at another.
import type { JavaClient } from '../rig/java-client';
import { startKafka } from '../rig/kafka';
import { KafkaJsClient } from '../rig/kafkajs-client';
import { cleanUp, waitFor } from '../rig/processes';
import {
  KAFKA_1_0,
  LIKE_EVENT_HUBS,
  LIKE_REDPANDA,
  startProxiedKafka,
  type VersionProxy,
} from '../rig/version-proxy';
import { logLines, tidemill } from '../support/cli';
import { javaClientFor, numbers, Scene, sorted } from '../support/scene';
import { configFor, serve } from '../support/served';

const QUICK = { sessionTimeoutMs: 6000, commitIntervalMs: 50 };
const START = '2020-01-01T00:00:00Z';

async function clientOfNew(version: string) {
  const { addresses } = await startKafka({ version });
  return javaClientFor(addresses[0]);
}

/** Two copies start from a timestamp and create their topics. Later, a third goes on from their offsets. */
async function copiesShareAndResume(client: JavaClient, { kafka = {}, delivery = 'at-least-once' } = {}) {
  const scene = await Scene.open({ partitions: 3, client });
  const settings = {
    kafka: { ...QUICK, ...kafka },
    delivery,
    start: START,
    threads: 1,
    onError: { deadLetter: scene.dead },
  };
  await scene.send(scene.events(100).map((record) => ({ ...record, timestamp: Date.parse(START) - 1 })));
  await scene.send(scene.events(1000, 100), { 'compression.type': 'lz4' });

  const copies = [scene.start(settings), scene.start(settings)];
  for (const copy of copies) await copy.printed(/reading .*-in/);
  await scene.send([...scene.events(1000, 1100), { value: 'bad' }]);
  await scene.caughtUp(copies[0]);
  expect(await Promise.all(copies.map((copy) => copy.kill('SIGTERM')))).toEqual([0, 0]);

  await scene.send(scene.events(1000, 2100));
  await scene.complete(settings);

  const placesIn = async (topic: string) =>
    (await client.consume(topic)).flatMap(({ key, partition, timestamp }) =>
      key && timestamp >= Date.parse(START) ? `${partition} ${key} ${timestamp}` : [],
    );
  expect(sorted(await scene.ids())).toEqual(numbers(3000, 100));
  expect(await placesIn(scene.output)).toEqual(await placesIn(scene.input));
  expect((await client.consume(scene.dead)).map(({ value }) => String(value))).toEqual(['bad']);
}

async function expectRefusal(client: JavaClient, settings: Record<string, unknown>, setting: string) {
  const scene = await Scene.open({ client });
  await scene.send(scene.events(10));
  const { code, stderr } = await scene.runToEnd(settings);
  expect(logLines(stderr).at(-1)).toMatchObject({
    code: 'UNSUPPORTED_VERSION',
    msg: expect.stringContaining(setting),
  });
  expect(code).toBeGreaterThan(0);
  expect(await scene.committed()).toEqual({});
}

/** With ZooKeeper, a deleted topic's name stays taken for a moment after it has left the metadata. */
function createAgain(client: JavaClient, topic: string) {
  const isCreated = () =>
    client.createTopic(topic).then(
      () => true,
      (error) => (error.message.includes('TopicExistsException') ? false : Promise.reject(error)),
    );
  return waitFor(`the name ${topic} to be free`, isCreated);
}

async function keylessIsBad(client: JavaClient) {
  const scene = await Scene.open({ client });
  await client.createTopic(scene.output, 1, { 'cleanup.policy': 'compact' });
  const [first, keyless, last] = scene.events(3);
  await scene.send([first, { ...keyless, key: null }, last]);
  await scene.complete({ onError: { deadLetter: scene.dead } });
  expect(await scene.ids()).toEqual([0, 2]);
  expect(await scene.ids(scene.dead)).toEqual([1]);
}

describe('Kafka 1.0.2', () => {
  let client: JavaClient;
  beforeAll(async () => {
    const { addresses } = await startKafka({ version: '1.0.2' });
    client = new KafkaJsClient(addresses[0]) as unknown as JavaClient;
  });
  afterAll(cleanUp);

  test('at-least-once', () => copiesShareAndResume(client));

  test('a record with no key is a bad record for a compacted output', () => keylessIsBad(client));

  test('preview and serve', async () => {
    const scene = await Scene.open({ partitions: 2, client });
    await scene.send(scene.events(100));
    const preview = await tidemill(['preview', scene.file(), '-n', '2']);
    expect(preview).toMatchObject({ code: 0, stdout: expect.stringMatching(/\+ {2}due +2022-/) });

    const workers = `${scene.name}-workers`;
    const settings = { kafka: { ...QUICK, brokers: client.brokers } };
    const first = await serve(workers, settings);
    const created = await first.call('POST /connectors', { name: scene.name, config: configFor(scene) });
    expect(created.status).toBe(201);
    await scene.caughtUp(first.child);
    expect(await first.child!.kill('SIGTERM')).toBe(0);

    await scene.send(scene.events(100, 100));
    const second = await serve(workers, settings);
    await second.tasksAre(scene.name, 'RUNNING');
    await scene.caughtUp(second.child);
    expect(sorted(await scene.ids())).toEqual(numbers(200));
  });
});

describe('Kafka 2.4.1', () => {
  let client: JavaClient;
  beforeAll(async () => (client = await clientOfNew('2.4.1')));
  afterAll(cleanUp);

  test('at-least-once', () => copiesShareAndResume(client));

  test('exactly-once is refused', () => expectRefusal(client, { delivery: 'exactly-once' }, 'exactly-once'));

  test('a record with no key is a bad record for a compacted output', () => keylessIsBad(client));

  /** These brokers give topics no ids. The new input is longer than the old, so no offset is out of range. */
  async function remakeInput(onDataLoss: string) {
    const scene = await Scene.open({ client });
    await scene.send(scene.events(100));
    const worker = scene.start({ onDataLoss, threads: 1, kafka: { ...QUICK, metadataRefreshMs: 200 } });
    await scene.caughtUp(worker);
    await client.deleteTopic(scene.input);
    await worker.printed(/was deleted/);
    await worker.freeze();
    await createAgain(client, scene.input);
    await scene.send(scene.events(500, 100));
    worker.signal('SIGCONT');
    return { scene, worker };
  }

  test('an input that is deleted and made again stops the job', async () => {
    const { scene, worker } = await remakeInput('fail');
    await worker.printed(/"code":"TOPIC_RECREATED"/);
    expect(await worker.exited).toBeGreaterThan(0);
    expect(await scene.ids()).toEqual(numbers(100));
  });

  test('with onDataLoss: skip, it is read from its start', async () => {
    const { scene, worker } = await remakeInput('skip');
    await scene.caughtUp(worker);
    expect(await worker.kill('SIGTERM')).toBe(0);
    expect(await scene.ids()).toEqual(numbers(600));
  });
});

describe('Kafka 2.8.2', () => {
  let kafka: Awaited<ReturnType<typeof startProxiedKafka>>;
  let client: JavaClient;
  let proxy: VersionProxy;
  beforeAll(async () => {
    kafka = await startProxiedKafka(
      { OPEN: 'PLAINTEXT', LOGIN: 'SASL_PLAINTEXT' },
      {
        version: '2.8.2',
        settings: () => ({
          'sasl.enabled.mechanisms': 'PLAIN',
          'listener.name.login.plain.sasl.jaas.config':
            'org.apache.kafka.common.security.plain.PlainLoginModule required user_app="s3cret";',
        }),
      },
    );
    client = javaClientFor(kafka.address);
    proxy = kafka.proxies.OPEN;
  });
  afterEach(() =>
    expect(Object.values(kafka.proxies).flatMap(({ rejected }) => rejected.splice(0))).toEqual([]),
  );
  afterAll(() => kafka.stop().then(cleanUp));

  test.each(['at-least-once', 'exactly-once'])('%s', (delivery) =>
    copiesShareAndResume(client, { delivery }),
  );

  // These brokers give topics ids, but a fetch still names its topic.
  test('an input that is made again while the job is not looking stops it', async () => {
    const scene = await Scene.open({ client });
    await scene.send(scene.events(100));
    const worker = scene.start({ threads: 1, kafka: { commitIntervalMs: 50 } });
    await scene.caughtUp(worker);
    await worker.freeze();
    await client.deleteTopic(scene.input);
    await createAgain(client, scene.input);
    await scene.send(scene.events(500, 100));
    worker.signal('SIGCONT');
    await worker.printed(/"code":"TOPIC_RECREATED"/);
    // This version fetches by name, so records of the new topic may follow before the job notices.
    expect((await scene.ids()).slice(0, 100)).toEqual(numbers(100));
  });

  test.each([
    ["Kafka 1.0's versions", KAFKA_1_0],
    ["Redpanda's limit", LIKE_REDPANDA],
    ["Event Hubs' limits", LIKE_EVENT_HUBS],
  ])('at-least-once, through a proxy with %s', (_, profile) =>
    copiesShareAndResume(client, { kafka: { brokers: proxy.imitate(profile).address } }),
  );

  test("SASL at Kafka 1.0's versions", async () => {
    const login = kafka.proxies.LOGIN.imitate(KAFKA_1_0);
    const using = (password: string) => ({
      kafka: { brokers: login.address, sasl: { mechanism: 'PLAIN', username: 'app', password } },
    });
    const scene = await Scene.open({ client });
    await scene.send(scene.events(100));
    const refused = await scene.runToEnd(using('wrong'));
    expect(refused.code).toBeGreaterThan(0);
    expect(refused.stderr).toContain('Invalid username or password');
    await scene.complete(using('s3cret'));
    expect(await scene.ids()).toEqual(numbers(100));
    expect(login.requests).toContainEqual(expect.objectContaining({ api: 'SaslAuthenticate', version: 0 }));
  });

  test.each([
    ['kafka.instanceId', { kafka: { instanceId: 'one' } }],
    ['kafka.rack', { kafka: { rack: 'east' } }],
    ['zstd', { kafka: {}, compression: 'zstd' }],
  ])("%s is refused at Kafka 1.0's versions", (setting, settings) => {
    const brokers = proxy.imitate(KAFKA_1_0).address;
    return expectRefusal(client, { ...settings, kafka: { ...settings.kafka, brokers } }, setting);
  });

  test('requests keep to kafka.maxRequestBytes, and a record that cannot is a bad record', async () => {
    const { maxRequestBytes } = LIKE_EVENT_HUBS;
    const roomy = { 'max.message.bytes': 4_000_000 };
    const scene = await Scene.open({ partitions: 6, client, settings: roomy });
    await client.createTopic(scene.output, 6, roomy);
    const text = 'x'.repeat(4000);
    await scene.send(scene.events(1000, 0, text), { 'batch.size': 500_000 });
    await scene.send(scene.events(1, 9999, 'x'.repeat(maxRequestBytes!)), { 'max.request.size': 4_000_000 });
    await scene.send(scene.events(1000, 1000, text));
    const kafka = { brokers: proxy.imitate(LIKE_EVENT_HUBS).address, maxRequestBytes };

    const { stderr } = await scene.complete({ kafka, onError: 'skip' });
    expect(sorted(await scene.ids())).toEqual(numbers(2000));
    expect(logLines(stderr).filter(({ code }) => code === 'RECORD_TOO_LARGE')).toHaveLength(1);
  });
});

describe('Kafka 3.9.2', () => {
  afterAll(cleanUp);

  test('two copies, in both kinds of delivery', async () => {
    const client = await clientOfNew('3.9.2');
    for (const delivery of ['at-least-once', 'exactly-once']) {
      const scene = await Scene.open({ partitions: 3, client });
      await scene.send([...scene.events(5000), { value: 'bad' }], { 'compression.type': 'zstd' });
      await Promise.all(
        [1, 2].map(() =>
          scene.complete({ delivery, start: '2020-01-01', onError: { deadLetter: scene.dead } }),
        ),
      );
      const keysIn = async (topic: string) =>
        (await client.consume(topic)).flatMap(({ key, partition }) => (key ? `${partition} ${key}` : []));
      expect(await keysIn(scene.output)).toEqual(await keysIn(scene.input));
      expect(await client.consume(scene.dead)).toHaveLength(1);
    }
  });
});
