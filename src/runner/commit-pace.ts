import type { Pipeline } from '../pipeline/file/load';
import type { DeliveryParts } from './delivery';
import type { Stats } from './stats';

const BEHIND_RECORDS = 20_000;

/** A transaction's commit pauses the output. Readers want it soon, but gain nothing from that while the job is behind. */
export function commitPace({
  pipeline,
  stats,
}: {
  pipeline: Pipeline;
  stats: Stats;
}): Pick<DeliveryParts, 'isCommitDue' | 'commitCheckMs'> {
  const { commitIntervalMs, transactionTimeoutMs } = pipeline.kafka;
  if (commitIntervalMs !== undefined || pipeline.delivery === 'at-least-once')
    return { commitCheckMs: commitIntervalMs ?? 1000, isCommitDue: () => true };
  const longestMs = Math.min(500, transactionTimeoutMs / 10);
  let hasShownOutput = false;
  return {
    commitCheckMs: 100,
    isCommitDue(waitedMs) {
      // Until the first records are committed, readers cannot tell that the job runs at all.
      const isDue = !hasShownOutput || waitedMs >= longestMs || stats.lag < BEHIND_RECORDS;
      hasShownOutput = stats.counts.written > 0;
      return isDue;
    },
  };
}
