// What only a gateway in front of the real registry can show.
import { record, withDefault } from '../support/avro';
import { certificateFor } from '../support/certificates';
import { runEmbedded } from '../support/embedded';
import { gateway, type Intercept } from '../support/gateway';
import { event, EVENT, kafka, numbers, prefix, register, Scene } from '../support/scene';
import { eventWith, hasSubject } from '../support/subjects';

async function sceneWithRecords() {
  const scene = await Scene.open();
  await scene.send(scene.events(100));
  return scene;
}

test.each([
  [
    'basic',
    { username: 'app', password: 's3cret:é' },
    `Basic ${Buffer.from('app:s3cret:é').toString('base64')}`,
  ],
  ['bearer', { token: 's3cret' }, 'Bearer s3cret'],
])('%s authentication', async (_, login, authorization) => {
  const scene = await sceneWithRecords();
  const registry = await gateway(
    (request, response) => request.headers.authorization !== authorization && response.writeHead(401).end(),
  );
  const wrong = await scene.runToEnd({
    registry: { ...registry, url: registry.url.replace('//', '//app:s3cret@') },
  });
  expect(wrong).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('(HTTP 401): check its username and password'),
  });
  expect(wrong.stderr).not.toContain('s3cret');
  await scene.complete({ registry: { ...registry, ...login } });
  expect(await scene.ids()).toEqual(numbers(100));
});

test('mutual TLS', async () => {
  const scene = await sceneWithRecords();
  const client = await certificateFor('client');
  const { url, tls } = await gateway(() => false, { tls: { requestCert: true, ca: client.cert } });
  expect(await scene.runToEnd({ registry: { url } })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/TLS failed: self.signed/),
  });
  await scene.complete({ registry: { url, tls: { ...tls, ...client } } });
  expect(await scene.ids()).toEqual(numbers(100));
});

test("silence, server errors and a proxy's own 404 are waited out, and a schema is fetched once", async () => {
  const scene = await sceneWithRecords();
  const troubles: Intercept[] = [
    () => true,
    (_, response) => response.writeHead(500).end('{"error_code":50001}'),
    (_, response) => response.writeHead(429).end(),
    (_, response) => response.writeHead(404).end('<h1>Not found</h1>'),
    (request) => request.socket.destroy(),
  ];
  let lookUps = 0;
  const registry = await gateway(
    (request, response) =>
      request.url!.startsWith('/schemas/ids/') && troubles[lookUps++]?.(request, response),
  );
  await scene.complete({ registry: { ...registry, timeoutMs: 2000 }, onError: 'skip' });
  expect(await scene.ids()).toEqual(numbers(100));
  expect(lookUps).toBe(troubles.length + 1);
});

test('a header may name the schema by its GUID', async () => {
  const scene = await Scene.open();
  const guid = '6f1c0b0e-3c1d-4b8e-9d55-0a1b2c3d4e5f';
  const registry = await gateway(
    (request) => void (request.url = request.url!.replace(`guids/${guid}`, `ids/${scene.encode.id}`)),
  );
  const header = Buffer.from(`01${guid.replaceAll('-', '')}`, 'hex');
  await scene.send([{ value: scene.encode(event(7)).subarray(5), headers: [['__value_schema_id', header]] }]);
  await scene.complete({ registry });
  expect([await scene.ids(), (await kafka.consume(scene.output))[0].headers]).toEqual([[7], []]);
});

test('extra headers go with every request, beside the token', async () => {
  const scene = await sceneWithRecords();
  const seen = new Set<string>();
  const registry = await gateway(({ headers }) => {
    seen.add(
      [headers['target-sr-cluster'], headers['confluent-identity-pool-id'], headers.authorization].join(),
    );
  });
  const headers = { 'target-sr-cluster': 'lsrc-1', 'Confluent-Identity-Pool-Id': 'pool-2' };
  await runEmbedded(scene, { registry: { ...registry, token: 's3cret', headers } });
  expect([...seen]).toEqual(['lsrc-1,pool-2,Bearer s3cret']);
  expect(await scene.ids()).toEqual(numbers(100));
});

