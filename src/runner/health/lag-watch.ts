import type { Lifetime } from '../../base/lifetime';
import type { Pipeline } from '../../config/load';
import { connectKafka } from '../connections';
import { InputTopics, refreshMsOf } from '../inputs/input-topics';
import { GroupMonitor } from './group-monitor';
import type { Progress } from './progress';

const IGNORE_CHANGES = { deleted(): void {}, replaced(): void {} };

/** Keeps a failed pipeline's lag up to date, until `lifetime` ends or Kafka returns a fatal error. */
export async function watchLag(pipeline: Pipeline, progress: Progress, lifetime: Lifetime): Promise<void> {
  const cluster = connectKafka(pipeline, lifetime);
  const inputs = new InputTopics(cluster, pipeline, IGNORE_CHANGES);
  await inputs.open(true);
  await Promise.all([
    new GroupMonitor(cluster, pipeline.name, progress, lifetime).run(
      () => inputs.names,
      refreshMsOf(pipeline),
    ),
    inputs.keepRefreshing(lifetime),
  ]);
}
