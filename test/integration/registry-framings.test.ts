// The framings of other registries' serializers.
import { deflateSync } from 'node:zlib';
import { record } from '../support/avro';
import { runEmbedded } from '../support/embedded';
import { event, kafka, register, REGISTRY, Scene } from '../support/scene';
import { artifactUrl } from '../support/subjects';

const STEPS = [{ set: { twice: 'id * 2' } }];

function eightBytes(id: number) {
  const bytes = Buffer.alloc(8);
  bytes.writeBigInt64BE(BigInt(id));
  return bytes;
}

const afterLongId = (id: number, body: Buffer) => Buffer.concat([Buffer.alloc(1), eightBytes(id), body]);

/** Apicurio has an id for each version of each subject, and another for each text. Here they differ. */
async function sceneInApicurio() {
  const schema = record('Counted', { id: 'int' });
  const scene = await Scene.open({ schema });
  const body = (id: number) => scene.encode({ id }).subarray(5);
  for (let subject = `${scene.input}-value`; ; subject += '-again') {
    await register(subject, schema);
    const answer = await fetch(`${artifactUrl(subject)}/meta`);
    const { globalId, contentId } = (await answer.json()) as Record<string, number>;
    if (globalId !== contentId) return { scene, body, globalId, contentId };
  }
}

test.each([
  ['global', {}],
  ['content', { apicurioIds: 'content' }],
])("Apicurio's 8-byte %s id is read, beside Confluent's prefix", async (kind, setting) => {
  const { scene, body, globalId, contentId } = await sceneInApicurio();
  const id = kind === 'global' ? globalId : contentId;
  await scene.send([{ value: afterLongId(id, body(1)) }, { value: scene.encode({ id: 2 }) }]);
  await runEmbedded(scene, { steps: STEPS, registry: { url: REGISTRY, ...setting } });
  expect(await scene.values()).toEqual([
    { id: 1, twice: 2 },
    { id: 2, twice: 4 },
  ]);
});

test("Apicurio's headers name the schema, and stay only with the body that they describe", async () => {
  const { scene, body, globalId } = await sceneInApicurio();
  const kept: [string, Buffer][] = [
    ['apicurio.key.globalId', eightBytes(globalId)],
    ['trace', Buffer.from('abc')],
  ];
  const headers: typeof kept = [
    ['apicurio.value.globalId', eightBytes(globalId)],
    ...kept,
    ['apicurio.value.encoding', Buffer.from('BINARY')],
  ];
  const overflowing = body(2 ** 30);
  await scene.send([body(1), overflowing].map((value) => ({ value, headers })));
  await runEmbedded(scene, { steps: STEPS, onError: { deadLetter: scene.dead } });

  expect(await scene.values()).toEqual([{ id: 1, twice: 2 }]);
  expect((await kafka.consume(scene.output))[0].headers).toEqual(kept);
  const [dead] = await kafka.consume(scene.dead);
  expect([dead.value, dead.headers.slice(0, headers.length)]).toEqual([overflowing, headers]);
});

test.each([
  ['plain', 0, (body: Buffer) => body],
  ['compressed', 5, deflateSync],
])("AWS Glue's framing is named when it is met: %s", async (_, compression, pack) => {
  const scene = await Scene.open();
  const versionId = Buffer.from('b7b4a7f09c964e4aa687fb5de9ef0c63', 'hex');
  const body = pack(scene.encode(event(1)).subarray(5));
  await scene.send([{ value: Buffer.concat([Buffer.from([3, compression]), versionId, body]) }]);
  await expect(runEmbedded(scene)).rejects.toThrow(/offset 0: .*AWS Glue/);
});
