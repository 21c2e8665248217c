// Runs each fetch as a task in the pool, and passes the output to the producer. Threads finish in any order,
// but their output is delivered in the order fetched.
import { markHandled, Signal, SerialQueue } from '../base/async';
import { asBuffer } from '../base/buffer-pool';
import { sum } from '../base/collections';
import type { Lifetime } from '../base/lifetime';
import type { Pipeline } from '../config/load';
import type { Cluster } from '../kafka/cluster';
import { checkpointAt, type FetchSize, type FetchedPartition } from '../kafka/fetch/fetcher';
import type { Checkpoint } from '../kafka/partitions';
import type { OutgoingBatch } from '../kafka/producer';
import { readClock } from '../sql/context';
import type { AckRate } from './ack-rate';
import type { Delivery, ProbeWrite } from './delivery';
import type { Progress } from './health/progress';
import type { OutputTopics } from './outputs/output-topics';
import type { Pool } from './pool';
import type { SchemaResolver } from './schema-resolver';
import type { SharedJson } from './shared-json';
import type { Stats } from './stats';
import {
  RecordError,
  type JobSpec,
  type Probe,
  type TaskResult,
  type Task,
  type TaskPartition,
} from './task';
import { SMALLEST_FETCH_BYTES, TaskSizes } from './task-sizes';

export interface DispatcherContext {
  readonly pipeline: Pipeline;
  readonly cluster: Cluster;
  readonly pool: Pool;
  readonly job: SharedJson<JobSpec>;
  readonly schemas: SchemaResolver;
  readonly outputTopics: OutputTopics;
  readonly stats: Stats;
  readonly progress: Progress;
  readonly ackRate: AckRate;
}

interface FinishedTask {
  readonly task: Task;
  readonly result: TaskResult;
  readonly limitsVersion: number;
}

/**
 * One fetch is produced while the next is fetched. At the end of the log, more in flight would only make each
 * smaller.
 */
const MIN_FETCHES_IN_FLIGHT = 2;
/** The target time for producing one task's output. A short transaction timeout lowers it. */
const WRITE_MS = 1000;

export class OrderedDispatcher {
  private readonly deliveries = new SerialQueue();
  private readonly changed = new Signal();
  private lastWritten: Promise<unknown> = Promise.resolve();
  private inFlight = 0;
  private isBehind = true;
  private tasksInPool = 0;
  private writesInFlight = 0;
  private readonly sizes: TaskSizes;

  /** After `fetching` ends, records that were already fetched are still delivered, unless they need the registry. */
  constructor(
    private readonly context: DispatcherContext,
    private readonly delivery: Delivery,
    private readonly lifetime: Lifetime,
    private readonly fetching: Lifetime,
    private readonly onFailure: (error: unknown) => void,
  ) {
    const { ackRate, pipeline } = context;
    const writeMs = Math.min(WRITE_MS, pipeline.kafka.transactionTimeoutMs / 10);
    this.sizes = new TaskSizes(() => (ackRate.bytesPerSecond * writeMs) / 1000);
  }

  get waitingFor(): string {
    if (this.tasksInPool > 0) return 'the threads have not finished their records';
    return this.writesInFlight > 0
      ? 'the brokers have not acknowledged the output'
      : 'the brokers have not answered a fetch or a commit';
  }

  async waitForCapacity(): Promise<FetchSize> {
    const isOutputBackedUp = (): boolean => this.writesInFlight > 0 && this.sizes.isLimitedByOutput;
    await this.changed.until(
      () =>
        this.inFlight < MIN_FETCHES_IN_FLIGHT ||
        (this.isBehind && this.context.pool.hasCapacity && !isOutputBackedUp()),
    );
    return this.sizes.nextFetch();
  }

  add(frame: Buffer, fetched: readonly FetchedPartition[]): void {
    const { cluster, progress, pool, pipeline } = this.context;
    const partitions = fetched.map((partition) => ({
      ...partition,
      partitionCount: cluster.partitionCount(partition.topic),
    }));
    const fetchedAt = performance.now();
    progress.updateEndOffsets(
      partitions.map(({ topic, partition, endOffset }) => ({ topic, partition, offset: endOffset })),
    );
    this.inFlight++;
    pool.fetchesInFlight++;
    this.isBehind =
      frame.length > SMALLEST_FETCH_BYTES || partitions.some(({ to, endOffset }) => to < endOffset);
    const first = markHandled(this.runTask(frame, partitions));
    this.deliveries
      .add(() => this.deliver(first, fetchedAt))
      .then(({ written }) => written)
      .finally(() => pool.fetchesInFlight--)
      .then(() => {
        pool.onLatency?.(pipeline.name, (performance.now() - fetchedAt) / 1000);
        this.inFlight--;
        this.changed.notify();
      }, this.onFailure);
  }

  /** Queues these checkpoints for commit with no output, behind all earlier fetches. */
  async skipTo(reached: readonly Checkpoint[]): Promise<void> {
    await this.deliveries.add(() => {
      this.lastWritten = markHandled(this.delivery.write({ batches: [], reached }));
    });
    await this.lastWritten;
  }

