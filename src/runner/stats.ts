// What one running pipeline has done, for the terminal, the metrics and the console.
import { sum } from '../base/collections';
import type { Log } from '../base/log';
import type { Piece } from '../kafka/fetcher';
import { nameOf, type Position, type TopicPartition } from '../kafka/partitions';
import { describeFailure, type Counts, type Outcome, type RecordFailure } from './task';

export interface PartitionProgress extends TopicPartition {
  /** Where this copy took over. */
  readonly first: number;
  /** All before it is acknowledged. */
  offset: number;
  end: number;
}

const MAX_FAILURES_KEPT = 20;
const MAX_FAILURES_LOGGED = 20;
const RATE_WINDOW_MS = 1000;
const LOG_WINDOW_MS = 10_000;

export class Stats {
  readonly counts: Counts = { read: 0, written: 0, filtered: 0, failed: 0 };
  readonly partitions = new Map<string, PartitionProgress>();
  /** The latest first. */
  failures: (RecordFailure & { readonly time: number })[] = [];
  rebalances = 0;
  restarts = 0;
  private measured = { time: performance.now(), read: 0, rate: 0 };
  private movedAt = Date.now();
  private window = { start: 0, logged: 0 };

  /** `fate` says what becomes of a bad record. */
  constructor(
    private readonly log: Log,
    private readonly fate: string,
  ) {}

  /** In records, over this copy's partitions. */
  get lag(): number {
    return sum(Array.from(this.partitions.values(), lagOf));
  }

  /** For how long there have been records to do, and none was done. */
  get stalledMs(): number {
    return this.lag > 0 ? Date.now() - this.movedAt : 0;
  }

  /** Records a second, since a call that was at least a second ago. */
  rate(): number {
    const [time, { read }, last] = [performance.now(), this.counts, this.measured];
    if (time - last.time >= RATE_WINDOW_MS)
      this.measured = { time, read, rate: Math.round(((read - last.read) * 1000) / (time - last.time)) };
    return this.measured.rate;
  }

  assigned({ topic, partition, offset }: Position): void {
    const name = nameOf({ topic, partition });
    const { first = offset, end = offset } = this.partitions.get(name) ?? {};
    this.partitions.set(name, { topic, partition, first, offset, end });
  }

  released(partitions: readonly TopicPartition[]): void {
    for (const place of partitions) this.partitions.delete(nameOf(place));
  }

  sawEnds(ends: readonly Position[]): void {
    if (this.lag === 0) this.movedAt = Date.now();
    for (const end of ends) {
      const progress = this.partitions.get(nameOf(end));
      if (progress) progress.end = Math.max(progress.end, end.offset);
    }
  }

  fetched(pieces: readonly Piece[]): void {
    this.sawEnds(pieces.map(({ topic, partition, endOffset }) => ({ topic, partition, offset: endOffset })));
  }

  reached(positions: readonly Position[]): void {
    for (const position of positions) {
      const progress = this.partitions.get(nameOf(position));
      if (!progress || position.offset <= progress.offset) continue;
      progress.offset = position.offset;
      this.movedAt = Date.now();
    }
  }

  count({ counts, failures }: Outcome): void {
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
    if (now - this.window.start > LOG_WINDOW_MS) this.window = { start: now, logged: 0 };
    if (++this.window.logged > MAX_FAILURES_LOGGED) return;
    const details = { topic, partition, offset, code, failedSoFar: this.counts.failed };
    this.log.warn(details, `${this.fate} the record at ${describeFailure(failure)}`);
  }
}

export function lagOf({ offset, end }: PartitionProgress): number {
  return Math.max(0, end - offset);
}
