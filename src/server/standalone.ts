// Runs one pipeline with its own thread pool, for `tidemill run` and the library's `start`.
import { createRequire } from 'node:module';
import { Lifetime } from '../base/lifetime';
import type { Log } from '../base/log';
import type { Pipeline } from '../config/load';
import { Pool } from '../runner/pool';
import { Runner } from '../runner/runner';
import type * as App from './app';
import type { Host } from './host';
import { reportOf } from './reports';

export interface Standalone {
  readonly runner: Runner;
  /** Settles as the runner does, after the pool and the HTTP server are closed. */
  readonly finished: Promise<void>;
  stop(): Promise<void>;
}

export function runStandalone(
  pipeline: Pipeline,
  log: Log,
  untilEnd?: boolean,
  pool = new Pool(log, pipeline.threads),
): Standalone {
  const lifetime = new Lifetime(log);
  for (const warning of pipeline.warnings) log.warn({ pipeline: pipeline.name }, warning);

  const runner = new Runner(pipeline, { pool, log, untilEnd, stallMs: pipeline.http?.stallMs });
  const host: Host = {
    pool,
    workerId: '',
    outages: [],
    get phase() {
      return runner.phase === 'starting' || runner.phase === 'running' ? runner.phase : 'stopping';
    },
    runners: () => [runner],
    pipeline: (name) => (name === pipeline.name ? pipeline : undefined),
    reports: () => [{ id: host.workerId, pipelines: [reportOf(runner)] }],
  };
  // The server's libraries are loaded only by a pipeline that sets `http`.
  const listening =
    pipeline.http && (createRequire(__filename)('./app') as typeof App).listen(host, pipeline.http, lifetime);
  listening?.catch((error) => runner.stop(error).catch(() => {}));

  const finished = runner.finished.finally(() => {
    lifetime.end();
    return pool.close();
  });
  return {
    runner,
    finished,
    stop() {
      runner.stop().catch(() => {});
      return finished;
    },
  };
}
