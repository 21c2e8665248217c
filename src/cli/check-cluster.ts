// What `check` finds out from Kafka: whether the brokers and the output topics suit the pipeline.
import { TidemillError, UsageError } from '../base/errors';
import { LifetimeEnded, type Lifetime } from '../base/lifetime';
import { hasCode } from '../kafka/errors';
import { rulesOf } from '../kafka/topic-rules';
import { readSettings } from '../kafka/topics';
import { UNSUPPORTED_VERSION } from '../kafka/wire/versions';
import type { Pipeline } from '../config/load';
import { connectKafka } from '../runner/connections';
import { findInputs } from '../runner/inputs/find-inputs';
import { missingTopics, writtenTopics } from '../runner/outputs/create-topics';
import { retentionWarning, unreadBefore } from '../runner/outputs/retention';
import { checkBrokers } from '../runner/prepare';
import { commandLifetime } from './inspect-topic';
import { complain, counted, print } from './terminal';

const DEADLINE_MS = 10_000;
const RETRY_TIMEOUT_MS = 1000;

/** The steps can be checked where Kafka cannot be reached, as in a build, so that is no failure. */
export async function checkCluster(pipeline: Pipeline): Promise<void> {
  try {
    await commandLifetime().within(DEADLINE_MS, (lifetime) => inspect(pipeline, lifetime), RETRY_TIMEOUT_MS);
  } catch (error) {
    if (error instanceof UsageError || hasCode(error, UNSUPPORTED_VERSION)) throw error;
    if (!(error instanceof TidemillError || error instanceof LifetimeEnded)) throw error;
    const cause =
      error instanceof LifetimeEnded ? `Kafka did not answer within ${DEADLINE_MS / 1000} s` : error.message;
    print(`The topics were not checked: ${cause}.\n`);
  }
}

async function inspect(pipeline: Pipeline, lifetime: Lifetime): Promise<void> {
  const cluster = connectKafka(pipeline, lifetime);
  const inputs = await findInputs(cluster, pipeline.input);
  await checkBrokers(cluster, pipeline);
  const missing = await missingTopics(cluster, pipeline);
  for (const topic of writtenTopics(pipeline).filter((one) => !missing.includes(one))) {
    const { retentionMs } = rulesOf(await readSettings(cluster, topic));
    if (retentionMs === Infinity) continue;
    const count = await unreadBefore(cluster, pipeline, inputs, Date.now() - retentionMs);
    if (count > 0)
      complain(
        'warning',
        retentionWarning(topic, retentionMs, `the next ${counted(count, 'record')} of the input`),
      );
  }
}
