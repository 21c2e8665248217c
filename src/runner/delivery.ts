// Writes batches, and commits the input offsets that they stand for once they are safe.
import { awaitedLater, Sequence } from '../base/async';
import type { Lifetime } from '../base/lifetime';
import type { Cluster } from '../kafka/cluster';
import type { Membership } from '../kafka/group/membership';
import type { GroupOffsets } from '../kafka/group/offsets';
import { nameOf, type Position } from '../kafka/partitions';
import { idempotentId, Producer, type OutgoingBatch } from '../kafka/producer';
import { Transactions, type TransactionConfig } from '../kafka/transactions';
import type { CommitPace } from './commit-pace';

export interface DeliveryParts {
  readonly cluster: Cluster;
  readonly membership: Membership;
  readonly offsets: GroupOffsets;
  readonly lifetime: Lifetime;
  readonly pace: CommitPace;
  /** Of a commit that nobody waits for. */
  onFailure(error: unknown): void;
}

export class Delivery {
  private readonly sends = new Sequence();
  private readonly acknowledgements = new Sequence();
  /** A transaction's commit must not overlap a send. */
  private readonly commits: Sequence;
  private readonly uncommitted = new Map<string, Position>();
  private timer?: NodeJS.Timeout;

  private constructor(
    private readonly parts: DeliveryParts,
    private readonly producer: Producer,
    private readonly transactions?: Transactions,
  ) {
    this.commits = transactions ? this.sends : new Sequence();
    parts.lifetime.onEnd(() => clearTimeout(this.timer));
  }

  /** Exactly once with `transactional`, and otherwise at least once. */
  static async open(parts: DeliveryParts, transactional?: TransactionConfig): Promise<Delivery> {
    const { cluster, lifetime } = parts;
    if (!transactional)
      return new Delivery(parts, new Producer(cluster, lifetime, await idempotentId(cluster, lifetime)));
    const transactions = await Transactions.begin(cluster, lifetime, transactional);
    return new Delivery(
      parts,
      new Producer(cluster, lifetime, transactions.id, transactional.transactionalId),
      transactions,
    );
  }

  /** Resolves when these batches and all before them are acknowledged. Only then can `reached` be committed. */
  async write(batches: readonly OutgoingBatch[], reached: readonly Position[]): Promise<void> {
    const { acknowledged } = await this.sends.add(async () => {
      await this.transactions?.enlist(batches);
      const sent = awaitedLater(this.producer.send(batches));
      return { acknowledged: this.acknowledgements.add(() => sent.then(() => this.reach(reached))) };
    });
    await acknowledged;
  }

  /** All that is acknowledged. A transaction first waits for the rest that was written, and fails if that did. */
  commit(): Promise<void> {
    const { transactions, uncommitted } = this;
    const { membership, offsets, lifetime } = this.parts;
    return this.commits.add(async () => {
      if (transactions) await this.acknowledgements.finished();
      clearTimeout(this.timer);
      this.timer = undefined;
      const positions = [...uncommitted.values()];
      uncommitted.clear();
      if (positions.length === 0) return;
      await membership.asMember(lifetime, (member) =>
        transactions ? transactions.addOffsets(member, positions) : offsets.commit(member, positions),
      );
      await transactions?.commit();
    });
  }

  private reach(positions: readonly Position[]): void {
    for (const position of positions) this.uncommitted.set(nameOf(position), position);
    if (!this.timer) this.commitWhenDue(performance.now());
  }

  private commitWhenDue(since: number): void {
    const { pace, onFailure, lifetime } = this.parts;
    const check = (): unknown =>
      pace.isDue(performance.now() - since) ? this.commit().catch(onFailure) : this.commitWhenDue(since);
    if (!lifetime.hasEnded) this.timer = setTimeout(check, pace.pauseMs());
  }
}
