import { sum } from '../base/collections';
import { messageOf, TidemillError, UsageError } from '../base/errors';
import { nameOf } from '../kafka/partitions';
import { loadPipeline } from '../pipeline/file/load';
import { readYamlFile } from '../pipeline/file/yaml-source';
import { RecordError } from '../runner/rounds';
import type { Runner } from '../runner/runner';
import { runStandalone } from '../server/standalone';
import { openLog, stopOnSignals } from './logging';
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
  let last = { time: started, read: 0 };
  const report = (): void => {
    const time = performance.now();
    const rate = ((counts.read - last.read) * 1000) / (time - last.time);
    last = { time, read: counts.read };
    const { lag } = runner.stats;
    if (StatusLine.isShown) status.show(statusOf(runner, rate));
    else if (rate > 0 || lag > 0)
      log.info({ pipeline: pipeline.name, ...counts, rate: Math.round(rate), lag }, 'progress');
  };
  const timer = setInterval(report, StatusLine.isShown ? REDRAW_MS : REPORT_MS);

  try {
    await finished;
    const seconds = Math.round(performance.now() - started) / 1000;
    const summary = `read ${counted(counts.read, 'record')}, wrote ${figure(counts.written)}, filtered ${figure(counts.filtered)}, failed ${figure(counts.failed)}`;
    log.info({ pipeline: pipeline.name, ...counts, seconds }, `stopped: ${summary}`);
    return 0;
  } catch (error) {
    if (error instanceof UsageError || !(error instanceof TidemillError)) throw error;
    const { topic, partition, offset } =
      error instanceof RecordError ? error.record : ({} as Partial<RecordError['record']>);
    log.error(
      { pipeline: pipeline.name, code: error.code, topic, partition, offset, ...counts },
      `${messageOf(error)} [${error.code}]`,
    );
    return 1;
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
