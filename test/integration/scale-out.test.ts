import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { java } from '../rig/kafka';
import { scratchFolder, waitFor, type Child } from '../rig/processes';
import { logLines } from '../support/cli';
import { kafka, numbers, Scene, sorted } from '../support/scene';

Scene.threads = 2;

const movesOf = (worker: Child, kind: 'assigned' | 'revoked') =>
  logLines(worker.stderr).flatMap((line) => line[kind] ?? []);

async function settled(scene: Scene, shares: number[]) {
  const found = await waitFor(`shares of ${shares}`, async () => {
    const group = await kafka.group(scene.name);
    return (
      group.state === 'Stable' &&
      sorted(group.members.map(({ partitions }) => partitions.length)).join() === shares.join() &&
      group
    );
  });
  return found && found.members;
}

/** Gives the pipeline a function `probe(id)`, with this body. */
function withProbe(scene: Scene, body: string) {
  scene.files['probe.js'] = `const fs = require('node:fs'), { threadId } = require('node:worker_threads');
    const pause = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
    module.exports = { name: 'probe', takes: { id: 'bigint' }, returns: 'int', run(id) { ${body}; return threadId; } };`;
  return { functions: ['probe.js'], steps: [{ sql: 'SELECT id, probe(id) AS thread' }] };
}

test("a join and a leave move only the partitions that must move, as Kafka's own tool shows", async () => {
  const scene = await Scene.open({ partitions: 4 });
  const settings = { kafka: { commitIntervalMs: 600_000 } };
  const first = scene.start(settings);
  await settled(scene, [4]);
  await scene.send(scene.events(400));
  await first.until('the output', async () => (await scene.ids()).length === 400);
  const second = scene.start(settings);
  await settled(scene, [2, 2]);
  await second.printed(/reading/);
  expect(movesOf(first, 'revoked')).toHaveLength(2);
  expect(movesOf(second, 'assigned')).toEqual(movesOf(first, 'revoked'));

  await scene.send(scene.events(400, 400));
  const tool = [
    'org.apache.kafka.tools.consumer.group.ConsumerGroupCommand',
    '--bootstrap-server',
    kafka.brokers,
  ];
  const rows = (await (await java([...tool, '--describe', '--group', scene.name])).succeeded())
    .split('\n')
    .filter((line) => line.startsWith(scene.name))
    .map((line) => line.split(/\s+/));
  expect(rows.reduce((lag, row) => lag + Number(row[5]), 0)).toBe(400);
  expect(new Set(rows.map((row) => row[6])).size).toBe(2);

  expect(await second.kill('SIGTERM')).toBe(0);
  await settled(scene, [4]);
  await first.until('the output', async () => (await scene.ids()).length >= 800);
  expect(await first.kill('SIGTERM')).toBe(0);
  expect(movesOf(first, 'revoked')).toHaveLength(2);
  expect(sorted(await scene.ids())).toEqual(numbers(800));
});

test('a static member that restarts moves nothing, and one that is replaced ends', async () => {
  const scene = await Scene.open({ partitions: 2 });
  const start = (instanceId: string) =>
    scene.start({ delivery: 'exactly-once', kafka: { instanceId, sessionTimeoutMs: 60_000 } });
  const steady = start('steady');
  await settled(scene, [2]);
  const old = start('rolled');
  await old.printed(/reading/);
  const moves = steady.stderr;
  expect(await old.kill('SIGTERM')).toBe(0);
  const restarted = start('rolled');
  await restarted.printed(/reading/);
  expect(movesOf(restarted, 'assigned')).toEqual(movesOf(old, 'assigned'));

  const twin = start('rolled');
  expect(await restarted.exited).toBe(1);
  expect(restarted.stderr).toContain('FENCED_INSTANCE_ID');
  await scene.send(scene.events(100));
  await scene.caughtUp(twin);
  expect(steady.stderr.slice(moves.length)).not.toMatch(/reading|handed over/);
  expect(sorted(await scene.ids())).toEqual(numbers(100));
  await Promise.all([steady.kill(), twin.kill()]);
});

