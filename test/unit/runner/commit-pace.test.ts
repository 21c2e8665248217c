import type { Pipeline } from '../../../src/config/load';
import { commitPace } from '../../../src/runner/commit-pace';

test('transactions commit at once until records are out, then late while behind, and soon when caught up', () => {
  const progress = { backlog: 1e6, hasAdvanced: false };
  const pipeline = { delivery: 'exactly-once', kafka: { transactionTimeoutMs: 10_000 } };
  const pace = commitPace(pipeline as Pipeline, progress);
  // The starting offsets are committed first, with no record.
  expect([pace.pauseMs(), pace.isDue(0)]).toEqual([0, true]);
  progress.hasAdvanced = true;
  expect([pace.pauseMs(), pace.isDue(0)]).toEqual([0, true]);
  expect([pace.pauseMs(), pace.isDue(100), pace.isDue(500)]).toEqual([100, false, true]);
  progress.backlog = 10;
  expect(pace.isDue(100)).toBe(true);
});
