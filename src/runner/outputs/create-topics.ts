// Creates the topics that a pipeline writes to, where they are missing.
import type { Pipeline } from '../../config/load';
import { errorAt } from '../../config/source';
import { deadLetterTopic as deadLetterName } from '../../config/topics';
import type { Cluster } from '../../kafka/cluster';
import { ensureTopic, readSettings, type NewTopic } from '../../kafka/topics';
import { deadLetterTopic, outputTopic, type InputShape } from './new-topics';

/** The outputs in order, and then the dead-letter topic if there is one. */
export function writtenTopics({ logic, onError }: Pipeline): string[] {
  const dead = deadLetterName(onError);
  return [...logic.outputs.map(({ topic }) => topic), ...(dead ? [dead] : [])];
}

/** Throws if one is missing and may not be created. */
export async function missingTopics(cluster: Cluster, pipeline: Pipeline): Promise<string[]> {
  const topics = writtenTopics(pipeline);
  const findMissing = (): string[] => topics.filter((topic) => !cluster.topic(topic));
  await cluster.watch(topics);
  if (pipeline.createTopics || findMissing().length === 0) return findMissing();
  await cluster.lifetime.retry('look up topics', () => cluster.confirm(topics));
  const [topic] = findMissing();
  if (topic === undefined) return [];
  const message = `there is no topic ${topic} to write to, and createTopics is false`;
  throw errorAt(pipeline.source, { configPath: ['createTopics'], message }, 'UNKNOWN_TOPIC');
}

export async function createTopics(
  cluster: Cluster,
  pipeline: Pipeline,
  inputs: readonly string[],
): Promise<void> {
  const { log } = cluster.lifetime;
  const missing = await missingTopics(cluster, pipeline);
  if (missing.length === 0) return;
  const overrides = typeof pipeline.createTopics === 'object' ? pipeline.createTopics : {};
  const shapes = await Promise.all(inputs.map((topic) => shapeOf(cluster, topic)));
  const unreadable = inputs.find((_, i) => shapes[i].settings.size === 0);
  for (const topic of missing) {
    const wanted = (topic === deadLetterName(pipeline.onError) ? deadLetterTopic : outputTopic)(
      shapes,
      overrides,
    );
    if (!(await ensureTopic(cluster, topic, wanted))) continue;
    log.info({ topic, ...wanted }, `created the topic ${topic} with ${describe(wanted)}`);
    if (unreadable && overrides.config?.['retention.ms'] === undefined)
      log.warn(
        { topic },
        `the settings of the input ${unreadable} cannot be read, for want of the DescribeConfigs request or its ACL, so ${topic} keeps records for ever; createTopics.config can set another retention.ms`,
      );
  }
}

async function shapeOf(cluster: Cluster, topic: string): Promise<InputShape> {
  const partitions = cluster.topic(topic)?.partitions ?? [];
  // A partition that is being reassigned lists both its old and its new replicas.
  const replicas = Math.min(...partitions.map((partition) => partition.replicas.length));
  return {
    partitions: partitions.length,
    replicas: Math.max(1, replicas),
    settings: await readSettings(cluster, topic),
  };
}

function describe({ partitions, replicas, settings = {} }: NewTopic): string {
  const counts = [
    `${partitions} partition${partitions > 1 ? 's' : ''}`,
    `${replicas} replica${replicas === 1 ? '' : 's'}`,
  ];
  return [...counts, ...Object.entries(settings).map(([name, value]) => `${name}=${value}`)].join(', ');
}
