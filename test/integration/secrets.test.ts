import { kafka, Scene } from '../support/scene';
import { Api } from '../support/served';

const KEY = 'Zq7xKv9wPm3jRt5y';

test('a key from a variable is not in the log, the dead letters or what is served over HTTP', async () => {
  const scene = await Scene.open();
  await scene.send(scene.events(2));
  const sql = "SELECT id, hmac('${KEY}', text) AS mac, if(id = 1, int(text || '${KEY}'), 0) AS n";
  const settings = { steps: [{ sql }], onError: { deadLetter: scene.dead }, http: { port: 0 } };
  const worker = scene.start(settings, { KEY });
  const api = await Api.of(worker);
  await scene.caughtUp(worker);

  const [{ headers }] = await kafka.consume(scene.dead);
  const deadLetter = headers.map(([name, value]) => `${name}: ${value}`).join('\n');
  const overview = JSON.stringify(await api.get('/console/api/overview'));
  const preview = JSON.stringify(await api.call('POST /console/api/preview', { pipeline: scene.name, sql }));
  const others = JSON.stringify([await api.get('/health'), await api.get('/metrics')]);
  for (const shown of [deadLetter, overview, preview]) expect(shown).toContain('${KEY}');
  expect([deadLetter, overview, preview, others, worker.stdout, worker.stderr].join()).not.toContain(KEY);
  await worker.kill();
});
