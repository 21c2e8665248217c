import { logLines } from '../support/cli';
import { kafka, numbers, Scene, sorted } from '../support/scene';
import { Api } from '../support/served';

Scene.threads = 2;

const RECORD_BYTES = 1000;

async function backlogOf(records: number, partitions: number) {
  const scene = await Scene.open({ partitions });
  await scene.send(scene.events(records, 0, 'x'.repeat(RECORD_BYTES)), {
    'batch.size': 1_000_000,
    'linger.ms': 100,
  });
  return scene;
}

// A broker lets ten seconds' worth through before it throttles.
test.each([1, 6])(
  'under a produce quota, with a backlog in %i partitions, no transaction times out and only what is committed counts',
  async (partitions) => {
    const scene = await backlogOf(9000, partitions);
    await kafka.setQuota(scene.name, { producer_byte_rate: 500_000 });
    const settings = { clientId: scene.name, transactionTimeoutMs: 4000 };
    const api = await Api.of(scene.start({ delivery: 'exactly-once', kafka: settings, http: { port: 0 } }));
    const worker = api.child!;
    await worker.printed(/"code":"THROTTLED"/);
    expect(await api.metric('tidemill_throttled_seconds_total')).toBeGreaterThan(0);
    await worker.until('all is committed', async () => {
      const written = await api.metric('tidemill_records_out_total');
      const committed = Object.values(await scene.committed()).reduce((sum, offset) => sum + offset, 0);
      return written === 9000 && committed === 9000;
    });
    expect(await worker.kill('SIGTERM')).toBe(0);
    expect(worker.stderr).not.toContain('going back');
    expect(sorted(await scene.ids())).toEqual(numbers(9000));
  },
);

test.each(['at-least-once', 'exactly-once'])(
  '%s, a stop does not wait for a quota, and repeats nothing',
  async (delivery) => {
    const scene = await backlogOf(8000, 3);
    await kafka.setQuota(scene.name, { producer_byte_rate: 100_000 });
    const worker = scene.start({ delivery, kafka: { clientId: scene.name } });
    await worker.printed(/"code":"THROTTLED"/);
    expect(await worker.kill('SIGTERM')).toBe(0);
    const { written } = logLines(worker.stderr).at(-1);
    await scene.complete({ delivery });
    expect(written).toBeLessThan(8000);
    expect(sorted(await scene.ids())).toEqual(numbers(8000));
  },
);

test('a fetch quota is waited out', async () => {
  const scene = await backlogOf(14_000, 3);
  await kafka.setQuota(scene.name, { consumer_byte_rate: 1_000_000 });
  const { stderr } = await scene.complete({ kafka: { clientId: scene.name } });
  expect(stderr).toContain('quota throttles Fetch requests');
  expect(sorted(await scene.ids())).toEqual(numbers(14_000));
});
