// Chooses how much to fetch for one task, from the sizes and times of recent tasks. Each task and request has
// a fixed cost, so large ones are cheaper. But a stop or a rebalance waits for a task, and a transaction must
// end in time, so a task must be quick to run and its output quick to produce.
import type { FetchSize } from '../kafka/fetch/fetcher';
import { MAX_BATCH_BYTES, MAX_OUTPUT_BYTES, type TaskResult } from './task';

/** Each partition's output should fit in one batch, since a second batch would wait for the first's acknowledgement. */
const PARTITION_BYTES = 0.94 * MAX_BATCH_BYTES;
const PARTITIONS_PER_TASK = 6;
const TASK_MS = 200;
export const SMALLEST_FETCH_BYTES = 2 ** 16;

const SMALLEST_OUTPUT_BYTES = 2 ** 14;

export class TaskSizes {
  /** It starts small, so that the first records do not wait for many more to pass through cold code. */
  private fetchBytes = SMALLEST_FETCH_BYTES;
  /** Two ratios to the bytes fetched: the larger of the uncompressed input and output, and the output as it is sent. */
  private uncompressedRatio = 4;
  private sentRatio = 1.5;

  /** `writableBytes` gives how many bytes the brokers can acknowledge in the time allowed for one task's output. */
  constructor(private readonly writableBytes: () => number = () => Infinity) {}

  /** Whether tasks must be smaller than usual, because the brokers acknowledge output slowly. */
  get isLimitedByOutput(): boolean {
    return this.writableFetchBytes < this.fetchBytes;
  }

  /**
   * The limit on a task's uncompressed output. The fetch size is no limit, since a fetch returns at least one
   * whole batch.
   */
  get maxOutputBytes(): number {
    return Math.min(
      MAX_OUTPUT_BYTES,
      Math.max(SMALLEST_OUTPUT_BYTES, 2 * this.writableFetchBytes * this.uncompressedRatio),
    );
  }

  nextFetch(): FetchSize {
    const bytes = Math.max(
      SMALLEST_FETCH_BYTES,
      Math.floor(Math.min(this.fetchBytes, this.writableFetchBytes)),
    );
    return { bytes, partitionBytes: Math.floor(PARTITION_BYTES / this.uncompressedRatio) };
  }

  /** Estimates the size of a task's output buffer. An estimate that is too low only costs a copy. */
  outputBufferBytes(fetchedBytes: number): number {
    return Math.min(MAX_OUTPUT_BYTES, Math.ceil(fetchedBytes * this.sentRatio * 1.1));
  }

  recordTask(
    fetchedBytes: number,
    sentBytes: number,
    { stop, bytesRead, bytesWritten, busyMs }: TaskResult,
  ): void {
    if (stop?.reason === 'full') return this.resize(this.fetchBytes / 2);
    if (stop || fetchedBytes < SMALLEST_FETCH_BYTES / 2) return;
    this.uncompressedRatio = Math.max(fetchedBytes, bytesRead, bytesWritten) / fetchedBytes;
    this.sentRatio = Math.max(0.1, sentBytes / fetchedBytes);
    this.resize(
      Math.min(
        (PARTITIONS_PER_TASK * PARTITION_BYTES) / this.uncompressedRatio,
        (fetchedBytes * TASK_MS) / busyMs,
      ),
    );
  }

  private get writableFetchBytes(): number {
    return this.writableBytes() / this.sentRatio;
  }

  private resize(bytes: number): void {
    this.fetchBytes = Math.max(SMALLEST_FETCH_BYTES, Math.floor(bytes));
  }
}
