import type { Pipeline } from '../../../src/pipeline/file/load';
import { commitPace } from '../../../src/runner/commit-pace';
import type { Stats } from '../../../src/runner/stats';

test('transactions commit at once until records are out, then late while behind, and soon when caught up', () => {
  const stats = { lag: 1e6, counts: { read: 0 } };
  const pipeline = { delivery: 'exactly-once', kafka: { transactionTimeoutMs: 10_000 } };
  const pace = commitPace(pipeline as Pipeline, stats as Stats);
  // The starting offsets are committed first, with no record.
  expect([pace.pauseMs(), pace.isDue(0)]).toEqual([0, true]);
  stats.counts.read = 500;
  expect([pace.pauseMs(), pace.isDue(0)]).toEqual([0, true]);
  expect([pace.pauseMs(), pace.isDue(100), pace.isDue(500)]).toEqual([100, false, true]);
  stats.lag = 10;
  expect(pace.isDue(100)).toBe(true);
});
