// Prometheus metrics. All but the latency are read at each scrape, so they cost a record nothing.
import { Hono } from 'hono';
import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { sum } from '../base/collections';
import { lagOf } from '../runner/health/progress';
import type { Runner } from '../runner/runner';
import type { Host } from './host';
import { STATES } from './reports';

type Sample = [labels: Record<string, string | number>, value: number];

const LATENCY_BUCKETS = [0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60];

export function metricRoutes(host: Host): Hono {
  const registry = new Registry();
  const { pool } = host;

  function define(name: string, help: string, labelNames: string[], read: () => Sample[]): void {
    function collect(this: Counter | Gauge): void {
      this.reset();
      for (const [labels, value] of read()) this.inc(labels, value);
    }
    const options = { name, help, labelNames, collect, registers: [] };
    registry.registerMetric(name.endsWith('_total') ? new Counter(options) : new Gauge(options));
  }
  const ofProcess = (name: string, help: string, read: () => number): void =>
    define(name, help, [], () => [[{}, read()]]);
  const ofPipeline = (name: string, help: string, read: (runner: Runner) => number): void =>
    define(name, help, ['pipeline'], () =>
      host.runners().map((runner) => [{ pipeline: runner.pipeline.name }, read(runner)]),
    );

  ofPipeline(
    'tidemill_records_in_total',
    'Input records that are done with.',
    ({ stats }) => stats.counts.read,
  );
  ofPipeline(
    'tidemill_records_out_total',
    'Records written, over all outputs.',
    ({ stats }) => stats.counts.written,
  );
  ofPipeline(
    'tidemill_records_filtered_total',
    'Records that no output kept.',
    ({ stats }) => stats.counts.filtered,
  );
  ofPipeline(
    'tidemill_records_failed_total',
    'Records skipped or dead-lettered.',
    ({ stats }) => stats.counts.failed,
  );
  ofPipeline(
    'tidemill_rebalances_total',
    "Rebalances of the pipeline's group.",
    ({ stats }) => stats.rebalances,
  );
  ofPipeline('tidemill_rewinds_total', 'Returns to the committed offsets.', ({ stats }) => stats.restarts);
  ofPipeline(
    'tidemill_stalled_seconds',
    'Time for which a commit has been overdue, with records waiting.',
    ({ progress }) => progress.stalledMs / 1000,
  );
  ofPipeline(
    'tidemill_last_commit_age_seconds',
    'Time since this worker last committed offsets, or else since the pipeline started.',
    ({ progress }) => (Date.now() - progress.committedAt) / 1000,
  );
  ofPipeline(
    'tidemill_unowned_partitions',
    'Input partitions that no member of the group owns.',
    ({ progress }) => progress.unowned.length,
  );
  ofPipeline(
    'tidemill_blocked_records',
    "Records in this worker's partitions that an open transaction of their producer holds back.",
    ({ progress }) => sum(progress.blocked.map(({ records }) => records)),
  );
  ofPipeline(
    'tidemill_throttled_seconds_total',
    "Time for which the brokers' quotas have held requests back.",
    ({ throttling }) => throttling?.seconds ?? 0,
  );
  ofPipeline(
    'tidemill_data_losses_total',
    'Times that an input was found deleted, made anew, or without records that it had.',
    ({ dataLoss }) => dataLoss.count,
  );
  ofPipeline(
    'tidemill_missing_inputs',
    'Input topics that the pipeline names, and that do not exist.',
    ({ inputs }) => inputs?.missing.length ?? 0,
  );
  ofPipeline(
    'tidemill_outages',
    'Faults of Kafka or the registry being waited out.',
    ({ outages }) => outages.length,
  );
  define(
    'tidemill_lag_records',
    'Offsets past the committed ones, in the partitions of this worker and those with no owner.',
    ['pipeline', 'topic', 'partition'],
    () =>
      host
        .runners()
        .flatMap(({ pipeline, progress }) =>
          [...progress.own, ...progress.unowned].map((own): Sample => [
            { pipeline: pipeline.name, topic: own.topic, partition: own.partition },
            lagOf(own),
          ]),
        ),
  );
  define(
    'tidemill_pipeline_state',
    "1 for the pipeline's state on this worker, and 0 for the others.",
    ['pipeline', 'state'],
    () => {
      const own = host.reports().find(({ id }) => id === host.workerId)?.pipelines ?? [];
      return own.flatMap((report) =>
        STATES.map((state): Sample => [{ pipeline: report.name, state }, Number(state === report.state)]),
      );
    },
  );
  ofProcess('tidemill_pool_threads', 'Threads in the pool.', () => pool.threads);
  ofProcess(
    'tidemill_pool_busy_seconds_total',
    'Time that the threads have worked, summed.',
    () => pool.busySeconds,
  );
  ofProcess('tidemill_pool_queued_tasks', 'Tasks that wait for a thread.', () => pool.queued);
  ofProcess('tidemill_pool_crashes_total', 'Tasks whose thread died.', () => pool.crashes);
  // prom-client's own set of these samples the event loop a hundred times a second.
  ofProcess('process_resident_memory_bytes', 'Resident memory.', () => process.memoryUsage.rss());
  ofProcess(
    'process_cpu_seconds_total',
    'CPU time of all threads.',
    () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6,
  );

  const latency = new Histogram({
    name: 'tidemill_batch_latency_seconds',
    help: 'Time from a fetch to the acknowledgement of its results.',
    labelNames: ['pipeline'],
    buckets: LATENCY_BUCKETS,
    registers: [registry],
  });
  pool.onLatency = (pipeline, seconds): void => latency.observe({ pipeline }, seconds);

  return new Hono().get('/metrics', async (c) =>
    c.text(await registry.metrics(), 200, { 'content-type': registry.contentType }),
  );
}
