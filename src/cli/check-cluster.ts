// What `check` finds out from Kafka: whether the brokers and the output topics suit the pipeline.
import { TidemillError, UsageError } from '../base/errors';
import { LifetimeEnded, type Lifetime } from '../base/lifetime';
import type { Pipeline } from '../config/load';
import { errorAt } from '../config/source';
import { CONNECTION_LOST, hasCode } from '../kafka/errors';
import { GroupOffsets } from '../kafka/group/offsets';
import { rulesOf } from '../kafka/topic-rules';
import { readSettings, validateTopic } from '../kafka/topics';
import { UNSUPPORTED_VERSION } from '../kafka/wire/versions';
import { connectKafka } from '../runner/connections';
import { findInputs } from '../runner/inputs/find-inputs';
import { plannedTopics, writtenTopics } from '../runner/outputs/create-topics';
import { retentionWarning, countUnreadBefore } from '../runner/outputs/retention';
import { checkBrokers } from '../runner/prepare';
import { commandLifetime } from './inspect-topic';
import { complain, counted, print } from './terminal';

const INVALID_TOPIC_CODES = [
  'INVALID_REPLICATION_FACTOR',
  'INVALID_PARTITIONS',
  'INVALID_CONFIG',
  'POLICY_VIOLATION',
];
const DEADLINE_MS = 10_000;
const RETRY_TIMEOUT_MS = 1000;

/** Kafka being unreachable is not a failure, so that the steps can be checked in a build. */
export async function checkCluster(pipeline: Pipeline): Promise<void> {
  try {
    await commandLifetime().withTimeout(
      DEADLINE_MS,
      (lifetime) => inspect(pipeline, lifetime),
      RETRY_TIMEOUT_MS,
    );
  } catch (error) {
    if (error instanceof UsageError || hasCode(error, UNSUPPORTED_VERSION)) throw error;
    if (!(error instanceof TidemillError || error instanceof LifetimeEnded)) throw error;
    if (error instanceof LifetimeEnded)
      print(`The topics were not checked: Kafka did not answer within ${DEADLINE_MS / 1000} s.\n`);
    else if (hasCode(error, CONNECTION_LOST)) print(`The topics were not checked: ${error.message}.\n`);
    // A build may have other credentials than the job will, so this is no failure either.
    else complain('warning', `run would fail with these credentials and this cluster: ${error.message}`);
  }
}

async function inspect(pipeline: Pipeline, lifetime: Lifetime): Promise<void> {
  const cluster = connectKafka(pipeline, lifetime);
  const inputs = await findInputs(cluster, pipeline.input);
  await checkBrokers(cluster, pipeline);
  await new GroupOffsets(cluster, pipeline.name, lifetime).read('all', false);
  for (const [topic, wanted] of (await plannedTopics(cluster, pipeline, inputs)).topics) {
    await validateTopic(cluster, topic, wanted).catch((error: TidemillError) => {
      if (!hasCode(error, ...INVALID_TOPIC_CODES)) throw error;
      throw errorAt(pipeline.source, { configPath: ['createTopics'], message: error.message }, error.code);
    });
  }
  for (const topic of writtenTopics(pipeline).filter((one) => cluster.topic(one))) {
    const { retentionMs } = rulesOf(await readSettings(cluster, topic));
    if (retentionMs === Infinity) continue;
    const count = await countUnreadBefore(cluster, pipeline, inputs, Date.now() - retentionMs);
    if (count > 0)
      complain(
        'warning',
        retentionWarning(topic, retentionMs, `the next ${counted(count, 'record')} of the input`),
      );
  }
}
