// The real registry behind a gateway, which adds what it lacks: TLS, logins, GUIDs and bad days.
import { once } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { certificateFor } from '../support/certificates';
import { event, kafka, numbers, REGISTRY, Scene } from '../support/scene';

/** Returns true if it has dealt with the request. */
type Intercept = (request: IncomingMessage, response: ServerResponse) => unknown;

let server: { cert: string; key: string }, client: typeof server;
const closers: (() => void)[] = [];
beforeAll(async () => ([server, client] = await Promise.all(['registry', 'client'].map(certificateFor))));
afterAll(() => closers.forEach((close) => close()));

async function gateway(intercept: Intercept, tls = {}) {
  const listener = createServer({ ...server, ...tls }, async (request, response) => {
    if (intercept(request, response)) return;
    const body = request.method === 'POST' ? Buffer.concat(await request.toArray()) : undefined;
    const answer = await fetch(REGISTRY + request.url, {
      method: request.method,
      body,
      headers: { 'content-type': 'application/json' },
    });
    response.writeHead(answer.status).end(await answer.text());
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  closers.push(() => listener.close().closeAllConnections());
  return { url: `https://127.0.0.1:${(listener.address() as AddressInfo).port}`, tls: { ca: server.cert } };
}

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
  const { url, tls } = await gateway(() => false, { requestCert: true, ca: client.cert });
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
