// Outputs that are written to a schema which someone else owns.
import { DATE, record, withDefault } from '../support/avro';
import { tidemill } from '../support/cli';
import { runEmbedded } from '../support/embedded';
import { event, kafka, register, Scene } from '../support/scene';
import { versionsOf } from '../support/subjects';

const STEPS = [{ sql: 'SELECT id, date_add(day, 30) AS due, length(text) AS amount' }];
const FIELDS = { amount: 'double', due: ['null', DATE], id: 'int' };
const FIRST = record('billing.Invoice', FIELDS);
const SECOND = record('billing.Invoice', { currency: withDefault('string', 'EUR'), ...FIELDS });
const INVOICE = { amount: 3, due: event(1).day + 30, id: 1 };

async function sceneWithOwner() {
  const scene = await Scene.open();
  const subject = `${scene.output}-value`;
  const ids = [(await register(subject, FIRST)).id, (await register(subject, SECOND)).id];
  await scene.send(scene.events(1, 1, 'abc'));
  const settings = (schema: object, steps: object[] = STEPS) => ({
    steps,
    output: [{ topic: scene.output, schema }],
  });
  return { scene, subject, ids, settings };
}

test.each([
  ['latest', 1, { ...INVOICE, currency: 'EUR' }],
  [1, 0, INVOICE],
])(
  'schema.version: %s matches fields by name, casts them and fills in defaults',
  async (version, index, expected) => {
    const { scene, subject, ids, settings } = await sceneWithOwner();
    await runEmbedded(scene, settings({ version }));
    expect(await scene.values()).toEqual([expected]);
    expect((await kafka.consume(scene.output))[0].value!.readInt32BE(1)).toBe(ids[index]);
    expect(await versionsOf(subject)).toEqual([FIRST, SECOND]);
  },
);

test('schema.file writes with the id that its owner registered', async () => {
  const { scene, subject, ids, settings } = await sceneWithOwner();
  scene.files = { 'invoice.avsc': FIRST };
  await scene.complete(settings({ file: 'invoice.avsc' }));
  expect(await scene.values()).toEqual([INVOICE]);
  expect((await kafka.consume(scene.output))[0].value!.readInt32BE(1)).toBe(ids[0]);
  expect(await versionsOf(subject)).toEqual([FIRST, SECOND]);
});

test('a schema.file that its owner has not registered stops the job, and is not registered', async () => {
  const { scene, subject, settings } = await sceneWithOwner();
  scene.files = { 'invoice.avsc': record('billing.Invoice', { ...FIELDS, note: withDefault('string', '') }) };
  const { code, stderr } = await scene.runToEnd({ ...settings({ file: 'invoice.avsc' }), onError: 'skip' });
  expect([code === 0, stderr]).toEqual([false, expect.stringContaining(subject)]);
  expect(await versionsOf(subject)).toEqual([FIRST, SECOND]);
});

test('a value that overflows its field is a bad record', async () => {
  const { scene, settings } = await sceneWithOwner();
  await scene.send(scene.events(1, 2 ** 31));
  await expect(runEmbedded(scene, settings({ version: 'latest' }))).rejects.toThrow(/offset 1: .*2147483648/);
  expect(await scene.ids()).toEqual([1]);
});

test.each([
  ['a field with no default that the steps lack', 'SELECT id, day AS due'],
  ["a cast that Spark's INSERT refuses", 'SELECT id, day AS due, text AS amount'],
])('check refuses %s', async (_, sql) => {
  const { scene, settings } = await sceneWithOwner();
  expect(await tidemill(['check', scene.file(settings({ version: 'latest' }, [{ sql }]))])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('amount'),
  });
});
