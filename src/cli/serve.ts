import { loadWorker } from '../config/load';
import { readYamlFile } from '../config/yaml-source';
import { listen } from '../server/app';
import { Worker } from '../server/cluster/worker';
import { connectRoutes } from '../server/connect/routes';
import { logFailure, openLog, stopOnSignals } from './logging';
import { StatusLine } from './status-line';

export async function serve(path: string): Promise<number> {
  const file = loadWorker(readYamlFile(path));
  const log = openLog(new StatusLine(), true);
  for (const warning of file.warnings) log.warn({}, warning);
  const worker = new Worker(file, log);
  stopOnSignals(log, async () => worker.stop());
  try {
    await listen(worker, file.http, worker.lifetime, connectRoutes(worker));
    await worker.run();
    log.info({}, 'stopped');
    return 0;
  } catch (error) {
    return logFailure(log, error);
  }
}
