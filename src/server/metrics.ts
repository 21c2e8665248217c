// Prometheus metrics. All but the latency are read at each scrape, so they add no cost per record.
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
  const processMetric = (name: string, help: string, read: () => number): void =>
    define(name, help, [], () => [[{}, read()]]);
  const pipelineMetric = (name: string, help: string, read: (runner: Runner) => number): void =>
    define(name, help, ['pipeline'], () =>
      host.runners().map((runner) => [{ pipeline: runner.pipeline.name }, read(runner)]),
    );

  pipelineMetric(
    'tidemill_records_in_total',
    'Input records that are done with.',
    ({ stats }) => stats.counts.read,
  );
  pipelineMetric(
    'tidemill_records_out_total',
    'Records written, over all outputs.',
    ({ stats }) => stats.counts.written,
  );
  pipelineMetric(
    'tidemill_records_filtered_total',
    'Records that no output kept.',
    ({ stats }) => stats.counts.filtered,
  );
  pipelineMetric(
    'tidemill_records_failed_total',
    'Records skipped or dead-lettered.',
    ({ stats }) => stats.counts.failed,
  );
  pipelineMetric(
    'tidemill_rebalances_total',
    "Rebalances of the pipeline's group.",
    ({ stats }) => stats.rebalances,
  );
  pipelineMetric(
    'tidemill_rewinds_total',
    'Returns to the committed offsets.',
    ({ stats }) => stats.restarts,
  );
  pipelineMetric(
    'tidemill_stalled_seconds',
    'Time for which a commit has been overdue, with records waiting.',
    ({ progress }) => progress.stalledMs / 1000,
  );
  pipelineMetric(
    'tidemill_last_commit_age_seconds',
    'Time since this worker last committed offsets, or else since the pipeline started.',
    ({ progress }) => (Date.now() - progress.committedAt) / 1000,
  );
  pipelineMetric(
    'tidemill_unowned_partitions',
    'Input partitions that no member of the group owns.',
    ({ progress }) => progress.unowned.length,
  );
  pipelineMetric(
    'tidemill_blocked_records',
    "Records in this worker's partitions that an open transaction of their producer holds back.",
    ({ progress }) => sum(progress.blocked.map(({ records }) => records)),
  );
  pipelineMetric(
    'tidemill_throttled_seconds_total',
    "Time for which the brokers' quotas have held requests back.",
    ({ throttling }) => throttling?.seconds ?? 0,
  );
  pipelineMetric(
    'tidemill_data_losses_total',
    'Times that an input was found deleted, made anew, or without records that it had.',
    ({ dataLoss }) => dataLoss.count,
  );
  pipelineMetric(
    'tidemill_missing_inputs',
    'Input topics that the pipeline names, and that do not exist.',
    ({ inputs }) => inputs?.missing.length ?? 0,
  );
  pipelineMetric(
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
  processMetric('tidemill_pool_threads', 'Threads in the pool.', () => pool.threads);
  processMetric(
    'tidemill_pool_busy_seconds_total',
    'Time that the threads have worked, summed.',
    () => pool.busySeconds,
  );
  processMetric('tidemill_pool_queued_tasks', 'Tasks that wait for a thread.', () => pool.queued);
  processMetric('tidemill_pool_crashes_total', 'Tasks whose thread died.', () => pool.crashes);
  // prom-client's default metrics are not used, since they sample the event loop a hundred times a second.
  processMetric('process_resident_memory_bytes', 'Resident memory.', () => process.memoryUsage.rss());
  processMetric(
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
