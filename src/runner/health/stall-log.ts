import type { Lifetime } from '../../base/lifetime';
import { nameOf, namesOf } from '../../kafka/partitions';
import { lagOf, type Progress } from './progress';

const CHECK_MS = 1000;
const REMINDER_MS = 60_000;

/** Logs the stalls that make `/readyz` fail. `cause` gives the likeliest reason for one. */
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

  // The open transaction is another application's, so it fails no health check.
  let blockedLoggedAt = 0;
  const warnIfBlocked = (): void => {
    const blocked = progress.blocked.find(({ since }) => Date.now() - since > stallMs);
    if (!blocked || Date.now() - blockedLoggedAt < REMINDER_MS) return;
    blockedLoggedAt = Date.now();
    const held = `has held ${blocked.records} records back for ${seconds(Date.now() - blocked.since)} s`;
    lifetime.log.warn(
      { code: 'OPEN_TRANSACTION' },
      `a transaction that is open at offset ${blocked.offset} of ${nameOf(blocked)} ${held}`,
    );
  };

  for (let loggedAt = 0; ;) {
    await lifetime.sleep(Math.min(CHECK_MS, stallMs));
    warnIfBlocked();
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
