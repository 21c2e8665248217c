// An idempotent producer of ready-made batches. Each partition has one batch in flight: a broker that
// has no state for a producer accepts any sequence number, so a second batch could overtake the first.
import { getOrAdd } from '../base/collections';
import { TidemillError } from '../base/errors';
import { Backoff, PassingFault, type Lifetime } from '../base/lifetime';
import type { Cluster } from './cluster';
import type { Address } from './config';
import { check, isError, kafkaError } from './errors';
import { byName, nameOf, type TopicPartition } from './partitions';
import { recordCount, seal, sequenceAfter, type ProducerId } from './records/batch';
import type { Lane } from './wire/lane';
import { InitProducerId, Produce } from './wire/messages';

export interface OutgoingBatch extends TopicPartition {
  readonly records: Buffer;
}

/** The broker's limit is lower than it was thought to be. */
export class BatchTooLarge extends TidemillError {
  constructor(readonly batch: OutgoingBatch) {
    super('MESSAGE_TOO_LARGE', `the topic ${batch.topic} refused a batch of ${batch.records.length} bytes`);
  }
}

interface Queue extends TopicPartition {
  readonly waiting: { readonly batch: OutgoingBatch; acknowledge(): void }[];
  readonly backoff: Backoff;
  sequence: number;
  isSealed: boolean;
}

const MAX_REQUEST_BYTES = 2 ** 23;
/** A broker reads a connection's next request only when the last is replicated. */
const CONNECTIONS_PER_BROKER = 3;

export function idempotentId(cluster: Cluster, lifetime: Lifetime): Promise<ProducerId> {
  return lifetime.retry('get a producer id', async () => {
    const answer = await cluster.askAny(InitProducerId, { transactionalId: null, timeoutMs: -1 });
    check(answer, 'write idempotently');
    return answer;
  });
}

export class Producer {
  private readonly queues = new Map<string, Queue>();
  /** Those with a batch to send and none in flight. */
  private readonly due = new Set<Queue>();
  private readonly unfinished = new Set<(error: unknown) => void>();
  private readonly lane: Lane;
  private failure?: unknown;

  constructor(
    private readonly cluster: Cluster,
    private readonly lifetime: Lifetime,
    private readonly id: ProducerId,
    private readonly transactionalId: string | null = null,
  ) {
    this.lane = cluster.lane(lifetime, { width: CONNECTIONS_PER_BROKER });
    lifetime.onEnd(() => this.fail(lifetime.signal.reason));
  }

  /** Resolves when all in-sync replicas have every batch. After one failure, nothing more is sent. */
  send(batches: readonly OutgoingBatch[]): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      let left = batches.length;
      if (left === 0) return resolve();
      this.unfinished.add(reject);
      const acknowledge = (): void => {
        if (--left > 0) return;
        this.unfinished.delete(reject);
        resolve();
      };
      for (const batch of batches) {
        const queue = this.queueFor(batch);
        if (queue.waiting.push({ batch, acknowledge }) === 1) this.due.add(queue);
      }
      this.dispatch();
    });
  }

  private queueFor({ topic, partition }: TopicPartition): Queue {
    return getOrAdd(this.queues, nameOf({ topic, partition }), () => {
      const backoff = new Backoff(this.lifetime, `write to the topic ${topic}`);
      return { topic, partition, waiting: [], backoff, sequence: 0, isSealed: false };
    });
  }

  private dispatch(): void {
    if (this.failure) return;
    const requests = new Map<Address, { queues: Queue[]; bytes: number }>();
    for (const queue of this.due) {
      const leader = this.cluster.leaderOf(queue);
      if (!leader) {
        this.retryLater([queue], this.cluster.noLeader(queue));
        continue;
      }
      const request = getOrAdd(requests, leader, () => ({ queues: [], bytes: 0 }));
      request.queues.push(queue);
      request.bytes += queue.waiting[0].batch.records.length;
      if (request.bytes < MAX_REQUEST_BYTES) continue;
      requests.delete(leader);
      this.produce(leader, request.queues);
    }
    this.due.clear();
    for (const [leader, { queues }] of requests) this.produce(leader, queues);
  }

  private produce(leader: Address, queues: Queue[]): void {
    const { transactionalId } = this;
    const partitions = queues.map((queue) => {
      const { batch } = queue.waiting[0];
      if (!queue.isSealed) seal(batch.records, this.id, queue.sequence, transactionalId !== null);
      queue.isSealed = true;
      return batch;
    });
    const timeoutMs = this.cluster.config.requestTimeoutMs;
    this.lane
      .send(leader, Produce, { transactionalId, timeoutMs, partitions }, timeoutMs / 10)
      .then(
        (response) => {
          const answers = byName(response.partitions);
          for (const queue of queues) this.settle(queue, answers.get(nameOf(queue))?.error ?? -1);
          this.dispatch();
        },
        (error) => this.retryLater(queues, error),
      )
      .catch((error) => this.fail(error));
  }

  private settle(queue: Queue, error: number): void {
    const { batch, acknowledge } = queue.waiting[0];
    if (isError(error, 'MESSAGE_TOO_LARGE', 'RECORD_LIST_TOO_LARGE')) throw new BatchTooLarge(batch);
    if (error !== 0 && !isError(error, 'DUPLICATE_SEQUENCE_NUMBER')) {
      const fault = kafkaError(error, `write to the topic ${queue.topic}`);
      if (!(fault instanceof PassingFault)) throw fault;
      return this.retryLater([queue], fault);
    }
    queue.backoff.succeeded();
    queue.sequence = sequenceAfter(queue.sequence, recordCount(batch.records));
    queue.isSealed = false;
    queue.waiting.shift();
    if (queue.waiting.length > 0) this.due.add(queue);
    acknowledge();
  }

  /** The same bytes go out again, so the broker can tell a repeat. */
  private retryLater(queues: Queue[], fault: unknown): void {
    queues[0].backoff
      .after(fault)
      .then(() => this.cluster.refreshIfPossible())
      .then(() => {
        for (const queue of queues) this.due.add(queue);
        this.dispatch();
      })
      .catch((error) => this.fail(error));
  }

  private fail(error: unknown): void {
    this.failure ??= error;
    for (const reject of this.unfinished) reject(this.failure);
    this.unfinished.clear();
    for (const { backoff } of this.queues.values()) backoff.reset();
  }
}
