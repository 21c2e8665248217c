// The same requests go to a real Kafka Connect worker and to ours. Status codes and shapes must agree.
import { startConnect } from '../rig/connect';
import { waitFor } from '../rig/processes';
import { Scene } from '../support/scene';
import { Api, configFor, serve } from '../support/served';

const CONFIG_KEYS = ['connector.class', 'topics', 'name'];
const KEPT = [
  'state',
  'type',
  'error_code',
  'id',
  'task',
  'kafka_partition',
  'kafka_offset',
  'status',
  'error_count',
];

/** Values give way to their types, but for those that mean the same on both sides. */
function shapeOf(value, key = '') {
  if (Array.isArray(value)) return value.slice(0, 1).map((item) => shapeOf(item));
  if (typeof value !== 'object' || value === null) return KEPT.includes(key) ? value : typeof value;
  const entries = Object.entries(value).filter(
    ([name]) => !('connector.class' in value) || CONFIG_KEYS.includes(name),
  );
  return Object.fromEntries(
    entries.map(([name, item]) => [name.replace(/^t\d+-.*/, 'NAME'), shapeOf(item, name)]),
  );
}

async function transcript(api: Api, scene: Scene, config: Record<string, string>) {
  const { name, input } = scene;
  const lines: unknown[] = [];
  const path = `/connectors/${name}`;
  const say = async (request: string, body?: unknown, view = shapeOf) => {
    let answer;
    // Connect alone has a leader, and refuses changes while it rebalances.
    await waitFor(
      'a rebalance to end',
      async () =>
        !/rebalance|stale/i.test(
          (answer = await api.call(request.replace('~', path), body)).body.message ?? '',
        ),
    );
    lines.push({
      request: request.replace(config['connector.class'], 'CLASS'),
      status: answer.status,
      location: answer.location?.endsWith(path),
      body: view(answer.body),
    });
  };
  const offsets = (offset: unknown) => ({
    offsets: [{ partition: { kafka_topic: input, kafka_partition: 0 }, offset }],
  });
  const withoutTasks = ({ tasks, ...rest }) => shapeOf(rest);
  const plugin = `/connector-plugins/${config['connector.class']}/config`;

  for (const request of [
    'GET /',
    'GET /health',
    'GET /connectors/',
    'GET /nothing',
    'POST /',
    'GET /connector-plugins',
    `GET ${plugin}`,
  ])
    await say(request);
  await say(`PUT ${plugin}/validate`, { ...config, name });
  await say(`PUT ${plugin}/validate`, config);
  for (const wrong of [
    { name, config: {} },
    { config },
    { name, config: { ...config, name: 'other' } },
    { name, config: { ...config, topics: '' } },
    { name, config: { ...config, a: null } },
  ])
    await say('POST /connectors', wrong);

  await say('POST /connectors', { name, config: { ...config, 'tasks.max': 1 } }, withoutTasks);
  await api.tasksAre(name, 'RUNNING');
  await waitFor(
    'an offset',
    async () => (await api.get(`${path}/offsets`)).offsets?.[0]?.offset.kafka_offset === 3,
  );
  await say('POST /connectors', { name, config });
  for (const part of [
    '',
    '/config',
    '/status',
    '/tasks',
    '/tasks/0/status',
    '/tasks/7/status',
    '/topics',
    '/offsets',
  ])
    await say(`GET ~${part}`);
  for (const request of [
    'GET /connectors',
    'GET /connectors?expand=status&expand=info',
    'GET /connectors?expand=info',
    'DELETE ~/offsets',
  ])
    await say(request);
  await say('PUT ~/config', config);
  await say('PATCH ~/config', { note: 'anything' });
  for (const request of [
    'POST ~/restart',
    'POST ~/restart?includeTasks=true',
    'POST ~/tasks/0/restart',
    'POST ~/tasks/7/restart',
    'PUT ~/pause',
  ]) {
    await api.tasksAre(name, 'RUNNING');
    await say(request);
  }
  await api.tasksAre(name, 'PAUSED');
  await say('PUT ~/stop');
  await api.tasksAre(name);
  await waitFor('the stop', async () => (await api.get(`${path}/status`)).connector.state === 'STOPPED');
  await say('GET ~/status');
  for (const change of [
    offsets({ kafka_offset: 1 }),
    { offsets: [] },
    offsets(null),
    offsets({ kafka_offset: 2 }),
  ]) {
    await say('PATCH ~/offsets', change);
    await say('GET ~/offsets');
  }
  for (const request of ['DELETE ~/offsets', 'GET ~/offsets', 'PUT ~/topics/reset', 'PUT ~/resume'])
    await say(request);
  await api.tasksAre(name, 'RUNNING');
  await say('DELETE ~');
  await waitFor('the deletion', async () => (await api.call(`GET ${path}/status`)).status === 404);
  for (const request of [
    'GET ~',
    'GET ~/config',
    'GET ~/tasks',
    'GET ~/offsets',
    'PUT ~/pause',
    'POST ~/restart',
    'DELETE ~',
  ])
    await say(request);
  await say('PUT ~/config', config, withoutTasks);
  return lines;
}

test('our answers are those of Kafka Connect', async () => {
  const scenes = [await Scene.open(), await Scene.open()];
  for (const scene of scenes) await scene.send(scene.events(3));
  const [theirs, ours] = await Promise.all([
    startConnect(scenes[0].kafka.brokers, `${scenes[0].name}-connect`).then((url) =>
      transcript(new Api(url), scenes[0], { 'connector.class': 'IdleSink', topics: scenes[0].input }),
    ),
    serve(scenes[1].name).then((api) => transcript(api, scenes[1], configFor(scenes[1]))),
  ]);
  expect(ours).toEqual(theirs);
});
