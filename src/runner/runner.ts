// One pipeline, running as one member of its consumer group.
import { messageOf, TidemillError } from '../base/errors';
import { describeOutage, LifetimeEnded, Lifetime, type Outage } from '../base/lifetime';
import { SILENT, withDetails, type Log } from '../base/log';
import { DEFAULT_STALL_MS } from '../config/definition';
import type { Pipeline } from '../config/load';
import { hasCode } from '../kafka/errors';
import type { GroupListener } from '../kafka/group/membership';
import { GroupOffsets } from '../kafka/group/offsets';
import { byName, nameOf, namesOf, type TopicPartition } from '../kafka/partitions';
import type { Throttling } from '../kafka/throttling';
import { Transactions } from '../kafka/transactions';
import { longestCommitIntervalMs } from './commit-pace';
import { connectKafka } from './connections';
import { GroupMonitor } from './health/group-monitor';
import { watchLag } from './health/lag-watch';
import { Progress } from './health/progress';
import { logStalls } from './health/stall-log';
import { DataLoss, TOPIC_DELETED } from './inputs/data-loss';
import { InputTopics, refreshMsOf, type InputListener } from './inputs/input-topics';
import { LastCommits } from './inputs/last-commits';
import type { Pool } from './pool';
import { prepare } from './prepare';
import { ProcessingLoop, type RunnerContext } from './processing-loop';
import { canRecover, PARTITIONS_LOST, TOPIC_CHANGED } from './recovery';
import { Stats } from './stats';
import { RecordError } from './task';

export interface RunOptions {
  readonly pool: Pool;
  readonly log: Log;
  /** Finish at the end offsets that are seen at the start. */
  readonly untilEnd?: boolean;
  /** Wait for an input topic that does not exist, instead of failing. */
  readonly waitsForInputs?: boolean;
  /** After a failure, the lag is kept up to date until `stop`. */
  readonly watchesLagAfterFailure?: boolean;
  /** How long records may wait with nothing committed, before the log says so. */
  readonly stallMs?: number;
  /** Called after each rebalance. */
  onChange?(): void;
}

export type Phase = 'starting' | 'running' | 'stopping' | 'stopped' | 'failed';

/** With `LEAVE_MS`, a stop takes under 25 s, and so fits in the 30 s that Kubernetes allows by default. */
const DRAIN_MS = 20_000;
const LEAVE_MS = 2000;

export class Runner {
  phase: Phase = 'starting';
  failure?: unknown;
  readonly stats: Stats;
  readonly progress: Progress;
  readonly dataLoss: DataLoss;
  inputs?: InputTopics;
  throttling?: Throttling;
  /** Resolves after `stop` or at the end, and rejects with what made the pipeline fail. */
  readonly finished: Promise<void>;
  private readonly log: Log;
  private readonly lifetime: Lifetime;
  /** Ends when the pipeline starts to stop. */
  private readonly active: Lifetime;
  /** This ends only at `stop`, so that the lag can still be watched after a failure. */
  private readonly lagWatchLifetime = new Lifetime(SILENT);
  private readonly lastCommits = new LastCommits();
  private loop?: ProcessingLoop;
  private context?: RunnerContext;
  private lastRewind?: { readonly time: number; readonly reason: string };
  /** The error that an `untilEnd` run ends with, because its output lacks records. */
  private incompleteOutputError?: TidemillError;

  constructor(
    readonly pipeline: Pipeline,
    private readonly options: RunOptions,
  ) {
    this.log = withDetails(options.log, { pipeline: pipeline.name });
    this.lifetime = new Lifetime(this.log);
    this.active = this.lifetime.child();
    this.stats = new Stats(this.log, pipeline.onError === 'skip' ? 'skipped' : 'dead-lettered');
    this.progress = new Progress(longestCommitIntervalMs(pipeline));
    this.dataLoss = new DataLoss(pipeline.onDataLoss, this.log);
    this.finished = this.runToCompletion();
  }

  /** The errors that are being retried now. */
  get outages(): Outage[] {
    return [...this.lifetime.outages];
  }

  /** The offsets to stop at, under `untilEnd`. */
  get ends(): RunnerContext['ends'] {
    return this.context?.ends;
  }

