// The threads, which all of a process's pipelines share, and the memory that they share with it.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { Piscina } from 'piscina';
import { SerialQueue } from '../base/async';
import { messageOf, TidemillError } from '../base/errors';
import type { Lifetime } from '../base/lifetime';
import type { Log } from '../base/log';
import { BufferPool } from '../base/buffer-pool';
import { nameOf } from '../kafka/partitions';
import { shareJson, type SharedJson } from './shared-json';
import type { JobSpec, TaskResult, Task } from './task';

/** Past this, the main thread is the bound for all but the heaviest steps. */
const MAX_DEFAULT_THREADS = 8;
const MAX_ATTEMPTS = 4;
/** Besides one on each thread: one that waits for a thread, and two on their way to the broker. */
const SPARE_FETCHES = 3;

export class Pool {
  readonly buffers = new BufferPool();
  /** Summed over all threads. */
  busySeconds = 0;
  crashes = 0;
  /** The fetches of all pipelines whose results are not yet acknowledged. */
  fetchesInFlight = 0;
  /** Hears how long each fetch took to be acknowledged. */
  onLatency?: (pipeline: string, seconds: number) => void;
  private readonly piscina: Piscina<Task, TaskResult>;
  private readonly redos = new SerialQueue();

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

  get hasRoom(): boolean {
    return this.fetchesInFlight < this.threads + SPARE_FETCHES;
  }

  get queued(): number {
    return this.piscina.queueSize;
  }

  /** A task whose thread dies is done again on another. */
  async run(task: Task, lifetime: Lifetime): Promise<TaskResult> {
    for (let attempt = 1; ; attempt++) {
      try {
        const outcome = await (attempt === 1 ? this.piscina.run(task) : this.redo(task));
        this.busySeconds += outcome.busyMs / 1000;
        return outcome;
      } catch (error) {
        lifetime.check();
        this.crashes++;
        const records = task.partitions
          .map((piece) => `${nameOf(piece)} from offset ${piece.from}`)
          .slice(0, 8)
          .join(', ');
        const problem = `a thread died on the records of ${records}`;
        if (attempt === MAX_ATTEMPTS)
          throw new TidemillError('THREAD_CRASHED', `${problem}, ${attempt} times over: ${messageOf(error)}`);
        lifetime.log.warn({ code: 'THREAD_CRASHED' }, `${problem}: ${messageOf(error)}; doing them again`);
      }
    }
  }

  /** Has the threads load what the job needs, while the main thread is still joining the group. */
  warmUp(job: SharedJson<JobSpec>): void {
    const nothing = new Uint8Array();
    const task = {
      job,
      schemas: shareJson([]),
      outputTopics: [],
      frame: nothing,
      partitions: [],
      space: nothing,
      maxOutputBytes: 0,
      now: 0,
    };
    for (let i = 0; i < this.threads; i++) this.piscina.run(task).catch(() => {});
  }

  close(): Promise<void> {
    return this.piscina.destroy();
  }

  /** One at a time, so that a task which kills threads does not keep taking its neighbour along. */
  private redo(task: Task): Promise<TaskResult> {
    return this.redos.addIsolated(() => this.piscina.run(task));
  }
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