test('a worker that stalls with an open transaction is fenced, and then goes on', async () => {
  const scene = await Scene.open();
  const delivery = 'exactly-once';
  const stalled = scene.start({
    delivery,
    kafka: { sessionTimeoutMs: 2000, commitIntervalMs: 4000, transactionTimeoutMs: 120_000 },
  });
  await stalled.printed(/reading/);
  await scene.send(scene.events(10));
  await stalled.until('it has written', async () => (await kafka.ends(scene.output))[0] >= 10);
  stalled.signal('SIGSTOP');
  const heir = scene.start({ delivery });
  await scene.caughtUp(heir);
  stalled.signal('SIGCONT');
  await stalled.printed(/going back to the committed offsets/);
  expect(await heir.kill('SIGTERM')).toBe(0);
  await scene.send(scene.events(10, 10));
  await stalled.until('all can be read', async () => (await scene.ids()).includes(19));
  expect(await scene.ids()).toEqual(numbers(20));
  await stalled.kill();
});

test('heartbeats go on while every thread is busy', async () => {
  const scene = await Scene.open();
  await scene.send(scene.events(1));
  const { stderr } = await scene.complete({
    ...withProbe(scene, 'pause(5000)'),
    threads: 1,
    kafka: { sessionTimeoutMs: 2000 },
  });
  expect(logLines(stderr).filter(({ assigned }) => assigned)).toHaveLength(1);
  expect(await scene.ids()).toEqual([0]);
});

test('one partition keeps all threads busy, and stays in order when they finish out of turn', async () => {
  const scene = await Scene.open();
  await scene.send(scene.events(20_000, 0, 'x'.repeat(800)));
  await scene.complete({ ...withProbe(scene, 'if (id % 5000 === 0) pause(300)'), threads: 3 });
  const values = await scene.values();
  expect(values.map(({ id }) => id)).toEqual(numbers(20_000));
  expect(new Set(values.map(({ thread }) => thread)).size).toBe(3);
});

test('a thread that dies is replaced, and its records are done again', async () => {
  const scene = await Scene.open();
  const fuse = join(scratchFolder(), 'fuse');
  writeFileSync(fuse, '');
  await scene.send(scene.events(100));
  const dieOnce = `if (id === 50 && fs.existsSync(${JSON.stringify(fuse)})) { fs.rmSync(${JSON.stringify(fuse)}); process.exit(1); }`;
  expect((await scene.complete({ ...withProbe(scene, dieOnce), threads: 1 })).stderr).toContain(
    'doing them again',
  );
  expect(await scene.ids()).toEqual(numbers(100));
});

test('records that kill every thread end in a clear failure, whatever onError says', async () => {
  const scene = await Scene.open();
  await scene.send(scene.events(100));
  const { code, stderr } = await scene.runToEnd({
    ...withProbe(scene, 'if (id === 50) process.exit(1)'),
    onError: 'skip',
  });
  expect([code, stderr]).toEqual([
    1,
    expect.stringContaining(`a thread died on the records of ${scene.input}-0 from offset 0, 4 times over`),
  ]);
  expect(await scene.committed()).toEqual({ [`${scene.input}-0`]: 0 });
});

test('under --until-end, copies finish together and between them do all', async () => {
  const scene = await Scene.open({ partitions: 3 });
  await scene.send(scene.events(3000));
  await Promise.all([1, 2].map(() => scene.complete({ delivery: 'exactly-once' })));
  expect(await scene.ids()).toEqual(await scene.ids(scene.input));
});

test.each([
  ['consumer', 'the consumer group protocol of KIP-848'],
  ['classic', "it is another application's"],
])(
  "a group of Java's consumers with group.protocol=%s is refused by name, and left as it was",
  async (protocol, cause) => {
    const scene = await Scene.open();
    const consumer = await java([
      'org.apache.kafka.tools.consumer.ConsoleConsumer',
      ...['--bootstrap-server', kafka.brokers, '--topic', scene.input, '--group', scene.name],
      ...['--command-property', `group.protocol=${protocol}`],
    ]);
    await settled(scene, [1]);
    expect(await scene.runToEnd()).toMatchObject({ code: 1, stderr: expect.stringContaining(cause) });
    await settled(scene, [1]);
    await consumer.kill();
  },
);

test('what a thread throws keeps its cause, and is not taken for a crash', async () => {
  const scene = await Scene.open();
  await scene.send(scene.events(1));
  // The file loads on the main thread, and is then missing for the pool.
  scene.files['gone.js'] = `if (!require('node:worker_threads').isMainThread) require('./missing');
    module.exports = { name: 'same', takes: { id: 'bigint' }, returns: 'bigint', run: (id) => id };`;
  const { code, stderr } = await scene.runToEnd({ functions: 'gone.js' });
  expect([code, stderr]).toEqual([2, expect.stringMatching(/gone\.js.*Cannot find module '\.\/missing'/)]);
  expect(stderr).not.toMatch(/THREAD_CRASHED|a thread died/);
});