  /**
   * Writes and commits the records in flight, and leaves the group. If an error is given, the pipeline fails
   * with it.
   */
  stop(error?: unknown): Promise<void> {
    this.lagWatchLifetime.end();
    this.beginStop(error);
    return this.finished;
  }

  private readonly beginStop = (error?: unknown): void => {
    if (!(error instanceof LifetimeEnded)) this.failure ??= error;
    if (this.active.hasEnded) return;
    this.phase = 'stopping';
    this.active.end();
    this.loop?.stop();
    const problem = `gave up after ${DRAIN_MS / 1000} s on the records in flight; they are not committed, and will be read again`;
    const timer = setTimeout(() => this.loop?.abandon(new TidemillError('DRAIN_TIMEOUT', problem)), DRAIN_MS);
    this.lifetime.onEnd(() => clearTimeout(timer));
  };

  private async runToCompletion(): Promise<void> {
    try {
      this.context = await this.active.race(this.prepare());
      if (this.context) await this.runProcessingLoops(this.context);
    } catch (error) {
      this.beginStop(error);
    }
    if (this.context) await this.leaveGroup(this.context);
    this.lifetime.end();
    this.progress.markReleased(() => true);
    this.progress.updateIdlePartitions([], []);
    this.phase = this.failure ? 'failed' : 'stopped';
    if (!this.failure) return;
    if (this.failure instanceof RecordError) this.stats.keepFailure(this.failure.record);
    if (this.options.watchesLagAfterFailure)
      watchLag(this.pipeline, this.progress, this.lagWatchLifetime).catch(() => this.lagWatchLifetime.end());
    throw this.failure;
  }

  private async prepare(): Promise<RunnerContext | undefined> {
    const { pipeline, stats, progress, dataLoss, lastCommits, active } = this;
    const cluster = connectKafka(pipeline, this.lifetime);
    this.throttling = cluster.throttling;
    this.inputs = new InputTopics(cluster, pipeline, this.inputListener());
    const { pool } = this.options;
    const base = {
      pipeline,
      cluster,
      pool,
      inputs: this.inputs,
      stats,
      progress,
      dataLoss,
      lastCommits,
      running: active,
    };
    return prepare(base, this.options, this.groupListener(), (topic) => {
      const problem = `the output topic ${topic} was deleted during the run`;
      this.incompleteOutputError = new TidemillError(
        TOPIC_DELETED,
        `${problem}, so it lacks the records that were written before`,
      );
      this.loop?.abandon(new TidemillError(TOPIC_CHANGED, problem));
    });
  }

  private async runProcessingLoops(context: RunnerContext): Promise<void> {
    const { membership, outputTopics, inputs, ends } = context;
    this.startBackgroundWork(context);
    for (let pauseMs = 0; !this.active.hasEnded; this.stats.restarts++) {
      do {
        await outputTopics.reopenIfReplaced(inputs, this.active);
        await ends?.update(inputs.names, this.active);
      } while (outputTopics.isOutdated);
      this.active.throwIfEnded();
      const started = Date.now();
      const limitsVersion = outputTopics.version;
      const loop = (this.loop = new ProcessingLoop(context, this.lifetime));
      loop.add(membership.partitions);
      try {
        return await loop.run();
      } catch (error) {
        if (!(await canRecover(error, outputTopics, limitsVersion, this.active))) throw error;
        this.lastRewind = { time: Date.now(), reason: messageOf(error) };
        this.log.warn(
          { code: (error as TidemillError).code },
          `${messageOf(error)}; going back to the committed offsets`,
        );
      }
      pauseMs = Date.now() - started > 1000 ? 0 : Math.min(2000, 2 * pauseMs + 10);
      await this.active.sleep(pauseMs);
    }
  }

