import type { Lifetime } from '../../base/lifetime';
import { namesOf } from '../../kafka/partitions';
import { lagOf, type Progress } from './progress';

const CHECK_MS = 1000;
const REMINDER_MS = 60_000;

/** Says in the log what makes `/readyz` fail. `cause` gives the best explanation that there is of a stall. */
export async function logStalls(
  progress: Progress,
  stallMs: number,
  cause: () => string,
  lifetime: Lifetime,
): Promise<never> {
  const seconds = (ms: number): number => Math.ceil(ms / 1000);
  const findProblem = (): string | undefined => {
    const { stalledMs, unownedMs } = progress;
    if (stalledMs > stallMs)
      return `records are waiting (lag ${progress.ownLag}), and nothing was committed for ${seconds(stalledMs)} s: ${cause()}`;
    if (unownedMs <= stallMs) return undefined;
    const waiting = progress.unowned.filter((partition) => lagOf(partition) > 0);
    return `records have waited ${seconds(unownedMs)} s in ${namesOf(waiting)}, which no copy owns`;
  };

  for (let loggedAt = 0; ;) {
    await lifetime.sleep(Math.min(CHECK_MS, stallMs));
    const problem = findProblem();
    if (!problem) {
      if (loggedAt > 0) lifetime.log.info({}, 'the stall is over');
      loggedAt = 0;
    } else if (Date.now() - loggedAt >= REMINDER_MS) {
      loggedAt = Date.now();
      lifetime.log.error({ code: 'STALLED' }, problem);
    }
  }
}
