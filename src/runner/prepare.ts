// All that a runner does before it joins its group. What can be wrong with the pipeline shows here, before
// anything is created or consumed.
import { randomUUID } from 'node:crypto';
import { TopicCompiler } from '../compiler/compile-for-topic';
import { settingsOf } from '../compiler/logic';
import type { Pipeline } from '../config/load';
import type { Cluster } from '../kafka/cluster';
import { requireFeatures } from '../kafka/features';
import { Membership, type GroupListener } from '../kafka/group/membership';
import { GroupOffsets } from '../kafka/group/offsets';
import type { TransactionConfig } from '../kafka/transactions';
import { AckRate } from './ack-rate';
import { connectRegistry } from './connections';
import { commitStart } from './inputs/find-inputs';
import { EndOffsets } from './inputs/until-end';
import { OutputTopics } from './outputs/output-topics';
import type { RunnerContext } from './processing-loop';
import { SchemaResolver } from './schema-resolver';
import { shareJson } from './shared-json';
import type { JobSpec } from './task';

type BaseContext = Pick<
  RunnerContext,
  'pipeline' | 'cluster' | 'pool' | 'inputs' | 'stats' | 'progress' | 'dataLoss' | 'lastCommits' | 'running'
>;

/** Returns undefined if there is nothing to do, because `untilEnd` is set and no input topic exists. */
export async function prepare(
  base: BaseContext,
  { untilEnd, waitsForInputs }: { untilEnd?: boolean; waitsForInputs?: boolean },
  groupListener: GroupListener,
  onOutputReplaced: (topic: string) => void,
): Promise<RunnerContext | undefined> {
  const { pipeline, cluster, pool, inputs, running } = base;
  const { name, logic, compression, onError, kafka } = pipeline;
  const { lifetime } = cluster;
  const catalog = connectRegistry(pipeline, lifetime);
  const job = shareJson<JobSpec>({
    name,
    logic,
    compression,
    framing: catalog.framing,
    onError: typeof onError === 'string' ? onError : 'dead-letter',
  });
  pool.warmUp(job);
  const compiler = new TopicCompiler(logic.outputs, await settingsOf(logic), catalog);
  const schemas = new SchemaResolver(pipeline, compiler, cluster);
  if (Array.isArray(pipeline.input)) await schemas.checkSteps(pipeline.input);

  await inputs.open(waitsForInputs);
  await checkBrokers(cluster, pipeline);
  if (inputs.names.length === 0) {
    lifetime.log.warn({}, 'no input topic exists yet');
    if (untilEnd) return undefined;
    await inputs.waitForAny(running);
  }
  if (!Array.isArray(pipeline.input)) await schemas.checkSteps(inputs.names);

  const transactional = transactionConfig(pipeline);
  const outputTopics = new OutputTopics(cluster, pipeline, transactional?.transactionalId, onOutputReplaced);
  await outputTopics.open(inputs, running);
  const ends = untilEnd ? new EndOffsets(cluster) : undefined;
  await ends?.update(inputs.names, running);
  await commitStart(cluster, new GroupOffsets(cluster, name, running), inputs.names, pipeline.start);
  const group = {
    group: name,
    instanceId: kafka.instanceId ?? null,
    sessionTimeoutMs: kafka.sessionTimeoutMs,
  };
  const membership = new Membership(cluster, lifetime, group, groupListener);
  return { ...base, job, schemas, outputTopics, membership, transactional, ends, ackRate: new AckRate() };
}

/** Throws if the brokers lack something that the pipeline's settings need. */
export function checkBrokers(cluster: Cluster, { delivery, compression, kafka }: Pipeline): Promise<void> {
  return requireFeatures(cluster, {
    transactions: delivery === 'exactly-once',
    staticMembership: kafka.instanceId !== undefined,
    followerFetching: kafka.rack !== undefined,
    zstd: compression === 'zstd',
  });
}

function transactionConfig({ name, delivery, kafka }: Pipeline): TransactionConfig | undefined {
  if (delivery !== 'exactly-once') return undefined;
  const transactionalId = `${name}-${kafka.instanceId ?? randomUUID()}`;
  return { transactionalId, group: name, timeoutMs: kafka.transactionTimeoutMs };
}
