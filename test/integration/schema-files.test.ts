// Pipelines with no registry server.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fingerprint } from '../../src/formats/avro/fingerprint';
import { parseSchema } from '../../src/formats/avro/parse-schema';
import { DATE, decode, encode, MICROS, MILLIS, record } from '../support/avro';
import { folderWith } from '../support/cli';
import { event, EVENT, kafka, Scene } from '../support/scene';

const prefixOf = (schema: unknown) =>
  Buffer.concat([Buffer.from([0xc3, 1]), fingerprint(parseSchema(schema))]);

test("a folder gives writer schemas, which may use one another's types, and takes the derived ones", async () => {
  const scene = await Scene.open();
  const when = record('lib.When', { day: DATE });
  const folder = folderWith({
    'event.avsc': record('Event', { id: 'int', when: 'lib.When' }),
    'lib/when.avsc': `// Shared.\n${JSON.stringify(when)}`,
  });
  const whole = record('Event', { id: 'int', when });
  await scene.send([{ value: Buffer.concat([prefixOf(whole), encode(whole, { id: 1, when: { day: 5 } })]) }]);
  await scene.complete({ registry: { folder }, steps: [{ set: { due: 'date_add(`when`.day, 1)' } }] });

  const derived = JSON.parse(
    readFileSync(
      join(
        folder,
        readdirSync(folder).find((name) => name.startsWith(scene.output))!,
      ),
      'utf8',
    ),
  );
  const [{ value }] = await kafka.consume(scene.output);
  expect(value!.subarray(0, 10)).toEqual(prefixOf(derived));
  expect(decode(derived, value!.subarray(10))).toEqual({ id: 1, when: { day: 5 }, due: 6 });

  const next = { name: scene.dead, input: scene.output, output: scene.dead, registry: { folder } };
  await scene.complete({ ...next, steps: [{ sql: 'SELECT due' }] });
  expect((await kafka.consume(scene.dead))[0].value!.subarray(10)).toEqual(encode('int', 6));
});

test('two schemas that differ only in a logical type are refused', async () => {
  const folder = folderWith({
    'a.avsc': record('Row', { at: MILLIS }),
    'b.avsc': record('Row', { at: MICROS }),
  });
  const { code, stderr } = await new Scene(kafka).runToEnd({ registry: { folder } });
  expect([code, stderr]).toEqual([2, expect.stringMatching(/b\.avsc and .*a\.avsc share a fingerprint/)]);
});

test('records may be bare bodies of one given schema', async () => {
  const scene = await Scene.open();
  scene.files['event.avsc'] = EVENT;
  await scene.send([{ value: encode(EVENT, event(3)) }]);
  await scene.complete({ registry: { schema: 'event.avsc' }, steps: [{ sql: 'SELECT id + 1 AS next' }] });
  expect((await kafka.consume(scene.output))[0].value).toEqual(encode('long', 4));
});
