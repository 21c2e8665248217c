// What the console shows of each pipeline, over all workers, with the last minutes of its rate and lag.
import { getOrAdd, sum } from '../../base/collections';
import type { Lifetime } from '../../base/lifetime';
import type { Pipeline } from '../../config/load';
import { writtenQuery } from '../../sql/steps';
import type { Host } from '../host';
import { pipelineReports, totalLag, type State } from '../reports';
import type { Overview, PipelineView, Point } from './browser/messages';

const SAMPLE_MS = 2000;
const SAMPLES_KEPT = 150;
/** A pipeline shows the first of these that it has on any worker. */
const STATE_PRIORITY: State[] = ['FAILED', 'RESTARTING', 'RUNNING', 'PAUSED', 'STOPPED', 'UNASSIGNED'];

export function overviewOf(host: Host, lifetime: Lifetime): () => Overview {
  let histories = new Map<string, Point[]>();

  function views(): PipelineView[] {
    const workers = host.reports();
    const names = new Set(workers.flatMap(({ pipelines }) => pipelines.map(({ name }) => name)));
    return [...names].sort().map((name) => {
      const reports = pipelineReports(name, workers);
      const pipeline = host.pipeline(name);
      const total = (key: 'rate' | 'read' | 'written' | 'filtered' | 'failed'): number =>
        sum(reports.map((report) => report[key]));
      return {
        name,
        state: STATE_PRIORITY.find((state) => reports.some((report) => report.state === state))!,
        inputs: !pipeline
          ? ''
          : Array.isArray(pipeline.input)
            ? pipeline.input.join(', ')
            : pipeline.input.pattern,
        outputs: pipeline?.logic.outputs.map(({ topic }) => topic).join(', ') ?? '',
        sql: startingSql(pipeline),
        rate: total('rate'),
        lag: totalLag(reports),
        read: total('read'),
        written: total('written'),
        filtered: total('filtered'),
        failed: total('failed'),
        history: getOrAdd(histories, name, () => []),
        workers: reports.map(({ worker, state, partitions, lag, trace, waitingFor }) => ({
          id: worker,
          state,
          partitions,
          lag,
          note: trace ?? waitingFor,
        })),
        errors: reports.flatMap(({ errors }) => errors).sort((a, b) => b.time - a.time),
      };
    });
  }

  const timer = setInterval(() => {
    const sampled = views().map(({ name, history, rate, lag }): [string, Point[]] => [
      name,
      [...history, { time: Date.now(), rate, lag }].slice(-SAMPLES_KEPT),
    ]);
    histories = new Map(sampled);
  }, SAMPLE_MS);
  lifetime.onEnd(() => clearInterval(timer));
  return () => ({ worker: host.workerId, pipelines: views() });
}

function startingSql(pipeline: Pipeline | undefined): string {
  const step = pipeline?.logic.outputs[0].steps[0];
  return (step && writtenQuery(step)) ?? 'SELECT *';
}
