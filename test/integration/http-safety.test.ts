import { once } from 'node:events';
import { request } from 'node:http';
import { Scene } from '../support/scene';
import { type Api, configFor, serve, startServing } from '../support/served';

let scene: Scene, api: Api;
beforeAll(async () => {
  scene = await Scene.open();
  api = await serve(scene.name, {}, { PRIVATE: 'of-the-worker' });
});

/** fetch would not send these headers as they are given. */
async function statusWith(
  headers: Record<string, string>,
  method = 'GET',
  path = '/connectors',
  url = api.url,
) {
  const [response] = await once(request(url + path, { method, headers }).end(), 'response');
  return response.resume().statusCode;
}

const put = (config: object) => api.call(`PUT /connectors/${scene.name}/config`, config);

test.each([
  ['functions: [./evil.js]', "pipeline:1:1: functions can be set only in the worker's file"],
  ['kafka: { brokers: 127.0.0.1:1 }', 'kafka can be set only'],
  ['registry: { folder: . }', 'registry can be set only'],
  ['x-a: &a { http: { port: 1 } }\n<<: *a', 'http can be set only'],
  ['start: ${PRIVATE}', "start is '${PRIVATE}'"],
  ['./pipeline.yaml', 'not the name of a file'],
  ['output: other', 'output.topic: pipeline already says this'],
])('a pipeline with %j is refused', async (pipeline, message) => {
  expect(await put(configFor(scene, { pipeline }))).toMatchObject({
    status: 400,
    body: { error_code: 400, message: expect.stringContaining(message) },
  });
});

test.each([
  [() => ({ 'consumer.override.bootstrap.servers': '127.0.0.1:1' }), 'it is not supported'],
  [() => ({ 'value.converter.schema.registry.url': 'http://127.0.0.1:1' }), "only the worker's own registry"],
  [() => ({ 'connector.class': './evil.js' }), 'it must be Tidemill'],
  [() => ({ 'output.topic': `${scene.name}-configs` }), "is the workers' own"],
  [() => ({ topics: '', 'topics.regex': '.*-configs' }), "is the workers' own"],
  [() => ({ timezone: 'UTC' }), 'Did you mean time.zone?'],
  [() => ({ sql: 'SELECT dey' }), 'sql: there is no column dey. Did you mean day?'],
])('a config with %p is refused, and validate says so under its key', async (more, message) => {
  expect(await put(configFor(scene, more()))).toMatchObject({
    status: 400,
    body: { message: expect.stringContaining(message) },
  });
  const { body } = await api.call(
    'PUT /connector-plugins/Tidemill/config/validate',
    configFor(scene, { name: 'n', ...more() }),
  );
  const blamed = body.configs.filter(({ value }) => value.errors.length > 0).map(({ value }) => value.name);
  expect([body.error_count, blamed]).toEqual([1, [Object.keys(more()).at(-1)]]);
});

test('secrets are masked in every reply, and survive being sent back', async () => {
  const config = configFor(scene, {
    'value.converter.basic.auth.user.info': 'app:s3cret',
    'some.url': 'https://app:s3cret@db',
  });
  const replies = [
    await put(config),
    await api.call('PUT /connector-plugins/Tidemill/config/validate', config),
  ];
  for (const path of ['?expand=info', `/${scene.name}`, `/${scene.name}/tasks`])
    replies.push(await api.call(`GET /connectors${path}`));
  await put(await api.get(`/connectors/${scene.name}/config`));
  expect(replies.map(({ status }) => status)).toEqual([201, 200, 200, 200, 200]);
  expect(JSON.stringify(replies) + api.child!.stderr).not.toContain('s3cret');
  expect(String((await scene.kafka.consume(`${scene.name}-configs`)).at(-1)!.value)).toContain('app:s3cret');
});

test('other web sites, and names that only point here, are refused', async () => {
  const restart = ['POST', `/connectors/${scene.name}/restart`];
  expect(await statusWith({ origin: 'http://other.example' }, ...restart)).toBe(403);
  expect(await statusWith({ origin: 'null' }, ...restart)).toBe(403);
  expect(await statusWith({ 'sec-fetch-site': 'same-site' })).toBe(403);
  expect(await statusWith({ host: 'rebound.example' })).toBe(403);
  expect(await statusWith({ 'content-type': 'text/plain' }, 'POST')).toBe(415);
  expect(await statusWith({ host: 'localhost:1', origin: 'http://localhost:1' })).toBe(200);
});

test('a body must be JSON of a bounded size', async () => {
  expect((await api.call('POST /connectors', '{"name":')).status).toBe(400);
  expect((await api.call('POST /connectors', [])).status).toBe(400);
  expect(await statusWith({ 'content-length': '2000000', 'content-type': 'application/json' }, 'POST')).toBe(
    413,
  );
});

test('a body that comes in chunks is bounded too', async () => {
  const post = async (text: string) => {
    const outgoing = request(`${api.url}/connectors`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
    });
    outgoing.on('error', () => {}).write(text);
    return (await once(outgoing.end(), 'response'))[0].resume().statusCode;
  };
  expect([await post('{}'), await post(' '.repeat(1_100_000))]).toEqual([400, 413]);
});

test('an address other than loopback is refused without a password', async () => {
  const worker = startServing(scene.name, { http: { host: '0.0.0.0' } });
  expect([await worker.exited, worker.stderr]).toEqual([2, expect.stringContaining('set http.password')]);
});

test('with a password, only the health checks are open', async () => {
  const guarded = await serve(`${scene.name}-guarded`, { http: { port: 0, password: 'pass:word' } });
  const statuses = (headers: Record<string, string>) =>
    Promise.all(
      ['/health', '/livez', '/readyz', '/', '/connectors', '/metrics', '/console/'].map((path) =>
        statusWith(headers, 'GET', path, guarded.url),
      ),
    );
  const login = (password: string) => ({
    authorization: `Basic ${Buffer.from(`tidemill:${password}`).toString('base64')}`,
  });
  expect(await statuses({})).toEqual([200, 200, 200, 401, 401, 401, 401]);
  expect(await statuses(login('pass'))).toEqual([200, 200, 200, 401, 401, 401, 401]);
  expect(await statuses(login('pass:word'))).toEqual(Array(7).fill(200));
});
