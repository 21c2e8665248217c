// What one running pipeline has done, for the terminal, the metrics and the console.
import type { Log } from '../base/log';
import { describeFailure, type Counts, type TaskResult, type RecordFailure } from './task';

const MAX_FAILURES_KEPT = 20;
const MAX_FAILURES_LOGGED = 20;
const RATE_WINDOW_MS = 1000;
const LOG_WINDOW_MS = 10_000;

export class Stats {
  readonly counts: Counts = { read: 0, written: 0, filtered: 0, failed: 0 };
  /** The most recent bad records, latest first. */
  failures: (RecordFailure & { readonly time: number })[] = [];
  rebalances = 0;
  restarts = 0;
  private lastRateSample = { time: performance.now(), read: 0, rate: 0 };
  private logWindow = { start: 0, logged: 0 };

  /** `badRecordAction` is the log's verb for a bad record, such as "skipped". */
  constructor(
    private readonly log: Log,
    private readonly badRecordAction: string,
  ) {}

  /** The records read per second. It is measured again at most once a second. */
  rate(): number {
    const time = performance.now();
    const { read } = this.counts;
    const last = this.lastRateSample;
    if (time - last.time >= RATE_WINDOW_MS)
      this.lastRateSample = {
        time,
        read,
        rate: Math.round(((read - last.read) * 1000) / (time - last.time)),
      };
    return this.lastRateSample.rate;
  }

  count({ counts, failures }: Pick<TaskResult, 'counts' | 'failures'>): void {
    this.counts.read += counts.read;
    this.counts.written += counts.written;
    this.counts.filtered += counts.filtered;
    this.counts.failed += counts.failed;
    for (const failure of failures) this.report(failure);
  }

  keepFailure(failure: RecordFailure): void {
    this.failures = [{ ...failure, time: Date.now() }, ...this.failures].slice(0, MAX_FAILURES_KEPT);
  }

  private report(failure: RecordFailure): void {
    const { topic, partition, offset, code } = failure;
    const now = Date.now();
    this.keepFailure(failure);
    if (now - this.logWindow.start > LOG_WINDOW_MS) this.logWindow = { start: now, logged: 0 };
    if (++this.logWindow.logged > MAX_FAILURES_LOGGED) return;
    const details = { topic, partition, offset, code, failedSoFar: this.counts.failed };
    this.log.warn(details, `${this.badRecordAction} the record at ${describeFailure(failure)}`);
  }
}
