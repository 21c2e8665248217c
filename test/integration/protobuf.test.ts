import { dirname, join } from 'node:path';
import { confluentClient } from '../rig/downloads';
import { Child } from '../rig/processes';
import { runEmbedded } from '../support/embedded';
import { base64Of, bufDecode, bufEncode, numbersIn, proto3 } from '../support/protobuf';
import { askRegistry, kafka, prefix, REGISTRY, Scene } from '../support/scene';
import { setCompatibility } from '../support/subjects';

async function confluent(request: object) {
  const child = new Child(process.execPath, [join(dirname(await confluentClient()), 'protobuf-client.js')]);
  child.process.stdin!.end(JSON.stringify({ url: REGISTRY, ...request }));
  return JSON.parse(await child.succeeded());
}

async function openScene() {
  const scene = new Scene(kafka);
  await kafka.createTopic(scene.input, 1);
  return scene;
}

/** Each record of the output, with its schema. Its message is the first there, so its indexes are one zero. */
async function outputOf(scene: Scene) {
  const records = await kafka.consume(scene.output);
  const withSchema = async (value: Buffer) => {
    const { schema: text } = await askRegistry(`/schemas/ids/${value.readInt32BE(1)}`);
    return { value, body: value.subarray(6), text: text as string };
  };
  return Promise.all(records.map(({ value }) => withSchema(value!)));
}

test("Confluent's client writes the input and reads the output, over three deploys", async () => {
  const scene = await openScene();
  const text = proto3(`package shop; import "google/protobuf/timestamp.proto";
    message Other { string note = 1; }
    message Order { uint64 id = 1; string card = 2; google.protobuf.Timestamp at = 3; map<string, int32> counts = 4; }`);
  const order = { id: '18446744073709551615', at: '2024-01-31T10:00:00.000000001Z', counts: { a: 1 } };
  const values = [{ ...order, card: '4111' }];
  const [written] = await confluent({
    topic: scene.input,
    descriptor: base64Of(text),
    typeName: 'shop.Order',
    values,
  });
  const deploys = [
    [{ set: { due: 'date_add(date(at), 30)' } }],
    [{ drop: ['card'] }],
    [{ set: { fee: 'CAST(length(card) AS TINYINT)' } }],
  ];
  for (const steps of deploys) {
    await scene.send([{ value: Buffer.from(written, 'hex') }]);
    await runEmbedded(scene, { steps });
  }

  const output = await outputOf(scene);
  const descriptors = Object.fromEntries(output.map(({ text }) => [text, base64Of(text)]));
  const records = output.map(({ value }) => value.toString('hex'));
  expect(await confluent({ topic: scene.output, records, descriptors })).toEqual([
    { type: 'shop.Order', ...order, card: '4111', due: { year: 2024, month: 3, day: 1 } },
    { type: 'shop.Order', ...order },
    { type: 'shop.Order', ...order, card: '4111', fee: 4 },
  ]);

  const [first, , last] = output;
  const numbers = numbersIn(last.text);
  expect(numbers).toMatchObject(numbersIn(first.text));
  expect(bufDecode(first.text, last.body)).toMatchObject({ card: '4111', $unknown: [{ no: numbers.fee }] });
});

test('versions of the input, with a reference, are interleaved before and after the steps change', async () => {
  const scene = await openScene();
  const register = (subject: string, schema: string, references?: object[]) =>
    askRegistry(`/subjects/${subject}/versions`, { schemaType: 'PROTOBUF', schema, references });
  const place = 'message Place { string city = 1; }';
  await register(`${scene.name}-place`, proto3(`package geo; ${place}`));
  const references = [{ name: 'place.proto', subject: `${scene.name}-place`, version: 1 }];
  const bodies = [];
  for (const [fields, value] of [
    ['string old = 3;', { old: 'o' }],
    ['reserved 3; reserved "old"; optional string fresh = 4;', { fresh: 'f' }],
  ] as const) {
    const event = (type: string) => `message Event { int32 id = 1; ${type} place = 2; ${fields} }`;
    const text = proto3(`package shop; import "place.proto"; ${event('geo.Place')}`);
    const { id } = await register(`${scene.input}-value`, text, references);
    const body = bufEncode(proto3(`${event('Place')} ${place}`), {
      id: 1,
      place: { city: 'Oslo' },
      ...value,
    });
    // Unlike Confluent's registry, Apicurio lets no field be removed. The output's subject stays BACKWARD.
    if (bodies.length === 0) await setCompatibility(`${scene.input}-value`, 'NONE');
    bodies.push({ value: Buffer.concat([prefix(id), Buffer.from([0]), body]) });
  }
  for (const column of ['a', 'b']) {
    await scene.send([bodies[1], bodies[0]]);
    await runEmbedded(scene, { steps: [{ set: { [column]: 'concat(place.city, old)' } }] });
  }
  expect((await outputOf(scene)).map(({ text, body }) => bufDecode(text, body))).toMatchObject([
    { id: 1, fresh: 'f', a: 'Oslo' },
    { id: 1, old: 'o', a: 'Osloo' },
    { id: 1, fresh: 'f', b: 'Oslo' },
    { id: 1, old: 'o', b: 'Osloo' },
  ]);
});
