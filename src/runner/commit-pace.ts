import type { Pipeline } from '../pipeline/file/load';
import type { Stats } from './stats';

/** When what is acknowledged gets committed. */
export interface CommitPace {
  /** How long to wait before asking `isDue`, each time. */
  pauseMs(): number;
  isDue(waitedMs: number): boolean;
}

const BEHIND_RECORDS = 20_000;

/** A transaction's commit pauses the output. Readers want it soon, but gain nothing from that while the job is behind. */
export function commitPace({ kafka, delivery }: Pipeline, stats: Stats): CommitPace {
  const { commitIntervalMs, transactionTimeoutMs } = kafka;
  if (commitIntervalMs !== undefined || delivery === 'at-least-once')
    return { pauseMs: () => commitIntervalMs ?? 1000, isDue: () => true };
  const longestMs = Math.min(500, transactionTimeoutMs / 10);
  // Until the first records are committed, readers cannot tell that the job runs at all.
  let isStarting = true;
  return {
    pauseMs: () => (isStarting ? 0 : 100),
    isDue(waitedMs) {
      const isDue = isStarting || waitedMs >= longestMs || stats.lag < BEHIND_RECORDS;
      isStarting = stats.counts.read === 0;
      return isDue;
    },
  };
}
