import { TidemillError } from '../base/errors';
import type { Lifetime } from '../base/lifetime';
import type { Cluster } from './cluster';
import { Coordinator, type SendToCoordinator } from './coordinator';
import { check, checkAll, CONNECTION_LOST, hasCode, isError } from './errors';
import type { Member } from './group/membership';
import { sendOffsets } from './group/offsets';
import { byName, nameOf, type Checkpoint, type TopicPartition } from './partitions';
import type { Transactional } from './producer';
import type { ProducerId } from './records/batch';
import {
  AddOffsetsToTxn,
  AddPartitionsToTxn,
  EndTxn,
  InitProducerId,
  TxnOffsetCommit,
} from './wire/messages/transactions';

export const TRANSACTION_IN_DOUBT = 'TRANSACTION_IN_DOUBT';

export interface TransactionConfig {
  readonly transactionalId: string;
  readonly timeoutMs: number;
  readonly group: string;
}

/** The transactions of one producer epoch, one after the other. To abort one, call `init` for a new epoch. */
export class Transactions implements Transactional {
  private readonly addedPartitions = new Set<string>();
  private hasAddedOffsets = false;
  private openedAt = Infinity;

  private constructor(
    private readonly cluster: Cluster,
    private readonly timeoutMs: number,
    readonly id: ProducerId & { readonly transactionalId: string },
    private readonly transactionCoordinator: Coordinator,
    private readonly groupCoordinator: Coordinator,
  ) {}

  /** Gets a new producer epoch, which fences the previous one and completes or aborts its open transaction. */
  static async init(cluster: Cluster, lifetime: Lifetime, config: TransactionConfig): Promise<Transactions> {
    const { transactionalId, timeoutMs } = config;
    const transactionCoordinator = new Coordinator(cluster, 'transactional id', transactionalId, lifetime);
    const { producerId, epoch } = await transactionCoordinator.ask('start transactions', async (send) => {
      const answer = await send(InitProducerId, { transactionalId, timeoutMs });
      check(answer, `use the transactional id ${transactionalId}`);
      return answer;
    });
    const groupCoordinator = new Coordinator(cluster, 'group', config.group, lifetime);
    return new Transactions(
      cluster,
      timeoutMs,
      { transactionalId, producerId, epoch },
      transactionCoordinator,
      groupCoordinator,
    );
  }

  get transactionalId(): string {
    return this.id.transactionalId;
  }

  /** Half of the transaction timeout is kept for the commit. */
  writeDeadline(): number {
    return this.openedAt + this.timeoutMs / 2;
  }

  /** A partition must be added to the transaction before anything is produced to it. */
  async addPartitions(topicPartitions: readonly TopicPartition[]): Promise<void> {
    const partitions = [
      ...byName(
        topicPartitions.filter((topicPartition) => !this.addedPartitions.has(nameOf(topicPartition))),
      ).values(),
    ];
    if (partitions.length === 0) return;
    this.openedAt = Math.min(this.openedAt, performance.now());
    await this.ask(this.transactionCoordinator, 'open a transaction', async (send) => {
      const answer = await send(AddPartitionsToTxn, { ...this.id, partitions });
      // Without this refresh, a deleted output topic would go unnoticed for a while.
      if (answer.partitions.some(({ error }) => isError(error, 'UNKNOWN_TOPIC_OR_PARTITION')))
        await this.cluster.refreshIfPossible();
      checkAll(answer.partitions, ({ topic }) => `write to the topic ${topic}`);
    });
    for (const topicPartition of partitions) this.addedPartitions.add(nameOf(topicPartition));
  }

  /** The group refuses a member of an old generation, and that is what fences a replaced worker. */
  async addOffsets(member: Member, checkpoints: readonly Checkpoint[]): Promise<void> {
    const group = this.groupCoordinator.key;
    const what = `commit offsets for the group ${group}`;
    if (!this.hasAddedOffsets) {
      await this.ask(this.transactionCoordinator, what, async (send) =>
        check(await send(AddOffsetsToTxn, { ...this.id, group }), what),
      );
      this.hasAddedOffsets = true;
    }
    await this.ask(this.groupCoordinator, what, (send) =>
      sendOffsets(this.cluster, what, checkpoints, (offsets) =>
        send(TxnOffsetCommit, { ...this.id, group, ...member, offsets }),
      ),
    );
  }

  async commit(): Promise<void> {
    if (this.addedPartitions.size === 0 && !this.hasAddedOffsets) return;
    const what = 'commit a transaction';
    await this.ask(this.transactionCoordinator, what, async (send) =>
      check(await send(EndTxn, this.id), what),
    );
    this.addedPartitions.clear();
    this.hasAddedOffsets = false;
    this.openedAt = Infinity;
  }

  /** A request that got no answer is not retried, since it might still arrive and act on the next transaction. */
  private ask(
    coordinator: Coordinator,
    what: string,
    exchange: (send: SendToCoordinator) => Promise<void>,
  ): Promise<void> {
    return coordinator.ask(what, (send) =>
      exchange(send).catch((error: Error) => {
        if (!hasCode(error, CONNECTION_LOST)) throw error;
        throw new TidemillError(TRANSACTION_IN_DOUBT, `cannot ${what}: ${error.message}`);
      }),
    );
  }
}
