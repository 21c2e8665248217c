import { join } from 'node:path';
import { Child } from '../../rig/processes';

test('memory stays flat while a thread has compressed batches queued without a break', async () => {
  const script = join(__dirname, '../../support/busy-pool.js');
  const { read, megabytesRead, peakMegabytes } = JSON.parse(
    await new Child(process.execPath, [script]).succeeded(),
  );
  expect(read).toBe(2_000_000);
  expect(megabytesRead).toBeGreaterThan(900);
  expect(peakMegabytes).toBeLessThan(280);
});
