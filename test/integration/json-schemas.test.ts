// JSON Schema with Confluent's serializers on the real registry, and Connect's envelope with its JsonConverter.
import { dirname, join } from 'node:path';
import { confluentClient, kafkaClassPath } from '../rig/downloads';
import { QUICK_JVM, QUIET_JVM } from '../rig/kafka';
import { Child, waitFor } from '../rig/processes';
import { closed, INTEGER, open, STRING } from '../support/declared-json';
import { runEmbedded } from '../support/embedded';
import { askRegistry, kafka, REGISTRY, Scene } from '../support/scene';
import { setCompatibility } from '../support/subjects';

async function confluent(batches: object[]) {
  const child = new Child(process.execPath, [join(dirname(await confluentClient()), 'json-client.js')]);
  child.process.stdin!.end(JSON.stringify({ url: REGISTRY, batches }));
  return JSON.parse(await child.succeeded());
}

async function register(subject: string, schema: object, references?: object[]): Promise<number> {
  const text = JSON.stringify({ $schema: 'http://json-schema.org/draft-07/schema#', ...schema });
  return (
    await askRegistry(`/subjects/${subject}/versions`, { schemaType: 'JSON', schema: text, references })
  ).id;
}

async function openScene() {
  const scene = new Scene(kafka);
  await kafka.createTopic(scene.input, 1);
  return scene;
}

test('inputs and steps change under BACKWARD, in open and in closed objects', async () => {
  const DAY = { type: 'string', format: 'date' };
  const first = { id: 1, day: '2024-01-31', state: 'new', note: 'n', to: { city: 'Oslo' } };
  const second = { id: 2, day: '2024-02-28', state: 'new', to: { city: 'Rome' }, gift: true };
  const scenes = await Promise.all([openScene(), openScene()]);
  const batches = [];
  for (const [i, object] of [open, closed].entries()) {
    const { name, input: topic } = scenes[i];
    await register(`${name}-address`, object({ city: STRING }, { description: name }));
    const references = [{ name: 'address.json', subject: `${name}-address`, version: 1 }];
    const common = { id: INTEGER, day: DAY, state: { enum: ['new'] }, to: { $ref: 'address.json' } };
    const rest = { title: 'Order', description: name, required: ['id', 'day', 'state'] };
    const older = await register(`${topic}-value`, object({ ...common, note: STRING }, rest), references);
    // The producers make a change that BACKWARD allows in neither kind of object.
    await setCompatibility(`${topic}-value`, 'NONE');
    const newer = await register(
      `${topic}-value`,
      object({ ...common, gift: { type: 'boolean' } }, rest),
      references,
    );
    batches.push({ topic, id: older, values: [first] }, { topic, id: newer, values: [second] });
  }
  const written: string[][] = await confluent(batches);

  const before = [{ set: { due: 'date_add(day, 1)' } }];
  const after = [...before, { set: { size: 'length(to.city)', state: 'upper(state)', id: 'nullif(id, 2)' } }];
  const deploy = async (scene: Scene, i: number) => {
    const [older, newer] = written.slice(2 * i).map(([hex]) => ({ value: Buffer.from(hex, 'hex') }));
    await scene.send([newer, older]);
    await runEmbedded(scene, { steps: before });
    await scene.send([older, newer]);
    await runEmbedded(scene, { steps: after });
    const records = (await kafka.consume(scene.output)).map(({ value }) => value!.toString('hex'));
    return { topic: scene.output, records };
  };
  const expected = [
    { ...second, due: '2024-02-29' },
    { ...first, due: '2024-02-01' },
    { ...first, due: '2024-02-01', size: 4, state: 'NEW' },
    { ...second, due: '2024-02-29', size: 4, state: 'NEW', id: undefined },
  ];
  expect(await confluent(await Promise.all(scenes.map(deploy)))).toEqual([expected, expected]);
  for (const { output } of scenes) {
    const { schema } = await askRegistry(`/subjects/${output}-value/versions/latest`);
    for (const column of ['gift', 'due', 'size']) expect(schema).toContain(`"${column}":`);
  }
});

test("Connect's JsonConverter writes the input and reads the output", async () => {
  const source = join(__dirname, '../rig/ConnectJson.java');
  const converter = new Child('java', [...QUICK_JVM, QUIET_JVM, '-cp', await kafkaClassPath(), source]);
  const scene = await openScene();
  const lines = () => converter.stdout.split('\n').slice(0, -1);
  await waitFor('the converter to write its orders', async () => lines().length === 2);
  await scene.send(lines().map((value) => ({ value })));
  const set = {
    total: 'CAST(price * 3 AS DECIMAL(9, 2))',
    placed: 'placed + INTERVAL 1 HOUR',
    day: 'to_date(placed)',
    flipped: 'map(sizes[1], upper(state))',
    codes: 'map(2, rates.vat)',
  };
  await runEmbedded(scene, { registry: undefined, format: 'connect-json', steps: [{ set }] });
  converter.process.stdin!.end((await kafka.consume(scene.output)).map(({ value }) => value).join('\n'));
  await converter.succeeded();
  const expected =
    'shop.Order id=9223372036854775807 price=-12.50 placed=2024-01-31T10:00:00.123Z state=new sizes={1=S} ' +
    'rates={vat=0.1} total=-37.50 day=2024-01-31T00:00:00Z flipped={S=NEW} codes={2=0.1}';
  expect(lines().slice(2)).toEqual([expected, expected]);
});
