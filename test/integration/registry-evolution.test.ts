// Inputs and steps that change, while the registry checks BACKWARD.
import { DATE, MICROS, MILLIS, record, withDefault } from '../support/avro';
import { tidemill } from '../support/cli';
import { Copies, runEmbedded } from '../support/embedded';
import { askRegistry, event, EVENT, kafka, register, Scene } from '../support/scene';
import { eventWith, fieldOf, latestOf, readAs, setCompatibility, versionsOf } from '../support/subjects';

const withDue = (id: number) => ({ ...event(id), due: event(id).day + 30 });

test('the registry checks BACKWARD, as in production', async () => {
  expect(await askRegistry('/config')).toEqual({ compatibilityLevel: 'BACKWARD' });
});

test.each(['int', 'long'])(
  'an int that became a long is written as either, with the %s first',
  async (first) => {
    const scene = await Scene.open({ schema: record('Event', { id: 'int', day: DATE, text: 'string' }) });
    const asLong = await register(`${scene.input}-value`, EVENT);
    const ids = first === 'int' ? [1, 2 ** 40, 3] : [2 ** 40, 1, 2 ** 41];
    await scene.send(ids.map((id) => ({ value: (id > 2 ** 31 ? asLong : scene.encode)(event(id)) })));
    await runEmbedded(scene);
    // A copy that has just started knows only what the registry tells it.
    await scene.send(scene.events(1, 4));
    await runEmbedded(scene);

    const latest = await latestOf(`${scene.output}-value`);
    expect(fieldOf(latest, 'id')!.type).toBe('long');
    expect(await readAs(latest, await kafka.consume(scene.output))).toEqual([...ids, 4].map(withDue));
  },
);

test("an older version that is met later does not become the output's latest", async () => {
  const scene = await Scene.open();
  const newer = await register(`${scene.input}-value`, eventWith({ tier: withDefault('string', 'basic') }));
  await scene.send([{ value: newer({ ...event(0), tier: 'gold' }) }, ...scene.events(1, 1)]);
  await runEmbedded(scene);

  expect(await readAs(await latestOf(`${scene.output}-value`), await kafka.consume(scene.output))).toEqual([
    { ...withDue(0), tier: 'gold' },
    { ...withDue(1), tier: 'basic' },
  ]);
});

test.each([
  ['BACKWARD', { name: 'due', type: ['null', DATE], default: null }],
  ['NONE', { name: 'due', type: DATE }],
])('a step may be added to a running pipeline, under %s', async (compatibility, field) => {
  const scene = await Scene.open();
  await setCompatibility(`${scene.output}-value`, compatibility);
  const copies = new Copies(scene);
  for (const [id, settings] of [{ steps: [] }, {}].entries()) {
    copies.start('copy', settings);
    await scene.send(scene.events(1, id));
    await copies.caughtUp();
    await copies.stop();
  }
  expect(await scene.values()).toEqual([event(0), withDue(1)]);
  expect(fieldOf(await latestOf(`${scene.output}-value`), 'due')).toEqual(field);
});

test.each(['long', 'float'])(
  'after a step is added, an int that became a %s and was then removed is still written',
  async (wider) => {
    const scene = await Scene.open({ schema: eventWith({ size: 'int' }) });
    for (const topic of [scene.input, scene.output])
      await setCompatibility(`${topic}-value`, 'BACKWARD_TRANSITIVE');
    await register(`${scene.input}-value`, eventWith({ size: wider }));
    const newest = await register(`${scene.input}-value`, EVENT);
    await scene.send([{ value: newest(event(0)) }]);
    await runEmbedded(scene, { steps: [] });
    await scene.send([{ value: scene.encode({ ...event(1), size: 5 }) }]);
    await runEmbedded(scene);
    expect(await scene.values()).toEqual([event(0), { ...withDue(1), size: 5 }]);
  },
);

test('schema.timestamps sets the unit of new columns only', async () => {
  const scene = await Scene.open({ schema: record('Event', { at: MICROS }) });
  await scene.send([{ value: scene.encode({ at: 5_000_000 }) }]);
  await runEmbedded(scene, {
    steps: [{ set: { later: "at + INTERVAL '1' SECOND" } }],
    output: [{ topic: scene.output, schema: { timestamps: 'millis' } }],
  });
  expect(await scene.values()).toEqual([{ at: 5_000_000, later: 6000 }]);
  expect((await latestOf(`${scene.output}-value`)).fields.map(({ type }) => type)).toEqual([MICROS, MILLIS]);
});

