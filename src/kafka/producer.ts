// An idempotent producer of ready-made batches. Each partition has one batch in flight: a broker that
// has no state for a producer accepts any sequence number, so a second batch could overtake the first.
import { getOrAdd, groupBy, sum } from '../base/collections';
import { TidemillError } from '../base/errors';
import { Backoff, RetriableError, type Lifetime } from '../base/lifetime';
import type { Cluster } from './cluster';
import type { Address, KafkaConfig } from './config';
import { check, CONNECTION_LOST, describeError, hasCode, isError, kafkaError, UNKNOWN_ERROR } from './errors';
import { byName, nameOf, type TopicPartition } from './partitions';
import { recordCount, setProducerState, sequenceAfter, type ProducerId } from './records/batch';
import type { ResponseOf } from './wire/api';
import type { ConnectionPool } from './wire/connection-pool';
import { Produce } from './wire/messages/records';
import { InitProducerId } from './wire/messages/transactions';

export interface OutgoingBatch extends TopicPartition {
  readonly records: Buffer;
}

const TOO_LARGE_CODES = ['MESSAGE_TOO_LARGE', 'RECORD_LIST_TOO_LARGE'];
/** Before Kafka 2.4, a keyless record in a compacted topic counts as corrupt. */
const REFUSAL_CODES = [...TOO_LARGE_CODES, 'INVALID_RECORD', 'INVALID_TIMESTAMP', 'CORRUPT_MESSAGE'];

/** The broker rejected this batch because of its contents, and wrote none of it. */
export class BatchRefused extends TidemillError {
  constructor(
    readonly batch: OutgoingBatch,
    code: string,
    /** The broker's own error message. */
    readonly reason: string,
  ) {
    super(code, `${nameOf(batch)} refused a batch of ${batch.records.length} bytes: ${reason}`);
  }

  get isTooLarge(): boolean {
    return TOO_LARGE_CODES.includes(this.code);
  }

  get lacksKey(): boolean {
    return this.reason.includes('without key');
  }

  /** Whether the batch broke the topic's limit on size, its need for keys, or its range of timestamps. */
  get breaksTopicLimit(): boolean {
    return this.isTooLarge || this.lacksKey || this.code === 'INVALID_TIMESTAMP';
  }
}

export interface Transactional {
  readonly transactionalId: string;
  /** The `performance.now()` time by which the open transaction's batches must be written. */
  writeDeadline(): number;
}

interface PendingBatch {
  readonly batch: OutgoingBatch;
  acknowledge(): void;
  /** If this is set, a batch that breaks a limit of its topic is reported here, and does not fail the producer. */
  refuse?(refusal: BatchRefused): void;
}

interface PartitionQueue extends TopicPartition {
  readonly waiting: PendingBatch[];
  readonly backoff: Backoff;
  sequence: number;
  hasProducerState: boolean;
}

interface BrokerState {
  requestsInFlight: number;
  throttledUntil: number;
}

type PartitionAnswer = ResponseOf<typeof Produce>['partitions'][number];

/** The limit on a request's size. A single batch may exceed it, and `kafka.maxRequestBytes` may lower it. */
const DEFAULT_REQUEST_BYTES = 2 ** 23;
/** A broker reads a connection's next request only when the previous one is replicated. */
const CONNECTIONS_PER_BROKER = 3;
/** The fixed-size fields of a request, and those that go with each batch. */
const REQUEST_FIELD_BYTES = 28;
const BATCH_FIELD_BYTES = 14;
/** The lowest known limit on request size among hosted Kafka services is a little above this. */
const LARGE_REQUEST_BYTES = 1_000_000;

export function initProducerId(cluster: Cluster, lifetime: Lifetime): Promise<ProducerId> {
  return lifetime.retry('get a producer id', async () => {
    const answer = await cluster.askAny(InitProducerId, { transactionalId: null, timeoutMs: -1 });
    check(answer, 'write idempotently');
    return answer;
  });
}

/** The largest batch for this topic that fits in a request. */
export function maxBatchBytesInRequest(config: KafkaConfig, topic: string, transactionalId = ''): number {
  return maxPayloadBytes(config, transactionalId) - topic.length - BATCH_FIELD_BYTES;
}

function maxPayloadBytes(
  { maxRequestBytes = Infinity, clientId }: KafkaConfig,
  transactionalId = '',
): number {
  return maxRequestBytes - REQUEST_FIELD_BYTES - Buffer.byteLength(clientId + transactionalId);
}

