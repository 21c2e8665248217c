import { MAX_BATCH_BYTES, MAX_OUTPUT_BYTES, type TaskResult } from '../../../src/runner/task';
import { TaskSizes } from '../../../src/runner/task-sizes';

/** What is fetched after some tasks whose output is `growth` times their input. */
function settled(growth: number, msPerMegabyte: number) {
  const sizes = new TaskSizes();
  for (let task = 0; task < 5; task++) {
    const { bytes } = sizes.nextFetch();
    const outcome = { bytesRead: bytes, bytesWritten: growth * bytes, busyMs: (msPerMegabyte * bytes) / 1e6 };
    sizes.recordTask(bytes, growth * bytes, outcome as TaskResult);
  }
  return sizes.nextFetch();
}

test.each([1, 1.3, 20])("with a growth of %d, a partition's share nearly fills one batch", (growth) => {
  const { bytes, partitionBytes } = settled(growth, 1);
  expect(growth * partitionBytes).toBeLessThan(MAX_BATCH_BYTES);
  expect(growth * partitionBytes).toBeGreaterThan(0.9 * MAX_BATCH_BYTES);
  expect(growth * bytes).toBeGreaterThan(4 * MAX_BATCH_BYTES);
  expect(growth * bytes).toBeLessThan(MAX_OUTPUT_BYTES);
});

test('steps that take a second for a megabyte get tasks of a fifth of a second', () => {
  expect(settled(1, 1000).bytes).toBeCloseTo(200_000, -1);
});
