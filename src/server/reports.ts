// The status of a worker's pipelines, as it is sent to the status topic and the console.
import { sum } from '../base/collections';
import { messageOf, TidemillError } from '../base/errors';
import { describeOutage } from '../base/lifetime';
import { nameOf } from '../kafka/partitions';
import type { Runner } from '../runner/runner';
import { describeFailure, type Counts } from '../runner/task';

/** The states that Kafka Connect gives to connectors and tasks. */
export const STATES = ['UNASSIGNED', 'RUNNING', 'PAUSED', 'STOPPED', 'RESTARTING', 'FAILED'] as const;
export type State = (typeof STATES)[number];

export interface WorkerReport {
  readonly id: string;
  readonly pipelines: readonly PipelineReport[];
}

export interface PipelineReport extends Counts {
  readonly name: string;
  readonly state: State;
  /** Why it failed. */
  readonly trace?: string;
  /** The outage or missing topic that holds it up. */
  readonly waitingFor?: string;
  readonly rate: number;
  readonly lag: number;
  /**
   * The part of `lag` that is in partitions with no owner, which every worker counts. Older workers leave
   * it out.
   */
  readonly unownedLag?: number;
  readonly topics: readonly string[];
  readonly partitions: readonly string[];
  readonly errors: readonly { readonly time: number; readonly code: string; readonly message: string }[];
}

const MAX_ERRORS = 5;
const MAX_MESSAGE_LENGTH = 1000;

export function idleReport(name: string, state: State, failure?: unknown): PipelineReport {
  const code = failure instanceof TidemillError ? `${failure.code}: ` : '';
  const trace =
    failure === undefined ? undefined : (code + messageOf(failure)).slice(0, 4 * MAX_MESSAGE_LENGTH);
  return {
    name,
    state,
    trace,
    read: 0,
    written: 0,
    filtered: 0,
    failed: 0,
    rate: 0,
    lag: 0,
    topics: [],
    partitions: [],
    errors: [],
  };
}

export function reportOf({
  pipeline,
  phase,
  failure,
  stats,
  progress,
  inputs,
  outages,
}: Runner): PipelineReport {
  const state =
    phase === 'failed'
      ? 'FAILED'
      : phase === 'starting'
        ? 'UNASSIGNED'
        : phase === 'stopped'
          ? 'STOPPED'
          : 'RUNNING';
  return {
    ...idleReport(pipeline.name, state, state === 'FAILED' ? failure : undefined),
    ...stats.counts,
    waitingFor:
      outages.map(describeOutage)[0] ?? inputs?.missing.map((topic) => `there is no topic ${topic}`)[0],
    rate: stats.rate(),
    lag: progress.lag,
    unownedLag: progress.unownedLag,
    topics: inputs?.names ?? [],
    partitions: [...progress.reading.values()]
      .sort((a, b) => a.topic.localeCompare(b.topic) || a.partition - b.partition)
      .map(nameOf),
    errors: stats.failures.slice(0, MAX_ERRORS).map((one) => ({
      time: one.time,
      code: one.code,
      message: describeFailure(one).slice(0, MAX_MESSAGE_LENGTH),
    })),
  };
}

/** The lag over all workers. Every worker reports the unassigned partitions, which are counted only once. */
export function totalLag(reports: readonly PipelineReport[]): number {
  const unowned = reports.map(({ unownedLag = 0 }) => unownedLag);
  return sum(reports.map(({ lag }) => lag)) - sum(unowned) + Math.max(0, ...unowned);
}

/** Each worker's report on one pipeline. */
export function pipelineReports(
  name: string,
  workers: readonly WorkerReport[],
): (PipelineReport & { readonly worker: string })[] {
  return workers.map(({ id, pipelines }) => ({
    ...(pipelines.find((report) => report.name === name) ?? idleReport(name, 'UNASSIGNED')),
    worker: id,
  }));
}
