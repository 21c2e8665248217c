// Produces batches, and commits their input offsets once the batches are acknowledged.
import { markHandled, SerialQueue } from '../base/async';
import type { Lifetime } from '../base/lifetime';
import type { Cluster } from '../kafka/cluster';
import type { Membership } from '../kafka/group/membership';
import type { GroupOffsets } from '../kafka/group/offsets';
import { nameOf, type Checkpoint } from '../kafka/partitions';
import { initProducerId, Producer, type BatchRefused, type OutgoingBatch } from '../kafka/producer';
import { Transactions, type TransactionConfig } from '../kafka/transactions';
import type { CommitPace } from './commit-pace';
import type { Progress } from './health/progress';
import type { LastCommits } from './inputs/last-commits';
import type { OutputTopics } from './outputs/output-topics';

export interface DeliveryContext {
  readonly cluster: Cluster;
  readonly membership: Membership;
  readonly offsets: GroupOffsets;
  readonly progress: Progress;
  readonly lastCommits: LastCommits;
  readonly outputTopics: OutputTopics;
  readonly lifetime: Lifetime;
  /**
   * Ends when the pipeline starts to stop. Output that is still throttled is then left to the partitions'
   * next owner.
   */
  readonly running: Lifetime;
  readonly pace: CommitPace;
  /** Called when a timed commit fails, since no caller awaits it. */
  onFailure(error: unknown): void;
}

/** One task's output batches, and the input offsets to commit once they are acknowledged. */
export interface TaskOutput {
  readonly batches: readonly OutgoingBatch[];
  readonly reached: readonly Checkpoint[];
  /** Called once consumers can see the batches: when their transaction commits, or else when they are acknowledged. */
  onVisible?(): void;
}

/** The batches of a single input record, sent alone to find out whether the broker accepts them. */
export interface ProbeWrite {
  readonly batches: readonly OutgoingBatch[];
  onResult(index: number, refusal?: BatchRefused): void;
}

export class Delivery {
  private readonly sends = new SerialQueue();
  private readonly acknowledgements = new SerialQueue();
  /** Under exactly-once this is the same queue as `sends`, since a transaction's commit must not overlap a send. */
  private readonly commits: SerialQueue;
  private readonly uncommitted = new Map<string, Checkpoint>();
  private readonly onTransactionCommit: TaskOutput['onVisible'][] = [];
  private readonly replacedTopics = new Set<string>();
  private timer?: NodeJS.Timeout;

  private constructor(
    private readonly context: DeliveryContext,
    private readonly producer: Producer,
    private readonly transactions?: Transactions,
  ) {
    this.commits = transactions ? this.sends : new SerialQueue();
    context.lifetime.onEnd(() => clearTimeout(this.timer));
  }

  /** Delivery is exactly-once if `transactional` is given, and otherwise at-least-once. */
  static async open(context: DeliveryContext, transactional?: TransactionConfig): Promise<Delivery> {
    const { cluster, lifetime } = context;
    if (!transactional)
      return new Delivery(context, new Producer(cluster, lifetime, await initProducerId(cluster, lifetime)));
    const transactions = await Transactions.init(cluster, lifetime, transactional);
    return new Delivery(
      context,
      new Producer(cluster, lifetime, transactions.id, transactions),
      transactions,
    );
  }

  /**
   * Resolves when these batches and all earlier ones are acknowledged. Only then can their checkpoints be
   * committed. A probe's batches go first. If the first of those is refused, nothing is written and the
   * result is false.
   */
  async write(write: TaskOutput, probe?: ProbeWrite): Promise<boolean> {
    const { batches } = write;
    const sending = await this.sends.add(async () => {
      if (batches.length > 0 || probe) await this.waitOutThrottle();
      await this.transactions?.addPartitions([...batches, ...(probe?.batches ?? [])]);
      if (probe && !(await this.sendProbe(probe))) return undefined;
      const sent = markHandled(this.producer.send(batches));
      return { acknowledged: this.acknowledgements.add(() => sent.then(() => this.markAcknowledged(write))) };
    });
    await sending?.acknowledged;
    return sending !== undefined;
  }

  /** Commits all acknowledged offsets. A transaction first waits for its batches in flight, and fails if one does. */
  commit(): Promise<void> {
    return this.commits.add(() => this.commitNow());
  }

  /** Stops committing offsets of this topic, because it was recreated and they belong to the old one. */
  discardOffsets(topic: string): void {
    this.replacedTopics.add(topic);
  }

  private async commitNow(): Promise<void> {
    const { transactions, uncommitted } = this;
    const { cluster, membership, offsets, outputTopics, progress, lastCommits, lifetime } = this.context;
    if (transactions) await this.acknowledgements.finished();
    clearTimeout(this.timer);
    this.timer = undefined;
    if (uncommitted.size === 0) return;
    const acknowledged = [...uncommitted.values()];
    uncommitted.clear();
    // A transaction's offsets take effect only when it commits, so they can be sent during the check.
    const verified = markHandled(outputTopics.verifyUnchanged(lifetime));
    if (!transactions) await verified;
    const checkpoints = acknowledged.filter(({ topic }) => !this.replacedTopics.has(topic));
    if (checkpoints.length > 0)
      await membership.commitAsMember(lifetime, (member) =>
        transactions ? transactions.addOffsets(member, checkpoints) : offsets.commit(member, checkpoints),
      );
    await verified;
    await transactions?.commit();
    progress.markCommitted(checkpoints);
    lastCommits.record(
      checkpoints.filter((one) => cluster.partition(one) && !this.replacedTopics.has(one.topic)),
    );
    for (const onVisible of this.onTransactionCommit.splice(0)) onVisible?.();
  }

  /** Commits the open transaction first, since a throttle can outlast the transaction timeout. */
  private async waitOutThrottle(): Promise<void> {
    const { producer, context } = this;
    if (producer.throttledMs === 0) return;
    await (this.transactions ? this.commitNow() : this.acknowledgements.finished());
    while (producer.throttledMs > 0)
      await context.lifetime.race(context.running.sleep(Math.ceil(producer.throttledMs)));
  }

  private async sendProbe({ batches, onResult }: ProbeWrite): Promise<boolean> {
    await this.acknowledgements.finished();
    for (const [index, batch] of batches.entries()) {
      const refusal = await this.producer.trySend(batch);
      onResult(index, refusal);
      if (refusal && index === 0) return false;
      // Another output has already accepted the record, which only an abort can undo.
      if (refusal) throw refusal;
    }
    return true;
  }

  private markAcknowledged({ reached, onVisible }: TaskOutput): void {
    for (const checkpoint of reached) this.uncommitted.set(nameOf(checkpoint), checkpoint);
    this.context.progress.markAcknowledged(reached);
    if (this.transactions) this.onTransactionCommit.push(onVisible);
    else onVisible?.();
    if (!this.timer) this.commitWhenDue(performance.now());
  }

  private commitWhenDue(since: number): void {
    const { pace, onFailure, lifetime } = this.context;
    const check = (): unknown =>
      pace.isDue(performance.now() - since) ? this.commit().catch(onFailure) : this.commitWhenDue(since);
    if (!lifetime.hasEnded) this.timer = setTimeout(check, pace.pauseMs());
  }
}