  /**
   * Resolves when the output of all fetches so far is acknowledged. After a failure, it waits for the earlier
   * output, and rejects.
   */
  async drained(): Promise<void> {
    await this.deliveries.finished().finally(() => this.lastWritten);
  }

  private async runTask(frame: Buffer, partitions: readonly TaskPartition[]): Promise<FinishedTask> {
    const { pool, job, schemas, outputTopics } = this.context;
    const buffer = pool.buffers.take(this.sizes.outputBufferBytes(bytesIn(partitions)));
    const task = {
      job,
      schemas: schemas.shared,
      outputTopics: outputTopics.current(),
      frame,
      partitions,
      outputMemory: Buffer.from(buffer.buffer),
      maxOutputBytes: this.sizes.maxOutputBytes,
      now: readClock(),
    };
    const limitsVersion = outputTopics.version;
    this.tasksInPool++;
    const result = await this.lifetime.race(pool.run(task, this.lifetime)).finally(() => this.tasksInPool--);
    return { task, result, limitsVersion };
  }

  /**
   * Writes a task's output. If the thread stopped early, the rest of the fetch is run and written before any
   * later one.
   */
  private async deliver(
    first: Promise<FinishedTask>,
    fetchedAt: number,
  ): Promise<{ written: Promise<unknown> }> {
    const { pool, schemas } = this.context;
    for (let finished = await first; ;) {
      const { task, result } = finished;
      const { partitions } = task;
      const { stop } = result;
      const frame = asBuffer(task.frame);
      const isCurrent = !result.brokeLimits || (await this.usedCurrentLimits(finished, fetchedAt));
      const written = isCurrent && (this.lastWritten = markHandled(this.write(task, result)));
      if (!written || (result.probe && !(await written))) {
        pool.buffers.release(task.outputMemory);
        finished = await this.runTask(frame, partitions);
        continue;
      }
      if (!stop) {
        pool.buffers.release(frame);
        return { written };
      }
      const partition = partitions[stop.partitionIndex];
      if (stop.reason === 'failed') throw new RecordError(stop.failure);
      if (stop.reason === 'unknown-schema')
        await this.fetching.race(schemas.ensure(partition.topic, stop.schemaId));
      if (stop.reason === 'unknown-key')
        await this.fetching.race(schemas.ensureKey(partition.topic, stop.schemaId));
      await written;
      finished = await this.runTask(frame, [
        { ...partition, from: stop.offset },
        ...partitions.slice(stop.partitionIndex + 1),
      ]);
    }
  }

  /** An operator may have raised a limit, so a record counts as bad only by settings that were read after its fetch. */
  private async usedCurrentLimits({ limitsVersion }: FinishedTask, fetchedAt: number): Promise<boolean> {
    const { outputTopics } = this.context;
    await outputTopics.refreshSince(fetchedAt, this.lifetime);
    return outputTopics.version === limitsVersion;
  }

  /** Returns false, with nothing written, if the broker refused the record that was sent as a probe. */
  private async write(
    { partitions, outputTopics, outputMemory }: Task,
    result: TaskResult,
  ): Promise<boolean> {
    const { pool, stats, ackRate } = this.context;
    const { stop, counts, failures } = result;
    const done = stop
      ? [...partitions.slice(0, stop.partitionIndex), { ...partitions[stop.partitionIndex], to: stop.offset }]
      : partitions;
    const reached = done.map((partition) => checkpointAt(partition, partition.to));
    const allBatches = result.batches.map(({ topicIndex, partition, bytes }) => ({
      topicIndex,
      topic: outputTopics[topicIndex].topic,
      partition,
      records: asBuffer(bytes instanceof Uint8Array ? bytes : outputMemory.subarray(...bytes)),
    }));
    const bytes = sum(allBatches.map(({ records }) => records.length));
    this.sizes.recordTask(bytesIn(partitions), bytes, result);
    this.context.outputTopics.checkRetention(allBatches);

    const probe = result.probe && this.probeOf(result.probe, allBatches);
    const batches = probe ? allBatches.filter((batch) => !probe.batches.includes(batch)) : allBatches;
    const sentAt = performance.now();
    const onVisible = (): void => stats.count({ counts, failures });
    this.writesInFlight++;
    const isWritten = await this.delivery.write({ batches, reached, onVisible }, probe);
    this.writesInFlight--;
    if (!isWritten) return false;
    if (bytes > 0) ackRate.record(bytes, sentAt);
    pool.buffers.release(outputMemory);
    return true;
  }

  private probeOf(
    { record, topicIndexes, ruleTopicIndexes }: Probe,
    allBatches: readonly (OutgoingBatch & { readonly topicIndex: number })[],
  ): ProbeWrite {
    const batches = allBatches.filter(({ topicIndex }) => topicIndexes.includes(topicIndex));
    return {
      batches,
      onResult: (index, refusal) => {
        const { topic, topicIndex, records } = batches[index];
        const limits = this.context.outputTopics.limitsOf(topic);
        if (refusal) limits?.probeRefused(record, refusal);
        else limits?.probeAccepted(records.length, ruleTopicIndexes.includes(topicIndex));
      },
    };
  }
}

function bytesIn(partitions: readonly FetchedPartition[]): number {
  return sum(partitions.map(({ start, end }) => end - start));
}
