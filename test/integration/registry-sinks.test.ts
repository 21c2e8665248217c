// What a Connect sink, and other languages' Avro, make of the output.
import { sinkView, type SinkRecord } from '../rig/sink-view';
import { decode, record } from '../support/avro';
import { deleteOf, envelope, insertOf, LAST_IMAGE, ROW } from '../support/change-events';
import { runEmbedded } from '../support/embedded';
import { kafka, Scene } from '../support/scene';
import { writerSchemaOf } from '../support/subjects';

const ADDRESS = record('Address', { city: 'string' });
const HOME = { home: { city: 'Oslo' } };
const COPY = [{ set: { billing: 'home' } }];

type Written = { schema: unknown; body: Buffer };
const written: Record<string, Written> = {};
const seen: Record<string, SinkRecord> = {};

/** Keeps the one record of each output under the output's name. */
async function pass(schema: unknown, value: unknown, outputs: Record<string, object>) {
  const scene = await Scene.open({ schema });
  await scene.send([{ value: scene.encode(value) }]);
  const output = Object.entries(outputs).map(([name, given]) => ({
    topic: `${scene.name}-${name}`,
    ...given,
  }));
  await runEmbedded(scene, { steps: [], output });
  for (const name of Object.keys(outputs)) {
    const [result] = await kafka.consume(`${scene.name}-${name}`);
    written[name] = { schema: await writerSchemaOf(result), body: result.value!.subarray(5) };
  }
}

// Java starts once, for all the records.
beforeAll(async () => {
  await pass(envelope(), insertOf(ROW), {
    untouched: { steps: [] },
    after: { steps: [{ sql: 'SELECT after.*' }] },
    scaled: { steps: [{ set: { 'after.qty': 'after.qty * 1000' } }] },
  });
  await pass(envelope(), deleteOf(ROW), { coalesced: { steps: LAST_IMAGE } });
  await pass(record('shop.Customer', { home: { ...ADDRESS, namespace: '' } }), HOME, {
    copied: { steps: COPY },
  });
  await pass(record('Customer', { home: ADDRESS }), HOME, {
    renamed: { steps: COPY, schema: { name: 'shop.Client' } },
  });
  const views = await sinkView(Object.values(written));
  Object.keys(written).forEach((name, index) => (seen[name] = views[index]));
});

test('a product that outgrows int16 reaches a sink whole', () => {
  expect(seen.scaled).toMatchObject({ payload: { after: { ...ROW, qty: 40_000 } } });
});

test.each(['coalesced', 'after'])(
  "a row that is taken out of its event keeps its columns' types: %s",
  (name) => {
    const columns = (fields: SinkRecord['schema']['fields']) =>
      fields.map(({ field, type, name }) => ({ field, type, name }));
    const image = seen.untouched.schema.fields.find(({ field }) => field === 'after') as unknown;
    expect(seen[name]).toMatchObject({ payload: ROW });
    expect(columns(seen[name].schema.fields)).toEqual(columns((image as SinkRecord['schema']).fields));
    expect(seen[name].schema.fields.map((field) => field.name)).toContain('io.debezium.time.ZonedTimestamp');
  },
);

test("the row of SELECT after.* has its own name, so Debezium's sink does not take it for an event", () => {
  expect(seen.after.schema.name).toBe('db.orders.Value');
});

test.each(['copied', 'renamed'])(
  'Java and avsc read a type with no namespace in a record with one: %s',
  (name) => {
    const expected = { ...HOME, billing: HOME.home };
    expect(seen[name]).toMatchObject({ payload: expected });
    expect(decode(written[name].schema, written[name].body)).toEqual(expected);
  },
);
