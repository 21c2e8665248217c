// Subjects that the last release has filled, while this build takes over from it.
import { hasRelease, RELEASE, releaseBuild } from '../rig/release';
import { withDefault } from '../support/avro';
import { CONNECT_MILLIS, envelope, insertOf, LAST_IMAGE, ROW, ZONED } from '../support/change-events';
import { Copies, runEmbedded } from '../support/embedded';
import { kafka, register, Scene } from '../support/scene';
import { latestOf, readAs, versionsOf, type Field } from '../support/subjects';

const NEW_COLUMNS = {
  shipped: withDefault(['null', CONNECT_MILLIS], null),
  signed: withDefault(['null', ZONED], null),
};
const NEWER_ROW = { ...ROW, shipped: 1_700_000_002_789, signed: '2024-03-02T12:00:00Z' };

/** The steps of each output, and what a reader of the release's schema gets for a row. */
const OUTPUTS = {
  // The release wrote a timestamp that passed through a function in microseconds.
  coalesced: {
    steps: LAST_IMAGE,
    read: (row: typeof ROW) => ({
      ...row,
      created: row.created * 1000,
      updated: row.updated * 1000,
      paid: Date.parse(row.paid) * 1000,
    }),
  },
  after: { steps: [{ sql: 'SELECT after.*' }], read: (row: typeof ROW) => row },
  scaled: {
    steps: [{ set: { 'after.qty': 'after.qty * 1000' } }],
    read: (row: typeof ROW) => insertOf({ ...row, qty: row.qty * 1000 }),
  },
  ordinary: {
    steps: [{ set: { due: 'date_add(after.issued, 30)' } }],
    read: (row: typeof ROW) => ({ ...insertOf(row), due: row.issued + 30 }),
  },
};

/** Avro's resolution ignores logical types, so a reader takes another unit for its own. */
function unitsIn(type: unknown, path = ''): [string, string][] {
  if (Array.isArray(type)) return type.flatMap((branch) => unitsIn(branch, path));
  if (type === 'null') return [];
  const json = (typeof type === 'string' ? { type } : type) as Record<string, unknown>;
  if (json.type === 'record')
    return (json.fields as Field[]).flatMap((field) => unitsIn(field.type, `${path}.${field.name}`));
  return [[path, [json.type, json.logicalType, json['connect.name']].join(' ').trim()]];
}

async function filledByRelease() {
  const release = await releaseBuild();
  const scene = await Scene.open({ schema: envelope(), partitions: 2 });
  const topicOf = (name: string) => `${scene.output}-${name}`;
  const output = Object.entries(OUTPUTS).map(([name, { steps }]) => ({ topic: topicOf(name), steps }));
  const settings = { steps: [], output, delivery: 'exactly-once' };
  const copies = new Copies(scene);

  let sent = 0;
  const send = (partition: number, encode = scene.encode) =>
    scene.send([{ partition, value: encode(insertOf({ ...NEWER_ROW, id: sent++ })) }]);
  await send(0);
  await runEmbedded(scene, settings, release);

  return {
    copies,
    start: (name: 'old' | 'new') => copies.start(name, settings, name === 'old' ? release : undefined),
    pass: (...args: Parameters<typeof send>) => send(...args).then(() => copies.caughtUp()),
    evolve: () => register(`${scene.input}-value`, envelope(NEW_COLUMNS)),

    async expectReadersUndisturbed() {
      for (const [name, { read }] of Object.entries(OUTPUTS)) {
        const subject = `${topicOf(name)}-value`;
        const versions = await versionsOf(subject);
        const records = await kafka.consume(topicOf(name));
        const values = await readAs(versions[0], records);
        const idOf = (value: { id?: number; after?: { id: number } }) => value.id ?? value.after!.id;
        expect({ [name]: values.toSorted((a, b) => idOf(a) - idOf(b)) }).toEqual({
          [name]: Array.from({ length: sent }, (_, id) => read({ ...ROW, id })),
        });

        const units = new Map(unitsIn(versions[0]));
        for (const [path, unit] of versions.flatMap((version) => unitsIn(version))) {
          expect(`${name}${path}: ${unit}`).toBe(`${name}${path}: ${units.get(path) ?? unit}`);
          units.set(path, unit);
        }
        const latest = await latestOf(subject);
        expect(JSON.stringify(latest)).toContain('"shipped"');
        expect(await readAs(latest, records)).toHaveLength(sent);
      }
    },
  };
}

if (!hasRelease()) console.warn(`This checkout lacks commit ${RELEASE}, so the upgrade tests are skipped`);

(hasRelease() ? describe : describe.skip)(`after commit ${RELEASE}`, () => {
  beforeAll(releaseBuild);

  test('this build goes on alone, also with a new version of the input', async () => {
    const { copies, start, pass, evolve, expectReadersUndisturbed } = await filledByRelease();
    start('new');
    await pass(0);
    await pass(0, await evolve());
    await pass(1);
    await copies.stop();
    await expectReadersUndisturbed();
  });

  test.each([
    ['old', 'new'],
    ['new', 'old'],
  ])('both run in one group, and the %s one meets a new version before the %s', async (first, second) => {
    const { copies, start, pass, evolve, expectReadersUndisturbed } = await filledByRelease();
    start('old');
    start('new');
    const partitions = await copies.balanced();
    for (const name of ['new', 'old']) await pass(partitions[name]);
    const newer = await evolve();
    for (const name of [first, second]) await pass(partitions[name], newer);
    for (const name of [first, second]) await pass(partitions[name]);
    await copies.stop();
    await expectReadersUndisturbed();
  });
});
