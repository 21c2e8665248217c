// This file imports little, so that the threads can load their code while the main thread loads the rest.
import { readYamlFile } from '../config/yaml-source';
import { Pool } from '../runner/pool';
import { logFailure, openLog, stopOnSignals } from './logging';
import { showProgress } from './progress';
import { StatusLine } from './status-line';
import { counted, figure } from './terminal';

export async function run(file: string, { untilEnd }: { untilEnd?: boolean }): Promise<number> {
  const source = readYamlFile(file);
  const status = new StatusLine();
  const log = openLog(status);
  const pool = 'threads' in Object(source.data) ? undefined : new Pool(log);
  const pipeline = (await import('../config/load.js')).loadPipeline(source);
  const { runStandalone } = await import('../server/standalone.js');
  const { runner, finished, stop } = runStandalone(pipeline, log, untilEnd, pool);
  const { counts } = runner.stats;
  stopOnSignals(log, stop);

  const started = performance.now();
  const hideProgress = showProgress(runner, status, log);
  try {
    await finished;
    const seconds = Math.round(performance.now() - started) / 1000;
    const summary = `read ${counted(counts.read, 'record')}, wrote ${figure(counts.written)}, filtered ${figure(counts.filtered)}, failed ${figure(counts.failed)}`;
    log.info({ pipeline: pipeline.name, ...counts, seconds }, `stopped: ${summary}`);
    return 0;
  } catch (error) {
    return logFailure(log, error, { pipeline: pipeline.name, ...counts });
  } finally {
    hideProgress();
  }
}
