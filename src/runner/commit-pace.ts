import type { Pipeline } from '../config/load';
import type { Progress } from './health/progress';

/** Decides when acknowledged offsets are committed. */
export interface CommitPace {
  /** How long to wait before each call of `isDue`. */
  pauseMs(): number;
  isDue(waitedMs: number): boolean;
}

const BEHIND_RECORDS = 20_000;

export function longestCommitIntervalMs({ kafka, delivery }: Pipeline): number {
  return (
    kafka.commitIntervalMs ??
    (delivery === 'at-least-once' ? 1000 : Math.min(500, kafka.transactionTimeoutMs / 10))
  );
}

/**
 * Committing a transaction pauses the output. Frequent commits cut the latency for consumers, but not while
 * the job is catching up, so it commits less often then.
 */
export function commitPace(
  pipeline: Pipeline,
  progress: Pick<Progress, 'backlog' | 'hasAdvanced'>,
): CommitPace {
  const longestMs = longestCommitIntervalMs(pipeline);
  if (pipeline.kafka.commitIntervalMs !== undefined || pipeline.delivery === 'at-least-once')
    return { pauseMs: () => longestMs, isDue: () => true };
  // Until the first records are committed, readers cannot tell that the job runs at all.
  let isStarting = true;
  return {
    pauseMs: () => (isStarting ? 0 : 100),
    isDue(waitedMs) {
      const isDue = isStarting || waitedMs >= longestMs || progress.backlog < BEHIND_RECORDS;
      isStarting = !progress.hasAdvanced;
      return isDue;
    },
  };
}