export class Producer {
  private readonly queues = new Map<string, PartitionQueue>();
  /** The queues that have a batch to send and none in flight. */
  private readonly readyQueues = new Set<PartitionQueue>();
  private readonly brokers = new Map<Address, BrokerState>();
  private readonly pendingRejects = new Set<(error: unknown) => void>();
  private readonly connections: ConnectionPool;
  private readonly requestBytes: number;
  private throttleTimer?: NodeJS.Timeout;
  private failure?: unknown;

  constructor(
    private readonly cluster: Cluster,
    private readonly lifetime: Lifetime,
    private readonly id: ProducerId,
    private readonly transactional?: Transactional,
  ) {
    this.connections = cluster.newConnectionPool(lifetime, { connectionsPerBroker: CONNECTIONS_PER_BROKER });
    this.requestBytes = Math.min(
      DEFAULT_REQUEST_BYTES,
      maxPayloadBytes(cluster.config, transactional?.transactionalId),
    );
    lifetime.onEnd(() => this.fail(lifetime.signal.reason));
  }

  /** The time until every broker's throttle on this producer has ended. */
  get throttledMs(): number {
    const ends = Array.from(this.brokers.values(), ({ throttledUntil }) => throttledUntil);
    return Math.max(0, Math.max(...ends) - performance.now());
  }

  /** Resolves when all in-sync replicas have every batch. After one failure, nothing more is sent. */
  async send(batches: readonly OutgoingBatch[]): Promise<void> {
    await this.enqueue(batches, false);
  }

  /** Like `send`, but if the batch breaks a limit of its topic, it resolves with the refusal instead of failing. */
  trySend(batch: OutgoingBatch): Promise<BatchRefused | undefined> {
    return this.enqueue([batch], true);
  }

  private enqueue(
    batches: readonly OutgoingBatch[],
    mayBeRefused: boolean,
  ): Promise<BatchRefused | undefined> {
    return new Promise((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      let left = batches.length;
      if (left === 0) return resolve(undefined);
      this.pendingRejects.add(reject);
      const finish = (refusal?: BatchRefused): void => {
        if (--left > 0) return;
        this.pendingRejects.delete(reject);
        resolve(refusal);
      };
      for (const batch of batches) {
        const queue = this.queueFor(batch);
        const waiting = { batch, acknowledge: finish, refuse: mayBeRefused ? finish : undefined };
        if (queue.waiting.push(waiting) === 1) this.readyQueues.add(queue);
      }
      this.dispatch();
    });
  }

  private queueFor({ topic, partition }: TopicPartition): PartitionQueue {
    return getOrAdd(this.queues, nameOf({ topic, partition }), () => {
      const backoff = new Backoff(this.lifetime, `write to the topic ${topic}`);
      return { topic, partition, waiting: [], backoff, sequence: 0, hasProducerState: false };
    });
  }

  private dispatch(): void {
    if (this.failure) return;
    let wakeAt = Infinity;
    for (const [leader, queues] of groupBy(this.readyQueues, (queue) => this.cluster.leaderOf(queue))) {
      if (!leader) {
        for (const queue of queues) this.readyQueues.delete(queue);
        this.retryLater(queues, this.cluster.noLeaderError(queues[0]));
        continue;
      }
      const broker = getOrAdd(this.brokers, leader, () => ({ requestsInFlight: 0, throttledUntil: 0 }));
      if (broker.throttledUntil > performance.now()) {
        if (broker.throttledUntil <= (this.transactional?.writeDeadline() ?? Infinity)) {
          wakeAt = Math.min(wakeAt, broker.throttledUntil);
          continue;
        }
        // Waiting now would time the transaction out, and waste the quota that it has used. So its remaining
        // batches go out on new connections, and the producer waits out the throttle before the next
        // transaction.
        this.connections.retireThrottled(leader);
      }
      while (queues.length > 0 && broker.requestsInFlight < CONNECTIONS_PER_BROKER)
        this.produce(leader, broker, this.takeOneRequest(queues));
    }
    clearTimeout(this.throttleTimer);
    if (wakeAt < Infinity)
      this.throttleTimer = setTimeout(() => this.dispatch(), Math.ceil(wakeAt - performance.now()));
  }

