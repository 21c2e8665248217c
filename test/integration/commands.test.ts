import { chmodSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { Child } from '../rig/processes';
import { day, micros, record } from '../support/avro';
import { folderWith, PROGRAM, ROOT, startTidemill, tidemill } from '../support/cli';
import { ordersScene } from '../support/orders';
import { askRegistry, event, kafka, register, REGISTRY, Scene } from '../support/scene';

test("the tutorial's commands work, and print what it shows", async () => {
  const { scene, env } = await ordersScene();
  const bin = folderWith({ tidemill: `#!/bin/sh\nexec "${process.execPath}" "${PROGRAM}" "$@"\n` });
  chmodSync(join(bin, 'tidemill'), 0o755);
  const options = { cwd: folderWith({}), env: { ...env, PATH: bin + delimiter + env.PATH } };
  const output = `${scene.input}-enriched`;
  let printed = '';
  for (const [, kind, text] of readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8').matchAll(
    /^```(sh|text)\n([^]*?)^```/gm,
  )) {
    expect(await kafka.hasTopic(output)).toBe(false);
    if (kind === 'text') expect(printed).toContain(text);
    else printed = await new Child('sh', ['-ec', text], options).succeeded();
  }
  expect(await scene.values(output)).toEqual(
    [1, 2].map((id) => ({ order_id: id, due_date: day('2024-03-01') })),
  );
});

test('preview shows the latest records before and after, and changes nothing', async () => {
  const scene = await Scene.open();
  const latest = [scene.encode(event(50, 'clear \u001b[2J')), scene.encode(event(0)), null, '{}'];
  await scene.send(scene.events(50));
  await scene.send(
    latest.map((value) => ({ key: 'k', value })),
    { 'transactional.id': scene.name },
  );
  const steps = [{ where: 'id > 0' }, { sql: 'SELECT id + 1 AS id, text, date_add(day, 1) AS due' }];
  await kafka.consume(scene.input);
  const { code, stdout } = await tidemill(['preview', scene.file({ steps }), '-n', '4']);
  expect(code).toBe(0);
  expect(stdout).toContain(`${scene.input}-0 at 50, key k
   column  before         after
~  id      50             51
-  day     2022-02-27
   text    clear \\x1b[2J  clear \\x1b[2J
+  due                    2022-02-28
`);
  expect(stdout.match(/at 5[1-3], key k: [^:\n]*/g)).toEqual([
    'at 51, key k: filtered out',
    'at 52, key k: a tombstone, which passes as it is',
    'at 53, key k: fails',
  ]);
  expect([await kafka.hasTopic(scene.output), await scene.committed()]).toEqual([false, {}]);
  expect(await askRegistry('/subjects')).not.toContain(`${scene.output}-value`);
});

test('check says when the registry would refuse the output', async () => {
  const scene = await Scene.open();
  await register(`${scene.output}-value`, record('Event', { id: 'string' }));
  await askRegistry(`/config/${scene.output}-value`, { compatibility: 'BACKWARD' }, 'PUT');
  expect(await tidemill(['check', scene.file()])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`would refuse the schema of ${scene.output}`),
  });
  expect(await askRegistry(`/subjects/${scene.output}-value/versions`)).toEqual([1]);
});

test('a topic with no subject of its own is typed from its records', async () => {
  const [owner, scene] = [await Scene.open(), new Scene(kafka)];
  await kafka.createTopic(scene.input);
  await scene.send(owner.events(1));
  expect((await tidemill(['check', scene.file()])).stdout).toMatch(/^due +no +date$/m);
  const url = REGISTRY.replace('//', '//app:s3cret@');
  const { stdout } = await tidemill([
    'init',
    scene.input,
    '--brokers',
    kafka.brokers,
    '--registry',
    url,
    '-o',
    '-',
  ]);
  expect(stdout).toContain('day_plus_30_days: day + INTERVAL 30 DAYS');
  expect(stdout).not.toContain('s3cret');
});

test('on a terminal, run shows a progress bar, and colour unless NO_COLOR is set', async () => {
  const scene = await Scene.open();
  scene.files['slow.mjs'] = `export const slow = { name: 'slow', takes: { id: 'bigint' }, returns: 'int',
    run: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1200).length };`;
  const file = scene.file({ functions: 'slow.mjs', steps: [{ set: { n: 'slow(id)' } }] });
  for (const NO_COLOR of ['', '1']) {
    await scene.send(scene.events(1));
    const env = {
      NODE_OPTIONS: `--require "${join(ROOT, 'test/support/terminal.js')}"`,
      TERM: 'xterm',
      NO_COLOR,
    };
    const worker = startTidemill(['run', file, '--until-end'], { env });
    await worker.succeeded();
    expect(worker.stderr).toMatch(/\[-{20}\] 0% +0 records\/s +read 0 +lag 1 +errors 0/);
    expect(worker.stderr.includes('\u001b[2m')).toBe(!NO_COLOR);
  }
});

test('a program starts and stops a pipeline, and is then free to end', async () => {
  const { scene, env } = await ordersScene();
  const program = new Child(process.execPath, [join(ROOT, 'examples/library/embedded.mjs')], { env });
  await program.until(
    'the output',
    async () => (await kafka.ends(`${scene.input}-embedded`).catch(() => []))[0] === 3,
  );
  program.signal('SIGTERM');
  expect(await program.succeeded()).toBe('Wrote 3 records.\n');
  expect(await kafka.committed(`${scene.input}-embedded`)).toEqual({ [`${scene.input}-0`]: 3 });
});

test('compile works inside a kafkajs consumer', async () => {
  const { env } = await ordersScene();
  const program = new Child(process.execPath, [join(ROOT, 'examples/library/in-a-consumer.js')], { env });
  await program.printed(/"order_id":2.*\n/);
  await program.kill();
  const lines = program.stdout.match(/^[\da-f]+ \{.*/gm)!.map((line) => line.split(' '));
  const expected = [1, 2].map((id) => ({
    order_id: id,
    end: day('2024-02-07'),
    review_at: micros('2025-07-31T10:00Z'),
  }));
  expect(lines.map(([, json]) => JSON.parse(json))).toEqual(expected);
  expect(lines.map(([hex]) => hex.slice(0, 2))).toEqual(['02', '04']);
});

test('the demo runs on a cluster that is given, and leaves nothing there', async () => {
  const env = { ...process.env, KAFKA_BROKERS: kafka.brokers, DEMO_ORDERS: '2000' };
  const printed = await new Child(process.execPath, [require.resolve('tsx/cli'), 'examples/demo/demo.ts'], {
    cwd: ROOT,
    env,
  }).succeeded();
  expect(printed).toMatch(/^8 +2024-09-07 +15 .*\| +8 +2024-09-22 [^]*^2,000 records in/m);
  expect((await kafka.ask('topics')).filter((topic) => topic.startsWith('tidemill-demo'))).toEqual([]);
});
