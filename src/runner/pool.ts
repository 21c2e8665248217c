// The worker threads and their shared memory. All of a process's pipelines use one pool.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { Piscina } from 'piscina';
import { SerialQueue } from '../base/async';
import { BufferPool } from '../base/buffer-pool';
import { messageOf, TidemillError, UsageError } from '../base/errors';
import type { Lifetime } from '../base/lifetime';
import type { Log } from '../base/log';
import { nameOf } from '../kafka/partitions';
import { shareJson, type SharedJson } from './shared-json';
import type { JobSpec, Task, TaskResult, ThrownInThread } from './task';

/** With more threads than this, the main thread is the bottleneck for all but the heaviest steps. */
const MAX_DEFAULT_THREADS = 8;
const MAX_ATTEMPTS = 4;
const MAX_PARTITIONS_NAMED = 8;
/** The fetches allowed besides one for each thread: one that waits for a thread, and two that are being produced. */
const SPARE_FETCHES = 3;

export class Pool {
  readonly buffers = new BufferPool();
  /** The busy time, summed over all threads. */
  busySeconds = 0;
  crashes = 0;
  /** The fetches of all pipelines whose results are not yet acknowledged. */
  fetchesInFlight = 0;
  /** Called with the time from each fetch to the acknowledgement of its output. */
  onLatency?: (pipeline: string, seconds: number) => void;
  private readonly piscina: Piscina<Task, TaskResult | ThrownInThread>;
  private readonly retries = new SerialQueue();

  constructor(
    log: Log,
    readonly threads = Math.min(MAX_DEFAULT_THREADS, availableCores()),
  ) {
    this.piscina = new Piscina({
      filename: join(__dirname, '../../workers/transform.js'),
      name: 'transform',
      minThreads: threads,
      maxThreads: threads,
      idleTimeout: Infinity,
      // A thread finds its next task waiting, without a round trip to the main thread.
      concurrentTasksPerWorker: 2,
      atomics: 'disabled',
      recordTiming: false,
      resourceLimits: { maxYoungGenerationSizeMb: 12 },
    });
    this.piscina.on('error', (error) =>
      log.warn({}, `a thread failed, and is replaced: ${messageOf(error)}`),
    );
  }

  get hasCapacity(): boolean {
    return this.fetchesInFlight < this.threads + SPARE_FETCHES;
  }

  get queued(): number {
    return this.piscina.queueSize;
  }

  /** A task whose thread dies is retried on another. A task that throws is not, since it would throw again. */
  async run(task: Task, lifetime: Lifetime): Promise<TaskResult> {
    const result = await this.runUntilNoCrash(task, lifetime);
    if ('thrown' in result) throw rethrown(result, task);
    this.busySeconds += result.busyMs / 1000;
    return result;
  }

  /** Has the threads load what the job needs, while the main thread is still joining the group. */
  warmUp(job: SharedJson<JobSpec>): void {
    const nothing = new Uint8Array();
    const task = {
      job,
      schemas: shareJson({ values: [], keys: [] }),
      outputTopics: [],
      frame: nothing,
      partitions: [],
      outputMemory: nothing,
      maxOutputBytes: 0,
      now: 0,
    };
    for (let i = 0; i < this.threads; i++) this.piscina.run(task).catch(() => {});
  }

  close(): Promise<void> {
    return this.piscina.destroy();
  }

  private async runUntilNoCrash(task: Task, lifetime: Lifetime): Promise<TaskResult | ThrownInThread> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await (attempt === 1 ? this.piscina.run(task) : this.retry(task));
      } catch (error) {
        lifetime.throwIfEnded();
        this.crashes++;
        const problem = `a thread died on ${describeRecords(task)}`;
        if (attempt === MAX_ATTEMPTS)
          throw new TidemillError('THREAD_CRASHED', `${problem}, ${attempt} times over: ${messageOf(error)}`);
        lifetime.log.warn({ code: 'THREAD_CRASHED' }, `${problem}: ${messageOf(error)}; doing them again`);
      }
    }
  }

  /** Retries run one at a time, so that a task which kills its thread does not keep failing another task with it. */
  private retry(task: Task): Promise<TaskResult | ThrownInThread> {
    return this.retries.addIsolated(() => this.piscina.run(task));
  }
}

function describeRecords({ partitions }: Task): string {
  const starts = partitions
    .slice(0, MAX_PARTITIONS_NAMED)
    .map((one) => `${nameOf(one)} from offset ${one.from}`);
  return `the records of ${starts.join(', ')}`;
}

/** An error of Tidemill's own keeps its code and message. Any other is a bug, so its stack is shown. */
function rethrown({ thrown }: ThrownInThread, task: Task): TidemillError {
  const { code, isUsageError, message, stack } = thrown;
  if (code) return isUsageError ? new UsageError(code, message) : new TidemillError(code, message);
  return new TidemillError(
    'INTERNAL_ERROR',
    `a thread threw on ${describeRecords(task)}: ${stack ?? message}`,
  );
}

/** Node 20 does not count a container's CPU limit. */
function availableCores(): number {
  try {
    const [quota, period] = readFileSync('/sys/fs/cgroup/cpu.max', 'utf8').split(' ').map(Number);
    return Math.min(availableParallelism(), Math.ceil(quota / period) || Infinity);
  } catch {
    return availableParallelism();
  }
}