describe('with rights to some subjects only', () => {
  async function gatewayAllowing(...subjects: string[]) {
    const denied: string[] = [];
    const registry = await gateway((request, response) => {
      const { pathname } = new URL(request.url!, 'https://127.0.0.1');
      const subject = /\/(?:subjects|config)\/([^/]+)/.exec(pathname)?.[1] ?? '';
      if (pathname.startsWith('/schemas/') || subjects.includes(subject)) return false;
      denied.push(pathname);
      return response.writeHead(403).end('{"error_code":40301,"message":"User is denied operation"}');
    });
    return { registry, denied };
  }

  test('403 for a subject that was only guessed at does not stop the job', async () => {
    const scene = await Scene.open();
    const newer = await register(`${scene.input}-value`, eventWith({ days: withDefault('int', 7) }));
    const key = (await register(`${scene.input}-key`, 'string'))('k');
    await scene.send([
      { key, value: scene.encode(event(0)) },
      { key, value: newer({ ...event(1), days: 2 }) },
    ]);
    const { registry, denied } = await gatewayAllowing(`${scene.input}-value`, `${scene.output}-value`);
    await runEmbedded(scene, { registry, steps: [{ sql: 'SELECT days + 1 AS wait' }] });
    expect(await scene.values()).toEqual([{ wait: 8 }, { wait: 3 }]);
    expect(denied).not.toEqual([]);
  });

  test("403 for the output's own subject does", async () => {
    const scene = await sceneWithRecords();
    const { registry } = await gatewayAllowing(`${scene.input}-value`);
    await expect(runEmbedded(scene, { registry, onError: 'skip' })).rejects.toThrow(
      new RegExp(`${scene.output}-value.*HTTP 403`),
    );
    expect((await scene.committed())[`${scene.input}-0`] ?? 0).toBe(0);
  });
});

// As in franz-go's fake of Confluent's registry, `?subject=` finds the subject's context, and the default one answers without it.
test('an id means what it does in the context of its topic', async () => {
  const inDefault = await Scene.open({ schema: record('Trip', { from: 'string', to: 'string' }) });
  const inContext = await Scene.open({ schema: record('Trip', { to: 'string', from: 'string' }) });
  const sharedId = inDefault.encode.id;
  const subject = `${inContext.input}-value`;
  const registry = await gateway(
    (request) => {
      const { pathname, search, searchParams } = new URL(request.url!, 'https://127.0.0.1');
      if (pathname === `/schemas/ids/${sharedId}` && searchParams.get('subject')?.endsWith(subject))
        request.url = `/schemas/ids/${inContext.encode.id}${search}`;
    },
    {
      amend: (answer, path) =>
        path.startsWith(`/subjects/${subject}`) && answer.id ? { ...answer, id: sharedId } : answer,
    },
  );
  const trip = { from: 'Oslo', to: 'Rome' };
  await inDefault.send([{ value: inDefault.encode(trip) }]);
  await inContext.send([{ value: Buffer.concat([prefix(sharedId), inContext.encode(trip).subarray(5)]) }]);

  const input = [inDefault.input, inContext.input];
  await runEmbedded(inDefault, { registry, input, steps: [{ sql: 'SELECT `to` AS destination' }] });
  expect(await inDefault.values()).toEqual([{ destination: 'Rome' }, { destination: 'Rome' }]);
});

describe('rule sets', () => {
  const TRANSFORM = { kind: 'TRANSFORM', mode: 'WRITEREAD' };
  const FIELD_ENCRYPTION = {
    domainRules: [{ ...TRANSFORM, name: 'hide-pii', type: 'ENCRYPT', tags: ['PII'] }],
  };
  const PAYLOAD_ENCRYPTION = { encodingRules: [{ ...TRANSFORM, name: 'hide-pii', type: 'ENCRYPT_PAYLOAD' }] };

  /** The rules come with the schema of the scene's records, wherever the registry gives it. */
  async function sceneUnder(ruleSet: object) {
    const scene = await sceneWithRecords();
    const amend = (answer: Record<string, unknown>) =>
      answer.schema === JSON.stringify(EVENT) ? { ...answer, ruleSet } : answer;
    return { scene, registry: await gateway(() => false, { amend }) };
  }

  test.each([
    ['a field, in the latest version', FIELD_ENCRYPTION, false],
    ['a field, in an older version', FIELD_ENCRYPTION, true],
    ['the whole value', PAYLOAD_ENCRYPTION, false],
  ])('a rule that encrypts %s is refused by name, whatever onError says', async (_, ruleSet, hasNewer) => {
    const { scene, registry } = await sceneUnder(ruleSet);
    if (hasNewer) await register(`${scene.input}-value`, eventWith({ days: withDefault('int', 7) }));
    expect(await scene.runToEnd({ registry, onError: 'skip', threads: 1 })).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/hide-pii.*registry\.rules/s),
    });
    expect((await scene.committed())[`${scene.input}-0`] ?? 0).toBe(0);
    if (!hasNewer) expect(await hasSubject(`${scene.output}-value`)).toBe(false);
  });

  test('with rules: ignore, it runs', async () => {
    const { scene, registry } = await sceneUnder(FIELD_ENCRYPTION);
    await runEmbedded(scene, { registry: { ...registry, rules: 'ignore' } });
    expect(await scene.ids()).toEqual(numbers(100));
  });

  test('a rule that only checks values is no reason to stop', async () => {
    const rule = { name: 'positive', kind: 'CONDITION', mode: 'WRITE', type: 'CEL', expr: 'message.id >= 0' };
    const { scene, registry } = await sceneUnder({ domainRules: [rule] });
    await runEmbedded(scene, { registry });
    expect(await scene.ids()).toEqual(numbers(100));
  });
});
