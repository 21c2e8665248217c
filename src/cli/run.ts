import { sum } from '../base/collections';

import { nameOf } from '../kafka/partitions';
import { loadPipeline } from '../pipeline/file/load';
import { readYamlFile } from '../pipeline/file/yaml-source';

import type { Runner } from '../runner/runner';
import { runStandalone } from '../server/standalone';
import { logFailure, openLog, stopOnSignals } from './logging';
import { counted, figure, progressBar, StatusLine } from './terminal';

const REDRAW_MS = 500;
const REPORT_MS = 30_000;

export async function run(file: string, { untilEnd }: { untilEnd?: boolean }): Promise<number> {
  const pipeline = loadPipeline(readYamlFile(file));
  const status = new StatusLine();
  const log = openLog(status);
  const { runner, finished, stop } = runStandalone(pipeline, log, untilEnd);
  const { counts } = runner.stats;
  stopOnSignals(log, stop);

  const started = performance.now();
  const report = (): void => {
    const rate = runner.stats.rate();
    const { lag } = runner.stats;
    if (StatusLine.isShown) status.show(statusOf(runner, rate));
    else if (rate > 0 || lag > 0) log.info({ pipeline: pipeline.name, ...counts, rate, lag }, 'progress');
  };
  const timer = setInterval(report, StatusLine.isShown ? REDRAW_MS : REPORT_MS);

  try {
    await finished;
    const seconds = Math.round(performance.now() - started) / 1000;
    const summary = `read ${counted(counts.read, 'record')}, wrote ${figure(counts.written)}, filtered ${figure(counts.filtered)}, failed ${figure(counts.failed)}`;
    log.info({ pipeline: pipeline.name, ...counts, seconds }, `stopped: ${summary}`);
    return 0;
  } catch (error) {
    return logFailure(log, error, { pipeline: pipeline.name, ...counts });
  } finally {
    clearInterval(timer);
    status.show('');
  }
}

function statusOf({ phase, stats, outages, ends }: Runner, rate: number): string {
  const { read, failed } = stats.counts;
  const figures = `${figure(rate)} records/s  read ${figure(read)}  lag ${figure(stats.lag)}  errors ${figure(failed)}`;
  if (outages.length > 0) return `${figures}  cannot ${outages[0].what}`;
  if (phase !== 'running' || !ends) return `${phase}  ${figures}`;
  const own = [...stats.partitions.values()];
  const total = sum(own.map((progress) => (ends.get(nameOf(progress))?.offset ?? 0) - progress.first));
  return `${progressBar(total > 0 ? sum(own.map(({ offset, first }) => offset - first)) / total : 0)}  ${figures}`;
}
