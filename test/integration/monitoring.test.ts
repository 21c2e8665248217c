import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder, waitFor } from '../rig/processes';
import { proxyFor } from '../rig/proxy';
import { ROOT } from '../support/cli';
import { kafka, REGISTRY, Scene } from '../support/scene';
import { Api, configFor, serve } from '../support/served';

Scene.threads = 2;

const health = (api: Api) =>
  Promise.all(['/livez', '/readyz', '/health'].map(async (path) => (await api.call(`GET ${path}`)).status));
const healthIs = (api: Api, ...codes: number[]) =>
  waitFor(`health to be ${codes}`, async () => String(await health(api)) === String(codes));

/** The function `gated(id)`, which returns once this file exists. */
const gatedFunction = (gate: string) =>
  `module.exports = { name: 'gated', takes: { id: 'bigint' }, returns: 'bigint', run(id) {
    while (!require('node:fs').existsSync(${JSON.stringify(gate)})) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
    return id;
  } };`;

test('metrics count what happened, and have every name that the dashboard, the alerts and the docs use', async () => {
  const scene = await Scene.open();
  await scene.send([...scene.events(10), { value: 'bad' }]);
  const api = await Api.of(scene.start({ http: { port: 0 }, steps: [{ where: 'id < 7' }], onError: 'skip' }));
  await scene.caughtUp(api.child);
  await api.child!.until('its own commit', async () => (await api.metric('tidemill_lag_records')) === 0);
  const text: string = await api.get('/metrics');

  const own = `pipeline="${scene.name}"`;
  expect(text.split('\n')).toEqual(
    expect.arrayContaining([
      ...Object.entries({ in: 11, out: 7, filtered: 3, failed: 1 }).map(
        ([kind, count]) => `tidemill_records_${kind}_total{${own}} ${count}`,
      ),
      `tidemill_lag_records{${own},topic="${scene.input}",partition="0"} 0`,
      `tidemill_pipeline_state{${own},state="RUNNING"} 1`,
      `tidemill_batch_latency_seconds_count{${own}} 1`,
      `tidemill_rebalances_total{${own}} 1`,
    ]),
  );
  const served = new Set([...text.match(/^\w+/gm)!, ...text.match(/(?<=^# TYPE )\w+/gm)!]);
  for (const path of [
    'deploy/monitoring/dashboard.json',
    'deploy/monitoring/alerts.yaml',
    'docs/operations.md',
  ]) {
    const used = readFileSync(join(ROOT, path), 'utf8').match(/\b(tidemill|process)_\w+/g)!;
    expect(used.filter((name) => !served.has(name))).toEqual([]);
  }
});

test('a stall makes a worker dead, and an outage only unready', async () => {
  const scene = await Scene.open();
  const gate = join(scratchFolder(), 'open');
  scene.files['gate.js'] = gatedFunction(gate);
  const { proxy, url } = await proxyFor(REGISTRY);
  proxy.goDown();
  const api = await Api.of(
    scene.start({
      http: { port: 0, stallMs: 300 },
      registry: { url },
      functions: 'gate.js',
      steps: [{ set: { id: 'gated(id)' } }],
    }),
  );
  expect(await health(api)).toEqual([200, 503, 503]);
  proxy.comeBack();
  await healthIs(api, 200, 200, 200);

  proxy.goDown();
  await scene.send(scene.events(1));
  await api.child!.until('the outage', async () => /^tidemill_outages\S+ 1/m.test(await api.get('/metrics')));
  expect(await health(api)).toEqual([200, 503, 500]);
  proxy.comeBack();
  await healthIs(api, 500, 503, 500);
  writeFileSync(gate, '');
  await healthIs(api, 200, 200, 200);
  proxy.close();
});

test('a port that is taken stops the worker with the cause', async () => {
  const scene = await Scene.open();
  const { code, stderr } = await scene.runToEnd({ http: { port: Number(new URL(REGISTRY).port) } });
  expect([code, stderr]).toEqual([1, expect.stringContaining('EADDRINUSE')]);
});

test('records that wait with nothing committed count as lag and fail /readyz, and the log says why', async () => {
  const scene = await Scene.open();
  scene.files['slow.js'] = gatedFunction(join(scratchFolder(), 'never'));
  const steps = [{ set: { id: 'gated(id)' } }];
  const settings = { http: { port: 0, stallMs: 300 }, kafka: { metadataRefreshMs: 200 } };
  const api = await Api.of(scene.start({ ...settings, functions: 'slow.js', steps }));
  await healthIs(api, 200, 200, 200);
  await scene.send(scene.events(5));
  await api.child!.printed(
    /"code":"STALLED".*nothing was committed for \d+ s: the threads have not finished/,
  );
  expect(await health(api)).toEqual([500, 503, 500]);
  expect(await api.metric('tidemill_lag_records')).toBe(5);
  expect(await api.metric('tidemill_last_commit_age_seconds')).toBeGreaterThan(0.3);
  await api.child!.kill();
});

test('lag counts from the committed offsets, and a long commit interval is no stall', async () => {
  const scene = await Scene.open();
  await scene.complete();
  await scene.send(scene.events(5));
  const api = await Api.of(
    scene.start({ http: { port: 0, stallMs: 100 }, kafka: { commitIntervalMs: 600_000 } }),
  );
  await api.child!.until('the output', async () => (await scene.ids()).length === 5);
  expect(await api.metric('tidemill_lag_records')).toBe(5);
  expect(await health(api)).toEqual([200, 200, 200]);
  await api.child!.kill();
});

test("a failed pipeline's lag goes on growing, and its partitions show as having no owner", async () => {
  const scene = await Scene.open();
  await scene.send([...scene.events(2), { value: 'bad' }]);
  const connection = { brokers: kafka.brokers, metadataRefreshMs: 200 };
  const api = await serve(`${scene.name}-workers`, { kafka: connection, http: { port: 0, stallMs: 100 } });
  await api.call(`PUT /connectors/${scene.name}/config`, configFor(scene));
  await api.tasksAre(scene.name, 'FAILED');
  await scene.send(scene.events(10, 2));
  await api.child!.until('the lag', async () => (await api.metric('tidemill_lag_records')) === 11);
  expect(await api.metric('tidemill_unowned_partitions')).toBe(1);
  expect((await api.get('/console/api/overview')).pipelines[0].lag).toBe(11);
  expect(await health(api)).toEqual([200, 200, 200]);
  await api.child!.kill();
});

test("records behind another's open transaction show in a metric and the log, and fail no health check", async () => {
  const scene = await Scene.open();
  const producer = { 'transactional.id': scene.name };
  await kafka.produce(scene.input, scene.events(2), producer, 'wait');
  await scene.send(scene.events(10, 2));
  expect((await scene.complete()).stderr).toContain(`a transaction that is open in ${scene.input}-0`);
  const api = await Api.of(
    scene.start({ http: { port: 0, stallMs: 200 }, kafka: { metadataRefreshMs: 200 } }),
  );
  await api.child!.printed(/"code":"OPEN_TRANSACTION".*has held 12 records back/);
  expect([await api.metric('tidemill_blocked_records'), await health(api)]).toEqual([12, [200, 200, 200]]);
  await kafka.produce(scene.input, [], producer, 'commit');
  await api.child!.until('none is blocked', async () => (await api.metric('tidemill_blocked_records')) === 0);
  await api.child!.kill();
});
