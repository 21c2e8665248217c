import type { Log } from '../base/log';

const REMINDER_MS = 60_000;
const LONG_PAUSE_MS = 10_000;
/** A client that is over its quota sends briefly between two pauses, and still counts as throttled then. */
const ACTIVE_AFTER_PAUSE_MS = 2000;

/** How much the brokers' quotas have held this client back. */
export class Throttling {
  /** The total length of all pauses, including the rest of the current one. */
  private totalMs = 0;
  private loggedMs = 0;
  private until = -Infinity;
  private loggedAt = -Infinity;

  constructor(private readonly log: Log) {}

  /** The time spent in pauses so far. Pauses that overlap count once. */
  get seconds(): number {
    return (this.totalMs - Math.max(0, this.until - performance.now())) / 1000;
  }

  get isActive(): boolean {
    return performance.now() < this.until + ACTIVE_AFTER_PAUSE_MS;
  }

  record(api: string, throttleMs: number): void {
    const now = performance.now();
    const until = Math.max(this.until, now + throttleMs);
    this.totalMs += until - Math.max(this.until, now);
    this.until = until;
    const isMuchLonger = throttleMs > Math.max(LONG_PAUSE_MS, 2 * this.loggedMs);
    if (now - this.loggedAt < REMINDER_MS && !isMuchLonger) return;
    this.loggedMs = throttleMs;
    this.loggedAt = now;
    this.log.warn(
      { code: 'THROTTLED', throttleMs },
      `a broker's quota throttles ${api} requests; waiting ${throttleMs} ms`,
    );
  }
}
