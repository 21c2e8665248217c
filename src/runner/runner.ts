// One pipeline, running as one member of its consumer group.
import { randomUUID } from 'node:crypto';
import { messageOf, TidemillError } from '../base/errors';
import { Ended, Lifetime, type Outage } from '../base/lifetime';
import { withDetails, type Log } from '../base/log';
import type { Cluster } from '../kafka/cluster';
import { hasCode } from '../kafka/errors';
import { Membership, type GroupListener } from '../kafka/group/membership';
import { GroupOffsets } from '../kafka/group/offsets';
import { byName, nameOf, namesOf } from '../kafka/partitions';
import { findOffsets } from '../kafka/topics';
import { Transactions } from '../kafka/transactions';
import type { Pipeline } from '../pipeline/file/load';
import { settingsOf } from '../pipeline/logic';
import { connectKafka, connectRegistry } from './connections';
import { Flow, type FlowParts } from './flow';
import { commitStart, findInputs, requireInputs } from './inputs';
import { postNotice } from './notice';
import { Plans } from './plans';
import type { Pool } from './pool';
import { canRecover, PARTITIONS_LOST } from './recovery';
import { Routes } from './routes';
import { Stats } from './stats';
import { RecordError, type Job } from './task';
import { groupReachesEnd } from './until-end';

export interface RunOptions {
  readonly pool: Pool;
  readonly log: Log;
  /** Finish at the end offsets that are seen at the start. */
  readonly untilEnd?: boolean;
  /** An input that does not exist is waited for, and is no mistake. */
  readonly waitsForInputs?: boolean;
  /** Hears of each rebalance. */
  onChange?(): void;
}

export type Phase = 'starting' | 'running' | 'stopping' | 'stopped' | 'failed';

/** Within the 30 s that Kubernetes allows by default. */
const DRAIN_MS = 25_000;
const FAREWELL_MS = 2000;

export class Runner {
  phase: Phase = 'starting';
  topics: readonly string[] = [];
  failure?: unknown;
  readonly stats: Stats;
  /** Resolves after `stop` or at the end, and rejects with what made the pipeline fail. */
  readonly finished: Promise<void>;
  private readonly log: Log;
  private readonly lifetime: Lifetime;
  /** Ends when the pipeline starts to stop. */
  private readonly active: Lifetime;
  private flow?: Flow;
  private parts?: FlowParts;

  constructor(
    readonly pipeline: Pipeline,
    private readonly options: RunOptions,
  ) {
    this.log = withDetails(options.log, { pipeline: pipeline.name });
    this.lifetime = new Lifetime(this.log);
    this.active = this.lifetime.child();
    this.stats = new Stats(this.log, pipeline.onError === 'skip' ? 'skipped' : 'dead-lettered');
    this.finished = this.live();
  }

  /** The faults that are being waited out. */
  get outages(): Outage[] {
    return [...this.lifetime.outages];
  }

  /** Under `untilEnd`, where each partition ends. */
  get ends(): FlowParts['ends'] {
    return this.parts?.ends;
  }

  /** Writes and commits what is in flight, and leaves the group. With an error, it then fails. */
  stop(error?: unknown): Promise<void> {
    this.halt(error);
    return this.finished;
  }

  private readonly halt = (error?: unknown): void => {
    if (!(error instanceof Ended)) this.failure ??= error;
    if (this.active.hasEnded) return;
    this.phase = 'stopping';
    this.active.end();
    this.flow?.stop();
    const problem = `gave up after ${DRAIN_MS / 1000} s on the records in flight; they are not committed, and will be read again`;
    const timer = setTimeout(() => this.flow?.abandon(new TidemillError('DRAIN_TIMEOUT', problem)), DRAIN_MS);
    this.lifetime.onEnd(() => clearTimeout(timer));
  };

  private async live(): Promise<void> {
    try {
      const parts = (this.parts = await this.active.race(this.prepare()));
      if (parts) await this.work(parts);
    } catch (error) {
      this.halt(error);
    }
    if (this.parts) await this.sayFarewell(this.parts);
    this.lifetime.end();
    this.stats.partitions.clear();
    this.phase = this.failure ? 'failed' : 'stopped';
    if (this.failure instanceof RecordError) this.stats.keepFailure(this.failure.record);
    if (this.failure) throw this.failure;
  }

