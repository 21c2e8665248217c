// How much to fetch for one task, judged by what the last ones came to. Each task and each request has a
// fixed cost, so large is cheap; but a task must stay short, since a stop or a rebalance waits for it.
// For the same reason, and so that a transaction ends in time, its output must be soon written.
import type { FetchSize } from '../kafka/fetch/fetcher';
import { MAX_BATCH_BYTES, MAX_OUTPUT_BYTES, type TaskResult } from './task';

/** A partition's share should come to one batch: a second would wait out the round trip of the first. */
const SHARE_BYTES = 0.94 * MAX_BATCH_BYTES;
const SHARES_PER_TASK = 6;
const TASK_MS = 200;
export const SMALLEST_FETCH_BYTES = 2 ** 16;

const SMALLEST_OUTPUT_BYTES = 2 ** 14;

export class TaskSizes {
  /** It starts small, so that the first records do not wait for many more to pass through cold code. */
  private fetchBytes = SMALLEST_FETCH_BYTES;
  /** For each byte fetched: the larger of input and output when uncompressed, and the output as it is sent. */
  private expansion = 4;
  private growth = 1.5;

  /** `writableBytes` gives how much the brokers acknowledge in the time that a task's output may take. */
  constructor(private readonly writableBytes: () => number = () => Infinity) {}

  /** Whether the brokers take the output more slowly than tasks of the usual size would bring it. */
  get isLimitedByOutput(): boolean {
    return this.writableFetchBytes < this.fetchBytes;
  }

  /** Uncompressed. A fetch brings at least one batch, however large, so its size alone is no bound. */
  get maxOutputBytes(): number {
    return Math.min(
      MAX_OUTPUT_BYTES,
      Math.max(SMALLEST_OUTPUT_BYTES, 2 * this.writableFetchBytes * this.expansion),
    );
  }

  nextFetch(): FetchSize {
    const bytes = Math.max(
      SMALLEST_FETCH_BYTES,
      Math.floor(Math.min(this.fetchBytes, this.writableFetchBytes)),
    );
    return { bytes, partitionBytes: Math.floor(SHARE_BYTES / this.expansion) };
  }

  /** Too little costs a copy and nothing else. */
  spaceFor(fetchedBytes: number): number {
    return Math.min(MAX_OUTPUT_BYTES, Math.ceil(fetchedBytes * this.growth * 1.1));
  }

  learn(
    fetchedBytes: number,
    sentBytes: number,
    { stop, bytesRead, bytesWritten, busyMs }: TaskResult,
  ): void {
    if (stop?.reason === 'full') return this.resize(this.fetchBytes / 2);
    if (stop || fetchedBytes < SMALLEST_FETCH_BYTES / 2) return;
    this.expansion = Math.max(fetchedBytes, bytesRead, bytesWritten) / fetchedBytes;
    this.growth = Math.max(0.1, sentBytes / fetchedBytes);
    this.resize(
      Math.min((SHARES_PER_TASK * SHARE_BYTES) / this.expansion, (fetchedBytes * TASK_MS) / busyMs),
    );
  }

  private get writableFetchBytes(): number {
    return this.writableBytes() / this.growth;
  }

  private resize(bytes: number): void {
    this.fetchBytes = Math.max(SMALLEST_FETCH_BYTES, Math.floor(bytes));
  }
}
