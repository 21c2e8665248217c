import type { Log } from '../base/log';

const REMINDER_MS = 60_000;
/** Between two pauses, a client that is over its quota sends for a moment. */
const AFTERMATH_MS = 2000;

/** How much the brokers' quotas have held this client back. */
export class Throttling {
  /** Pauses that overlap count once. */
  seconds = 0;
  private until = -Infinity;
  private loggedAt = -Infinity;

  constructor(private readonly log: Log) {}

  get isActive(): boolean {
    return performance.now() < this.until + AFTERMATH_MS;
  }

  record(api: string, throttleMs: number): void {
    const now = performance.now();
    const until = Math.max(this.until, now + throttleMs);
    this.seconds += (until - Math.max(this.until, now)) / 1000;
    this.until = until;
    if (now - this.loggedAt < REMINDER_MS) return;
    this.loggedAt = now;
    this.log.warn(
      { code: 'THROTTLED', throttleMs },
      `a broker's quota throttles ${api} requests; waiting ${throttleMs} ms`,
    );
  }
}
