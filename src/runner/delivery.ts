// Writes batches, and commits the input offsets that they stand for once they are safe.
import { awaitedLater, SerialQueue } from '../base/async';
import type { Lifetime } from '../base/lifetime';
import type { Cluster } from '../kafka/cluster';
import type { Membership } from '../kafka/group/membership';
import type { GroupOffsets } from '../kafka/group/offsets';
import { nameOf, type Checkpoint } from '../kafka/partitions';
import { idempotentId, Producer, type BatchRefused, type OutgoingBatch } from '../kafka/producer';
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
  /** Ends when the pipeline starts to stop. What a quota still holds back is then left to the next owner. */
  readonly running: Lifetime;
  readonly pace: CommitPace;
  /** Of a commit that nobody waits for. */
  onFailure(error: unknown): void;
}

/** The results of one task. */
export interface Write {
  readonly batches: readonly OutgoingBatch[];
  readonly reached: readonly Checkpoint[];
  /** Called once readers can see the batches: at their transaction's commit, or else when they are acknowledged. */
  onVisible?(): void;
}

/** Batches of one record, which may break a limit that only the broker knows. */
export interface ProbeWrite {
  readonly batches: readonly OutgoingBatch[];
  onVerdict(index: number, refusal?: BatchRefused): void;
}

export class Delivery {
  private readonly sends = new SerialQueue();
  private readonly acknowledgements = new SerialQueue();
  /** A transaction's commit must not overlap a send. */
  private readonly commits: SerialQueue;
  private readonly uncommitted = new Map<string, Checkpoint>();
  private readonly inTransaction: Write['onVisible'][] = [];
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

  /** Exactly once with `transactional`, and otherwise at least once. */
  static async open(context: DeliveryContext, transactional?: TransactionConfig): Promise<Delivery> {
    const { cluster, lifetime } = context;
    if (!transactional)
      return new Delivery(context, new Producer(cluster, lifetime, await idempotentId(cluster, lifetime)));
    const transactions = await Transactions.begin(cluster, lifetime, transactional);
    return new Delivery(
      context,
      new Producer(cluster, lifetime, transactions.id, transactions),
      transactions,
    );
  }

  /**
   * Resolves when these batches and all before them are acknowledged. Only then can `reached` be committed.
   * The batches of a `probe` go first, and it resolves to false, with nothing written, if the first is refused.
   */
  async write(write: Write, probe?: ProbeWrite): Promise<boolean> {
    const { batches } = write;
    const sending = await this.sends.add(async () => {
      if (batches.length > 0 || probe) await this.waitOutThrottle();
      await this.transactions?.addPartitions([...batches, ...(probe?.batches ?? [])]);
      if (probe && !(await this.passes(probe))) return undefined;
      const sent = awaitedLater(this.producer.send(batches));
      return { acknowledged: this.acknowledgements.add(() => sent.then(() => this.reach(write))) };
    });
    await sending?.acknowledged;
    return sending !== undefined;
  }

  /** All that is acknowledged. A transaction first waits for the rest that was written, and fails if that did. */
  commit(): Promise<void> {
    return this.commits.add(() => this.commitNow());
  }

  /** The topic was made anew, so offsets of the old one must not be committed. */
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
    const reached = [...uncommitted.values()];
    uncommitted.clear();
    // A transaction's offsets count only once it ends, so they can be sent meanwhile.
    const verified = awaitedLater(outputTopics.verifyUnchanged(lifetime));
    if (!transactions) await verified;
    const checkpoints = reached.filter(({ topic }) => !this.replacedTopics.has(topic));
    if (checkpoints.length > 0)
      await membership.asMember(lifetime, (member) =>
        transactions ? transactions.addOffsets(member, checkpoints) : offsets.commit(member, checkpoints),
      );
    await verified;
    await transactions?.commit();
    progress.committed(checkpoints);
    lastCommits.record(
      checkpoints.filter((one) => cluster.partition(one) && !this.replacedTopics.has(one.topic)),
    );
    for (const onVisible of this.inTransaction.splice(0)) onVisible?.();
  }

  /** No transaction stays open meanwhile, since a pause can outlast its time-out. */
  private async waitOutThrottle(): Promise<void> {
    const { producer, context } = this;
    if (producer.throttledMs === 0) return;
    await (this.transactions ? this.commitNow() : this.acknowledgements.finished());
    while (producer.throttledMs > 0)
      await context.lifetime.race(context.running.sleep(Math.ceil(producer.throttledMs)));
  }

  private async passes({ batches, onVerdict }: ProbeWrite): Promise<boolean> {
    await this.acknowledgements.finished();
    for (const [index, batch] of batches.entries()) {
      const refusal = await this.producer.offer(batch);
      onVerdict(index, refusal);
      if (refusal && index === 0) return false;
      // Another output has the record by now, which only an abort can undo.
      if (refusal) throw refusal;
    }
    return true;
  }

  private reach({ reached, onVisible }: Write): void {
    for (const checkpoint of reached) this.uncommitted.set(nameOf(checkpoint), checkpoint);
    this.context.progress.acknowledged(reached);
    if (this.transactions) this.inTransaction.push(onVisible);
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
