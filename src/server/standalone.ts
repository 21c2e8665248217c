// One pipeline with a pool of its own, as `tidemill run` has it.
import type { Log } from '../base/log';
import type { Pipeline } from '../pipeline/file/load';
import { Pool } from '../runner/pool';
import { Runner } from '../runner/runner';

export interface Standalone {
  readonly runner: Runner;
  /** Settles as the runner does, once all that it used is closed. */
  readonly finished: Promise<void>;
  stop(): Promise<void>;
}

export function runStandalone(pipeline: Pipeline, log: Log, untilEnd?: boolean): Standalone {
  const pool = new Pool(log, pipeline.threads);
  const runner = new Runner(pipeline, { pool, log, untilEnd });
  const finished = runner.finished.finally(() => pool.close());
  return {
    runner,
    finished,
    stop() {
      runner.stop().catch(() => {});
      return finished;
    },
  };
}
