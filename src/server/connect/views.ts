// Presents a pipeline as a connector in Connect's responses, with one task on each worker.
import { VERSION } from '../../base/package';
import type { Config } from '../cluster/configs';
import type { Worker } from '../cluster/worker';
import { failRequest } from '../http-error';
import { pipelineReports, type State } from '../reports';
import { masked } from './secrets';

export interface TaskStatus {
  readonly id: number;
  readonly state: State;
  readonly worker_id: string;
  readonly version: string;
  readonly trace?: string;
}

export interface Status {
  readonly name: string;
  readonly connector: Omit<TaskStatus, 'id'>;
  readonly tasks: TaskStatus[];
  readonly type: 'sink';
}

/** Fails the request with 404 if there is no such connector. */
export function storedConfig({ configs }: Worker, name: string): Config {
  return configs.stored.get(name)?.config ?? failRequest(404, `Connector ${name} not found`);
}

export function statusOf(worker: Worker, name: string): Status {
  storedConfig(worker, name);
  const target = worker.configs.stateOf(name);
  const reports = pipelineReports(name, worker.reports());
  // A stopped connector still lists a task until that worker has committed and stopped.
  const shown = target === 'STOPPED' ? reports.filter(({ state }) => state !== 'STOPPED') : reports;
  return {
    name,
    connector: { state: target, worker_id: reports[0].worker, version: VERSION },
    tasks: shown.map(({ state, worker, trace }, id) => ({
      id,
      state: state === 'STOPPED' ? 'UNASSIGNED' : state,
      worker_id: worker,
      version: VERSION,
      trace,
    })),
    type: 'sink',
  };
}

export function infoOf(
  worker: Worker,
  name: string,
): { name: string; config: Config; tasks: object[]; type: 'sink' } {
  const tasks = statusOf(worker, name).tasks.map(({ id }) => ({ connector: name, task: id }));
  return { name, config: masked(storedConfig(worker, name)), tasks, type: 'sink' };
}

export function taskOf(worker: Worker, name: string, id: string): TaskStatus {
  return (
    statusOf(worker, name).tasks.find((task) => String(task.id) === id) ??
    failRequest(404, `Task ${name}-${id} not found`)
  );
}