  /** All that can be wrong with the pipeline shows here, before anything is created or consumed. */
  private async prepare(): Promise<FlowParts | undefined> {
    const { pipeline, lifetime, stats, log } = this;
    const { name, logic, compression, onError, kafka } = pipeline;
    const { pool, untilEnd } = this.options;
    const cluster = connectKafka(pipeline, lifetime);
    const store = connectRegistry(pipeline, lifetime);
    const job = postNotice<Job>({
      name,
      logic,
      compression,
      framing: store.framing,
      onError: typeof onError === 'string' ? onError : 'dead-letter',
    });
    pool.warmUp(job);
    const plans = new Plans(pipeline, await settingsOf(logic), store, log);
    if (Array.isArray(pipeline.input)) await plans.checkSteps(pipeline.input);
    this.topics = await this.awaitInputs(cluster);
    if (this.topics.length === 0) return undefined;
    if (!Array.isArray(pipeline.input)) await plans.checkSteps(this.topics);

    const routes = new Routes(cluster, this.active);
    await routes.open(pipeline, this.topics);
    const ends = untilEnd
      ? byName(await findOffsets(cluster, cluster.partitionsOf(this.topics), 'latest'))
      : undefined;
    await commitStart(cluster, new GroupOffsets(cluster, name, this.active), this.topics, pipeline.start);
    const group = {
      group: name,
      instanceId: kafka.instanceId ?? null,
      sessionTimeoutMs: kafka.sessionTimeoutMs,
    };
    const membership = new Membership(cluster, lifetime, group, this.groupListener());
    const transactionalId = `${name}-${kafka.instanceId ?? randomUUID()}`;
    const transactional =
      pipeline.delivery === 'exactly-once'
        ? { transactionalId, group: name, timeoutMs: kafka.transactionTimeoutMs }
        : undefined;
    return { pipeline, cluster, pool, job, plans, routes, stats, membership, transactional, ends };
  }

  private async awaitInputs(cluster: Cluster): Promise<string[]> {
    const { input, source, kafka } = this.pipeline;
    let topics = await (this.options.waitsForInputs
      ? findInputs(cluster, input)
      : requireInputs(cluster, input, source));
    if (topics.length === 0) this.log.warn({}, 'no input topic exists yet');
    while (topics.length === 0 && !this.options.untilEnd) {
      await this.active.sleep(kafka.metadataRefreshMs ?? 5000);
      topics = await findInputs(cluster, input);
    }
    return topics;
  }

  private async work(parts: FlowParts): Promise<void> {
    const { membership, routes } = parts;
    membership.run().catch((error) => {
      // With no heartbeats, the partitions will soon be another's.
      if (!(error instanceof Ended)) this.flow?.abandon(error);
      this.halt(error);
    });
    this.watchTopics(parts).catch(this.halt);
    // A commit that fails is dealt with by its flow.
    const commit = async (): Promise<void> => this.flow?.commit().catch(() => {});
    if (parts.ends) groupReachesEnd(parts, this.active, commit).then(() => this.halt(), this.halt);

    for (let pauseMs = 0; !this.active.hasEnded; this.stats.restarts++) {
      const started = Date.now();
      const flow = (this.flow = new Flow(parts, this.lifetime));
      flow.add(membership.partitions);
      try {
        return await flow.run();
      } catch (error) {
        if (!(await canRecover(error, routes))) throw error;
        this.log.warn(
          { code: (error as TidemillError).code },
          `${messageOf(error)}; going back to the committed offsets`,
        );
      }
      pauseMs = Date.now() - started > 1000 ? 0 : Math.min(2000, 2 * pauseMs + 10);
      await this.active.sleep(pauseMs);
    }
  }

  private groupListener(): GroupListener {
    const { stats, log } = this;
    return {
      topics: () => this.topics,
      assigned: (partitions) => {
        stats.rebalances++;
        if (this.phase === 'starting') this.phase = 'running';
        if (partitions.length > 0)
          log.info({ assigned: partitions.map(nameOf) }, `reading ${namesOf(partitions)}`);
        this.flow?.add(partitions);
        this.options.onChange?.();
      },
      revoked: async (partitions) => {
        await this.flow?.release(partitions);
        stats.released(partitions);
        log.info({ revoked: partitions.map(nameOf) }, `handed over ${namesOf(partitions)}`);
      },
      lost: () => {
        stats.partitions.clear();
        this.flow?.abandon(
          new TidemillError(PARTITIONS_LOST, 'the group took this copy for dead, and its partitions away'),
        );
      },
    };
  }

  /** Notices new topics and partitions, and keeps the lag true while nothing is being fetched. */
  private async watchTopics({ cluster, membership, ends }: FlowParts): Promise<never> {
    const { input, kafka } = this.pipeline;
    for (;;) {
      await this.active.sleep(kafka.metadataRefreshMs ?? 5000);
      const isComplete = Array.isArray(input) && this.topics.length === new Set(input).size;
      if (!ends && !isComplete) this.topics = await findInputs(cluster, input);
      await cluster.refreshIfPossible();
      membership.checkTopics();
      const led = membership.partitions.filter((place) => cluster.leaderOf(place));
      const oneTry = this.active.child(0);
      this.stats.sawEnds(await findOffsets(cluster, led, 'latest', oneTry).catch(() => []));
      oneTry.end();
    }
  }

  /** Neither is needed, but each spares the others a time-out. */
  private async sayFarewell({ cluster, membership, transactional }: FlowParts): Promise<void> {
    const lifetime = this.lifetime.child(0);
    const timer = setTimeout(() => lifetime.end(), FAREWELL_MS);
    const isReplaced = hasCode(this.failure, 'FENCED_INSTANCE_ID');
    if (transactional && this.failure && !isReplaced)
      await Transactions.begin(cluster, lifetime, transactional).catch(() => {});
    await membership.leave(lifetime).catch(() => {});
    clearTimeout(timer);
  }
}