  private startBackgroundWork(context: RunnerContext): void {
    const { cluster, membership, inputs, ends } = context;
    const { pipeline, progress, active } = this;
    membership.run().catch((error) => {
      // Without heartbeats, another member will soon own the partitions.
      if (!(error instanceof LifetimeEnded)) this.loop?.abandon(error);
      this.beginStop(error);
    });
    inputs
      .keepRefreshing(active, { findsNew: !ends, onRefresh: () => membership.rejoinIfTopicsChanged() })
      .catch(this.beginStop);
    new GroupMonitor(cluster, pipeline.name, progress, active, membership)
      .run(() => inputs.names, refreshMsOf(pipeline))
      .catch(this.beginStop);
    logStalls(
      progress,
      this.options.stallMs ?? DEFAULT_STALL_MS,
      () => this.stallCause(context),
      active,
    ).catch(this.beginStop);
    // A commit that fails is dealt with by its processing loop.
    const commit = async (): Promise<void> => this.loop?.commit().catch(() => {});
    ends
      ?.waitUntilReached(context, new GroupOffsets(cluster, pipeline.name, active), active, commit)
      .then(() => this.beginStop(this.incompleteOutputError), this.beginStop);
  }

  private stallCause({ cluster, membership }: RunnerContext): string {
    const { outages, lastRewind, progress } = this;
    if (outages.length > 0) return describeOutage(outages[0]);
    if (lastRewind && lastRewind.time >= progress.committedAt)
      return `it had to go back to the committed offsets: ${lastRewind.reason}`;
    if (cluster.throttling.isActive) return "a broker's quota holds it back";
    if (!membership.isStable) return 'the group is rebalancing';
    return this.loop?.waitingFor ?? 'it is starting';
  }

  private groupListener(): GroupListener {
    const { stats, progress, log } = this;
    return {
      topics: () => this.inputs!.names,
      assigned: (partitions) => {
        stats.rebalances++;
        if (this.phase === 'starting') this.phase = 'running';
        if (partitions.length > 0)
          log.info({ assigned: partitions.map(nameOf) }, `reading ${namesOf(partitions)}`);
        this.lastCommits.keepResumable(this.context!.membership.partitions);
        this.loop?.add(partitions);
        this.options.onChange?.();
      },
      revoked: async (partitions) => {
        await this.loop?.release(partitions);
        const released = byName(partitions);
        this.forgetPartitions((partition) => released.has(nameOf(partition)));
        log.info({ revoked: partitions.map(nameOf) }, `handed over ${namesOf(partitions)}`);
      },
      lost: () => {
        progress.markReleased(() => true);
        this.loop?.abandon(
          new TidemillError(PARTITIONS_LOST, 'the group took this copy for dead, and its partitions away'),
        );
      },
    };
  }

  private inputListener(): InputListener {
    const { progress, dataLoss } = this;
    const forgetTopic = (topic: string): void => {
      this.forgetPartitions((partition) => partition.topic === topic);
      this.context?.membership.rejoinIfTopicsChanged();
    };
    return {
      deleted: (topic) => {
        const unread = progress.backlogOf(topic);
        const problem = dataLoss.deleted(topic, unread);
        if (unread > 0 && dataLoss.stopsTheJob)
          this.incompleteOutputError = new TidemillError(TOPIC_DELETED, problem);
        this.loop?.dropTopic(topic);
        forgetTopic(topic);
      },
      replaced: (topic, isSameTopic) => {
        if (!isSameTopic) this.loop?.discardOffsets(topic);
        this.loop?.stop(new TidemillError(TOPIC_CHANGED, `the input topic ${topic} has changed`));
        forgetTopic(topic);
      },
    };
  }

  private forgetPartitions(isForgotten: (partition: TopicPartition) => boolean): void {
    this.progress.markReleased(isForgotten);
    this.lastCommits.forget(isForgotten);
  }

  /** Aborts a transaction that a failure left open, and leaves. Without this, the other copies would wait for time-outs. */
  private async leaveGroup({ cluster, membership, transactional }: RunnerContext): Promise<void> {
    const isReplaced = hasCode(this.failure, 'FENCED_INSTANCE_ID');
    const leave = async (lifetime: Lifetime): Promise<void> => {
      if (transactional && this.failure && !isReplaced)
        await Transactions.init(cluster, lifetime, transactional).catch(() => {});
      await membership.leave(lifetime);
    };
    await this.lifetime.withTimeout(LEAVE_MS, leave, 0).catch(() => {});
  }
}
