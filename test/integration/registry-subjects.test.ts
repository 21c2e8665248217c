// Which subjects are read and written: by record name, for keys, and for topics with several kinds of event.
import { record, withDefault } from '../support/avro';
import { Copies, runEmbedded } from '../support/embedded';
import { event, kafka, numbers, prefix, register, REGISTRY, Scene } from '../support/scene';
import { hasSubject, setCompatibility, versionsOf } from '../support/subjects';

/** Subjects that are named after records are shared by all tests, so each scene has a namespace of its own. */
async function emptyScene() {
  const scene = new Scene(kafka);
  await kafka.createTopic(scene.input);
  return { scene, namespace: scene.name.replaceAll('-', '_') };
}

describe('subjects: record', () => {
  const registry = { url: REGISTRY, subjects: 'record' };
  const USER = { id: 1, email: 'a@example.com' };

  async function sceneWithUser() {
    const { scene, namespace } = await emptyScene();
    const schema = record(`${namespace}.User`, { id: 'int', email: 'string' });
    await scene.send([{ value: (await register(schema.name, schema))(USER) }]);
    return { scene, schema, ownName: `${namespace}.PublicUser` };
  }

  test("never registers into the producer's subject, and asks for schema.name", async () => {
    const { scene, schema, ownName } = await sceneWithUser();
    const settings = { registry, steps: [{ drop: ['email'] }] };
    expect(await scene.runToEnd({ ...settings, onError: 'skip' })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('schema.name'),
    });

    await runEmbedded(scene, { ...settings, output: [{ topic: scene.output, schema: { name: ownName } }] });
    expect(await scene.values()).toEqual([{ id: 1 }]);
    expect(await versionsOf(ownName)).toHaveLength(1);
    expect(await versionsOf(schema.name)).toEqual([schema]);
  });

  test('needs no name where the steps leave the schema as it is', async () => {
    const { scene, schema } = await sceneWithUser();
    await runEmbedded(scene, { registry, steps: [{ where: 'id = 1' }] });
    expect(await scene.values()).toEqual([USER]);
    expect(await versionsOf(schema.name)).toEqual([schema]);
  });
});

describe('keys', () => {
  const KEY = record('Key', { id: 'int' });
  const NEWER_KEY = record('Key', { id: 'long', region: withDefault('string', 'eu') });
  const keysOf = async (topic: string) => (await kafka.consume(topic)).map(({ key }) => key);

  test("an Avro key's schema is registered for the output, and so is one that comes while it runs", async () => {
    const scene = await Scene.open();
    const copies = new Copies(scene);
    const older = await register(`${scene.input}-key`, KEY);
    await scene.send([{ key: older({ id: 1 }), value: scene.encode(event(1)) }]);
    copies.start('copy');
    await copies.caughtUp();
    expect(await versionsOf(`${scene.output}-key`)).toEqual([KEY]);

    const newer = await register(`${scene.input}-key`, NEWER_KEY);
    await scene.send([{ key: newer({ id: 1, region: 'us' }), value: null }]);
    await copies.caughtUp();
    await copies.stop();
    expect(await versionsOf(`${scene.output}-key`)).toEqual([KEY, NEWER_KEY]);
    expect(await keysOf(scene.output)).toEqual(await keysOf(scene.input));
  });

  test('an older key that is met later is registered too, and is not the latest', async () => {
    const scene = await Scene.open();
    const older = await register(`${scene.input}-key`, KEY);
    const newer = await register(`${scene.input}-key`, NEWER_KEY);
    const keys = [newer({ id: 1, region: 'us' }), older({ id: 2 })];
    await scene.send(keys.map((key) => ({ key, value: scene.encode(event(1)) })));
    await runEmbedded(scene);
    expect(await versionsOf(`${scene.output}-key`)).toEqual([KEY, NEWER_KEY]);
    expect(await keysOf(scene.output)).toEqual(keys);
  });

  test('binary keys that merely start with a zero byte register nothing', async () => {
    const scene = await Scene.open();
    const ids = [0, scene.encode.id, 2 ** 30];
    // Such are the keys of Java's LongSerializer.
    const keys = [Buffer.alloc(1), ...ids.map((id) => Buffer.concat([prefix(id), Buffer.from([0, 0, 7])]))];
    await scene.send(keys.map((key, id) => ({ key, value: scene.encode(event(id)) })));
    await runEmbedded(scene);
    expect([await scene.ids(), await keysOf(scene.output)]).toEqual([numbers(4), keys]);
    expect(await hasSubject(`${scene.output}-key`)).toBe(false);
  });
});

describe.each(['topic', 'record', 'topic-record'])('two kinds of event under %s subjects', (subjects) => {
  const DOUBLE = { sql: 'SELECT id, qty * 2 AS twice' };
  const ORDERS = [
    { id: 1, twice: 10 },
    { id: 2, twice: 10 },
  ];

  /** Two events of each kind. The kinds are registered in the order in which they come. */
  async function sceneWithEvents(kinds: string[]) {
    const { scene, namespace } = await emptyScene();
    await setCompatibility(`${scene.input}-value`, 'NONE');
    const encoders = [];
    for (const kind of kinds) {
      const name = `${namespace}.${kind}`;
      const subject = { topic: `${scene.input}-value`, record: name }[subjects] ?? `${scene.input}-${name}`;
      const fields = kind === 'Order' ? { qty: 'int' } : { reason: 'string' };
      encoders.push(await register(subject, record(name, { id: 'int', ...fields })));
    }
    for (const id of [1, 2])
      await scene.send(encoders.map((encode) => ({ value: encode({ id, qty: 5, reason: 'late' }) })));
    const output = [{ topic: scene.output, schema: { name: `${namespace}.Doubled` } }];
    return { scene, namespace, settings: { registry: { url: REGISTRY, subjects }, output } };
  }

  describe.each([
    ['Order', 'Refund'],
    ['Refund', 'Order'],
  ])('%s before %s', (...kinds) => {
    test('onError: skip passes over the kind that the steps do not fit', async () => {
      const { scene, settings } = await sceneWithEvents(kinds);
      const status = await runEmbedded(scene, { ...settings, steps: [DOUBLE], onError: 'skip' });
      expect([await scene.values(), status]).toMatchObject([ORDERS, { failed: 2, filtered: 0 }]);
    });

    test('kafka_schema_name() chooses a kind before its columns are needed', async () => {
      const { scene, namespace, settings } = await sceneWithEvents(kinds);
      const steps = [{ where: `kafka_schema_name() = '${namespace}.Order'` }, DOUBLE];
      const status = await runEmbedded(scene, { ...settings, steps });
      expect([await scene.values(), status]).toMatchObject([ORDERS, { failed: 0, filtered: 2 }]);
    });
  });

  test('a name that neither kind has is a mistake, also under onError: skip', async () => {
    const { scene, settings } = await sceneWithEvents(['Refund', 'Order']);
    const steps = [{ sql: 'SELECT id, qyt * 2 AS twice' }];
    expect(await scene.runToEnd({ ...settings, steps, onError: 'skip' })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('there is no column qyt'),
    });
    expect((await scene.committed())[`${scene.input}-0`] ?? 0).toBe(0);
  });
});
