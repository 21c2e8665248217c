import { TidemillError } from '../base/errors';
import type { Lifetime } from '../base/lifetime';
import type { Cluster } from './cluster';
import { Coordinator, type Send } from './coordinator';
import { check, checkAll, CONNECTION_LOST, hasCode } from './errors';
import type { Member } from './group/membership';
import { byName, nameOf, type Position, type TopicPartition } from './partitions';
import type { ProducerId } from './records/batch';
import {
  AddOffsetsToTxn,
  AddPartitionsToTxn,
  EndTxn,
  InitProducerId,
  TxnOffsetCommit,
} from './wire/messages';

export const TRANSACTION_IN_DOUBT = 'TRANSACTION_IN_DOUBT';

export interface TransactionConfig {
  readonly transactionalId: string;
  readonly timeoutMs: number;
  readonly group: string;
}

/** One producer epoch's transactions, one after the other. There is no abort: a new epoch does that. */
export class Transactions {
  private readonly enlisted = new Set<string>();
  private hasGroup = false;

  private constructor(
    readonly id: ProducerId & { readonly transactionalId: string },
    private readonly own: Coordinator,
    private readonly group: Coordinator,
  ) {}

  /** Settles whatever an earlier epoch left open, and fences it. */
  static async begin(cluster: Cluster, lifetime: Lifetime, config: TransactionConfig): Promise<Transactions> {
    const { transactionalId, timeoutMs } = config;
    const own = new Coordinator(cluster, 'transactional id', transactionalId, lifetime);
    const { producerId, epoch } = await own.ask('start transactions', async (send) => {
      const answer = await send(InitProducerId, { transactionalId, timeoutMs });
      check(answer, `use the transactional id ${transactionalId}`);
      return answer;
    });
    const group = new Coordinator(cluster, 'group', config.group, lifetime);
    return new Transactions({ transactionalId, producerId, epoch }, own, group);
  }

  /** Before anything is written to them. */
  async enlist(places: readonly TopicPartition[]): Promise<void> {
    const partitions = [...byName(places.filter((place) => !this.enlisted.has(nameOf(place)))).values()];
    if (partitions.length === 0) return;
    await this.ask(this.own, 'open a transaction', async (send) => {
      const answer = await send(AddPartitionsToTxn, { ...this.id, partitions });
      checkAll(answer.partitions, ({ topic }) => `write to the topic ${topic}`);
    });
    for (const place of partitions) this.enlisted.add(nameOf(place));
  }

  /** The group refuses a member of an old generation, and that is what fences a replaced worker. */
  async addOffsets(member: Member, offsets: readonly Position[]): Promise<void> {
    const group = this.group.key;
    const what = `commit offsets for the group ${group}`;
    if (!this.hasGroup) {
      await this.ask(this.own, what, async (send) =>
        check(await send(AddOffsetsToTxn, { ...this.id, group }), what),
      );
      this.hasGroup = true;
    }
    await this.ask(this.group, what, async (send) => {
      checkAll(
        (await send(TxnOffsetCommit, { ...this.id, group, ...member, offsets })).partitions,
        () => what,
      );
    });
  }

  async commit(): Promise<void> {
    const what = 'commit a transaction';
    await this.ask(this.own, what, async (send) => check(await send(EndTxn, this.id), what));
    this.enlisted.clear();
    this.hasGroup = false;
  }

  /** A request that got no answer is not repeated: it might yet arrive, and act on the next transaction. */
  private ask(
    coordinator: Coordinator,
    what: string,
    exchange: (send: Send) => Promise<void>,
  ): Promise<void> {
    return coordinator.ask(what, (send) =>
      exchange(send).catch((error: Error) => {
        if (!hasCode(error, CONNECTION_LOST)) throw error;
        throw new TidemillError(TRANSACTION_IN_DOUBT, `cannot ${what}: ${error.message}`);
      }),
    );
  }
}
