// The process that hosts the pipelines, as the HTTP routes see it. Both `run` and `serve` provide one.
import type { Outage } from '../base/lifetime';
import type { Pipeline } from '../config/load';
import type { Pool } from '../runner/pool';
import type { Runner } from '../runner/runner';
import type { WorkerReport } from './reports';

export interface Host {
  readonly pool: Pool;
  /** The host name and port. It is set once the server listens. */
  workerId: string;
  readonly phase: 'starting' | 'running' | 'stopping';
  /** The outages of the process itself. Each pipeline's are on its runner. */
  readonly outages: readonly Outage[];
  runners(): Runner[];
  pipeline(name: string): Pipeline | undefined;
  /** The status of every known worker, this one included, sorted by id. */
  reports(): WorkerReport[];
}