describe('a column that upstream has removed', () => {
  const SSN = '078-05-1120';
  const withoutNulls = (value: unknown) => JSON.parse(JSON.stringify(value, (_, item) => item ?? undefined));

  async function sceneWithBacklog() {
    const person = (more: object) =>
      record('Person', { id: 'int', ...more, spouse: record('Spouse', { age: 'int', ...more }) });
    const scene = await Scene.open({ schema: person({ ssn: 'string' }) });
    const newer = await register(`${scene.input}-value`, person({}));
    await scene.send([
      { value: newer({ id: 0, spouse: { age: 30 } }) },
      { value: scene.encode({ id: 1, ssn: SSN, spouse: { age: 30, ssn: SSN } }) },
      { value: newer({ id: 2, spouse: { age: 30 } }) },
    ]);
    return scene;
  }

  test.each([
    ['dropped', { drop: ['ssn', 'spouse.ssn'] }, { spouse: { age: 30 } }],
    ['left out of a star', { sql: 'SELECT * EXCEPT (ssn)' }, { spouse: { age: 30, ssn: SSN } }],
    ['renamed', { rename: { ssn: 'tax_id' } }, { tax_id: SSN, spouse: { age: 30, ssn: SSN } }],
    [
      'masked in place',
      { set: { ssn: "concat('***', substr(ssn, -4))", 'spouse.ssn': 'substr(spouse.ssn, -2)' } },
      { ssn: '***1120', spouse: { age: 30, ssn: '20' } },
    ],
  ])('is still %s in the backlog', async (_, step, older) => {
    const scene = await sceneWithBacklog();
    await runEmbedded(scene, { steps: [step] });
    expect(withoutNulls(await scene.values())).toEqual([
      { id: 0, spouse: { age: 30 } },
      { id: 1, ...older },
      { id: 2, spouse: { age: 30 } },
    ]);
  });

  test('differs from a name that no version has, which is a mistake', async () => {
    const scene = await sceneWithBacklog();
    const steps = [
      { drop: ['sn1'] },
      { drop: ['spouse.sn2'] },
      { sql: 'SELECT * EXCEPT (sn3)' },
      { rename: { sn4: 'tax_id' } },
      { set: { sn5: 'substr(sn5, -4)' } },
    ];
    const output = steps.map((step, index) => ({ topic: `${scene.output}-${index}`, steps: [step] }));
    const { code, stderr } = await scene.runToEnd({ steps: [], output, onError: 'skip' });
    expect(code).toBe(2);
    for (const name of ['sn1', 'sn2', 'sn3', 'sn4', 'sn5'])
      expect(stderr).toMatch(new RegExp(`no \\w+ .*${name}`));
    expect(await scene.committed()).toEqual({});
  });
});

describe('under BACKWARD_TRANSITIVE, check and run agree', () => {
  async function sceneAfter(...history: object[]) {
    const scene = await Scene.open();
    await setCompatibility(`${scene.output}-value`, 'BACKWARD_TRANSITIVE');
    for (const schema of history) await register(`${scene.output}-value`, schema);
    await scene.send(scene.events(1, 1));
    return scene;
  }

  test('on a column that only an earlier version contradicts', async () => {
    const scene = await sceneAfter(eventWith({ due: 'string' }), EVENT);
    const settings = { steps: [{ set: { due: 'CASE WHEN id > 0 THEN date_add(day, 30) END' } }] };
    expect(await tidemill(['check', scene.file(settings)])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(`${scene.output}-value`),
    });
    await expect(runEmbedded(scene, settings)).rejects.toThrow(`${scene.output}-value`);
    expect(await versionsOf(`${scene.output}-value`)).toHaveLength(2);
  });

  test('on a new column, which check does not register', async () => {
    const scene = await sceneAfter(eventWith({ note: 'string' }), EVENT);
    expect(await tidemill(['check', scene.file()])).toMatchObject({ code: 0 });
    expect(await versionsOf(`${scene.output}-value`)).toHaveLength(2);
    await runEmbedded(scene);
    expect(await scene.values()).toMatchObject([withDue(1)]);
  });
});