  private takeOneRequest(queues: PartitionQueue[]): PartitionQueue[] {
    let bytes = 0;
    const firstLeft = queues.findIndex(({ topic, waiting }, i) => {
      bytes += waiting[0].batch.records.length + topic.length + BATCH_FIELD_BYTES;
      return i > 0 && bytes > this.requestBytes;
    });
    const taken = queues.splice(0, firstLeft < 0 ? queues.length : firstLeft);
    for (const queue of taken) this.readyQueues.delete(queue);
    return taken;
  }

  private produce(leader: Address, broker: BrokerState, queues: PartitionQueue[]): void {
    const transactionalId = this.transactional?.transactionalId ?? null;
    const partitions = queues.map((queue) => {
      const { batch } = queue.waiting[0];
      if (!queue.hasProducerState)
        setProducerState(batch.records, this.id, queue.sequence, transactionalId !== null);
      queue.hasProducerState = true;
      return batch;
    });
    const timeoutMs = this.cluster.config.requestTimeoutMs;
    broker.requestsInFlight++;
    this.connections
      .send(leader, Produce, { transactionalId, timeoutMs, partitions }, timeoutMs / 10)
      .then(
        (response) => {
          if (response.pauseMs > 0)
            broker.throttledUntil = Math.max(broker.throttledUntil, performance.now() + response.pauseMs);
          const answers = byName(response.partitions);
          for (const queue of queues) this.handlePartitionResponse(queue, answers.get(nameOf(queue)));
        },
        (error) => this.retryLater(queues, withSizeHint(error, partitions)),
      )
      .then(() => {
        broker.requestsInFlight--;
        this.dispatch();
      })
      .catch((error) => this.fail(error));
  }

  private handlePartitionResponse(queue: PartitionQueue, answer: PartitionAnswer | undefined): void {
    const { batch, acknowledge, refuse } = queue.waiting[0];
    const { error = UNKNOWN_ERROR, recordErrors = [], message } = answer ?? {};
    let refusal: BatchRefused | undefined;
    if (error !== 0 && !isError(error, 'DUPLICATE_SEQUENCE_NUMBER')) {
      const reason = recordErrors[0]?.message ?? message;
      const cause = kafkaError(error, `write to the topic ${queue.topic}`, reason);
      if (hasCode(cause, ...REFUSAL_CODES))
        refusal = new BatchRefused(batch, cause.code, reason ?? describeError(error));
      else if (cause instanceof RetriableError) return this.retryLater([queue], cause);
      if (!refusal?.breaksTopicLimit || !refuse) throw refusal ?? cause;
    }
    queue.backoff.succeeded();
    queue.hasProducerState = false;
    queue.waiting.shift();
    if (queue.waiting.length > 0) this.readyQueues.add(queue);
    if (refusal) return refuse!(refusal);
    queue.sequence = sequenceAfter(queue.sequence, recordCount(batch.records));
    acknowledge();
  }

  /** A retry sends the same bytes with the same sequence number, so the broker can detect a duplicate. */
  private retryLater(queues: PartitionQueue[], error: unknown): void {
    // An earlier attempt may have been written, and then its sequence number must not be used for another batch.
    for (const { waiting } of queues) waiting[0].refuse = undefined;
    queues[0].backoff
      .after(error)
      .then(() => this.cluster.refreshIfPossible())
      .then(() => {
        for (const queue of queues) this.readyQueues.add(queue);
        this.dispatch();
      })
      .catch((error) => this.fail(error));
  }

  private fail(error: unknown): void {
    this.failure ??= error;
    clearTimeout(this.throttleTimer);
    for (const reject of this.pendingRejects) reject(this.failure);
    this.pendingRejects.clear();
    for (const { backoff } of this.queues.values()) backoff.reset();
  }
}

/** A broker hangs up on a request that is over its limit, and does not say why. */
function withSizeHint(error: Error, batches: readonly OutgoingBatch[]): Error {
  const bytes = sum(batches.map(({ records }) => records.length));
  const wasCutOff = hasCode(error, CONNECTION_LOST) && /closed|ECONNRESET|EPIPE/.test(error.message);
  if (!wasCutOff || bytes < LARGE_REQUEST_BYTES) return error;
  const hint = `if it limits requests to less than this one's ${bytes} bytes, set kafka.maxRequestBytes`;
  return new RetriableError(CONNECTION_LOST, `${error.message} (${hint})`);
}
