// Plain JSON topics, and converting between them and Avro.
import { day } from '../support/avro';
import { runEmbedded } from '../support/embedded';
import { kafka, Scene } from '../support/scene';

const textsOf = async (topic: string) => (await kafka.consume(topic)).map(({ value }) => value?.toString());

async function sceneWith(values: (string | null)[]) {
  const scene = new Scene(kafka);
  await kafka.createTopic(scene.input, 1);
  await scene.send(values.map((value) => ({ key: 'k', value: value === null ? null : Buffer.from(value) })));
  return scene;
}

test('JSON to JSON needs no registry, and bad records go to the dead letters as they came', async () => {
  const bad = ['{"day":"2024-02-30"}', '{"day":"2024-01-31"', ''];
  const scene = await sceneWith([
    '{"id":12345678901234567890123,"day":"2024-01-31","p":1.10}',
    ...bad,
    null,
    '{}',
  ]);
  await runEmbedded(scene, {
    registry: undefined,
    format: 'json',
    columns: 'day DATE',
    onError: { deadLetter: scene.dead },
  });
  expect(await textsOf(scene.output)).toEqual([
    '{"id":12345678901234567890123,"day":"2024-01-31","p":1.10,"due":"2024-03-01"}',
    undefined,
    '{"due":null}',
  ]);
  expect(await textsOf(scene.dead)).toEqual(bad);
});

test('JSON to Avro writes the declared columns', async () => {
  const scene = await sceneWith(['{"day":"2024-01-31","other":true,"id":1}']);
  const output = { topic: scene.output, format: 'avro' };
  await runEmbedded(scene, { format: 'json', columns: 'id BIGINT, day DATE', output });
  expect(await scene.values()).toEqual([{ id: 1, day: day('2024-01-31'), due: day('2024-03-01') }]);
});

test('Avro to JSON writes no framing', async () => {
  const scene = await Scene.open();
  await scene.send([
    { key: 'k', value: scene.encode({ id: 2n ** 63n - 1n, day: day('2024-01-31'), text: 'é"' }) },
  ]);
  await runEmbedded(scene, { output: { topic: scene.output, format: 'json' } });
  expect(await textsOf(scene.output)).toEqual([
    '{"id":9223372036854775807,"day":"2024-01-31","text":"é\\"","due":"2024-03-01"}',
  ]);
});
