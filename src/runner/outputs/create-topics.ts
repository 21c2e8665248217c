// Creates the topics that a pipeline writes to, where they are missing.
import type { Pipeline } from '../../config/load';
import { errorAt } from '../../config/source';
import { deadLetterTopic } from '../../config/topics';
import type { Cluster } from '../../kafka/cluster';
import { ensureTopic, readSettings, type NewTopic } from '../../kafka/topics';
import { planDeadLetterTopic, planOutputTopic, type InputTopicConfig } from './new-topics';

/** The outputs in order, and then the dead-letter topic if there is one. */
export function writtenTopics({ logic, onError }: Pipeline): string[] {
  const deadLetters = deadLetterTopic(onError);
  return [...logic.outputs.map(({ topic }) => topic), ...(deadLetters ? [deadLetters] : [])];
}

/** Returns the topics to create. Throws if one is missing and `createTopics` is false. */
async function missingTopics(cluster: Cluster, pipeline: Pipeline): Promise<string[]> {
  const topics = writtenTopics(pipeline);
  const findMissing = (): string[] => topics.filter((topic) => !cluster.topic(topic));
  await cluster.watch(topics);
  if (pipeline.createTopics || findMissing().length === 0) return findMissing();
  await cluster.lifetime.retry('look up topics', () => cluster.confirmWithAllBrokers(topics));
  const [topic] = findMissing();
  if (topic === undefined) return [];
  const message = `there is no topic ${topic} to write to, and createTopics is false`;
  throw errorAt(pipeline.source, { configPath: ['createTopics'], message }, 'UNKNOWN_TOPIC');
}

/** Plans how to create each missing topic. `unreadableInput` is an input whose settings could not be read to copy. */
export async function plannedTopics(
  cluster: Cluster,
  pipeline: Pipeline,
  inputs: readonly string[],
): Promise<{ topics: Map<string, NewTopic>; unreadableInput?: string }> {
  const missing = await missingTopics(cluster, pipeline);
  if (missing.length === 0 || inputs.length === 0) return { topics: new Map() };
  const overrides = typeof pipeline.createTopics === 'object' ? pipeline.createTopics : {};
  const inputConfigs = await Promise.all(inputs.map((topic) => readInputConfig(cluster, topic)));
  const plan = (topic: string): NewTopic =>
    (topic === deadLetterTopic(pipeline.onError) ? planDeadLetterTopic : planOutputTopic)(
      inputConfigs,
      overrides,
    );
  const needsSettings = overrides.config?.['retention.ms'] === undefined;
  return {
    topics: new Map(missing.map((topic) => [topic, plan(topic)])),
    unreadableInput: inputs.find((_, i) => needsSettings && inputConfigs[i].settings.size === 0),
  };
}

export async function createTopics(
  cluster: Cluster,
  pipeline: Pipeline,
  inputs: readonly string[],
): Promise<void> {
  const { log } = cluster.lifetime;
  const { topics, unreadableInput } = await plannedTopics(cluster, pipeline, inputs);
  for (const [topic, wanted] of topics) {
    if (!(await ensureTopic(cluster, topic, wanted))) continue;
    log.info({ topic, ...wanted }, `created the topic ${topic} with ${describe(wanted)}`);
    if (!unreadableInput) continue;
    const cause = `the settings of the input ${unreadableInput} cannot be read, for want of the DescribeConfigs request or its ACL`;
    log.warn(
      { topic },
      `${cause}, so ${topic} keeps records for ever; createTopics.config can set another retention.ms`,
    );
  }
}

async function readInputConfig(cluster: Cluster, topic: string): Promise<InputTopicConfig> {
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
