// What the HTTP side sees of a process, under `run` and `serve` alike.
import type { Outage } from '../base/lifetime';
import type { Pipeline } from '../config/load';
import type { Pool } from '../runner/pool';
import type { Runner } from '../runner/runner';
import type { WorkerReport } from './reports';

export interface Host {
  readonly pool: Pool;
  /** Set once it listens. */
  workerId: string;
  readonly phase: 'starting' | 'running' | 'stopping';
  /** Its own, besides those of its pipelines. */
  readonly outages: readonly Outage[];
  runners(): Runner[];
  pipeline(name: string): Pipeline | undefined;
  /** Of every worker that it knows of, in the order of their ids. */
  reports(): WorkerReport[];
}
