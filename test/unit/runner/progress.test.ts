import { Progress } from '../../../src/runner/health/progress';
import { LastCommits } from '../../../src/runner/inputs/last-commits';

const at = (partition: number, offset: number) => ({ topic: 't', partition, offset });

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

test('acknowledged output is still lag, and only a commit ends a stall', () => {
  const progress = new Progress(1000);
  progress.markStarted(at(0, 0));
  progress.updateEndOffsets([at(0, 10)]);
  progress.markAcknowledged([at(0, 10)]);
  jest.advanceTimersByTime(5000);
  // A rewind starts the partition again.
  progress.markStarted(at(0, 0));
  expect([progress.lag, progress.stalledMs]).toEqual([10, 4000]);
  progress.markCommitted([at(0, 4)]);
  expect([progress.lag, progress.stalledMs]).toEqual([6, 0]);
});

test('commits in one partition do not hide another that is never started', () => {
  const progress = new Progress(0);
  progress.markStarted(at(0, 0));
  for (let second = 1; second <= 5; second++) {
    progress.updateIdlePartitions([{ topic: 't', partition: 1, committed: 0, end: 3 }], []);
    jest.advanceTimersByTime(1000);
    progress.markCommitted([at(0, second)]);
  }
  expect(progress.stalledMs).toBe(5000);
});

test('a copy resumes from its last commit only in partitions that no other copy has had since', () => {
  const commits = new LastCommits();
  commits.record([0, 1].map((partition) => ({ ...at(partition, 7), topicId: 'id' })));
  commits.keepResumable([at(0, 0)]);
  commits.keepResumable([at(0, 0), at(1, 0)]);
  expect([0, 1].map((partition) => commits.resumableAt(at(partition, 0))?.offset)).toEqual([7, undefined]);
});
