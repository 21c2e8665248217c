import { sum } from '../base/collections';
import type { Log } from '../base/log';
import type { Runner } from '../runner/runner';
import { StatusLine } from './status-line';
import { figure, progressBar } from './terminal';

const REDRAW_MS = 500;
const REPORT_MS = 30_000;

/**
 * Reports progress in the status line on a terminal, and in the log otherwise. Returns a function that
 * stops it.
 */
export function showProgress(runner: Runner, status: StatusLine, log: Log): () => void {
  const report = (): void => {
    const rate = runner.stats.rate();
    const { counts } = runner.stats;
    const { lag } = runner.progress;
    if (StatusLine.isShown) status.show(statusOf(runner, rate));
    else if (rate > 0 || lag > 0)
      log.info({ pipeline: runner.pipeline.name, ...counts, rate, lag }, 'progress');
  };
  const timer = setInterval(report, StatusLine.isShown ? REDRAW_MS : REPORT_MS);
  return () => {
    clearInterval(timer);
    status.show('');
  };
}

function statusOf({ phase, stats, progress, outages, ends }: Runner, rate: number): string {
  const { read, failed } = stats.counts;
  const figures = `${figure(rate)} records/s  read ${figure(read)}  lag ${figure(progress.lag)}  errors ${figure(failed)}`;
  if (outages.length > 0) return `${figures}  cannot ${outages[0].operation}`;
  if (phase !== 'running' || !ends) return `${phase}  ${figures}`;
  const assigned = [...progress.reading.values()];
  const total = sum(assigned.map((partition) => ends.of(partition) - partition.first));
  return `${progressBar(total > 0 ? sum(assigned.map(({ acknowledged, first }) => acknowledged - first)) / total : 0)}  ${figures}`;
}
