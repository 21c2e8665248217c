// Keeps one fetch in flight to each broker that serves an assigned partition.
import { Signal } from '../../base/async';
import type { BufferPool } from '../../base/buffer-pool';
import { getOrAdd, groupBy } from '../../base/collections';
import { Backoff, RetriableError, type Lifetime } from '../../base/lifetime';
import type { Cluster } from '../cluster';
import { addressText, type Address } from '../config';
import { check, isError, kafkaError } from '../errors';
import { nameOf, type Checkpoint, type Position, type TopicPartition } from '../partitions';
import { wholeBatches, type BatchRange } from '../records/reader';
import type { ResponseOf } from '../wire/api';
import type { WithFrame } from '../wire/connection';
import type { ConnectionPool } from '../wire/connection-pool';
import { Fetch, FetchByName } from '../wire/messages/records';
import { FetchCursor } from './cursor';
import { epochBefore, withBatch, type EpochHistory } from './leader-epochs';
import { FetchSession } from './session';
import { checkForTruncation } from './truncation';

/** One partition's batches in a fetch response. `start` and `end` are byte positions in the response's frame. */
export interface FetchedPartition extends TopicPartition, BatchRange {
  /** The partition's last stable offset at the time of the fetch. */
  readonly endOffset: number;
  readonly topicId: string;
  readonly epochs: EpochHistory;
}

/** The checkpoint to commit once the fetched records before `offset` are processed. */
export function checkpointAt(
  { topic, partition, topicId, epochs }: FetchedPartition,
  offset: number,
): Checkpoint {
  return { topic, partition, offset, topicId, leaderEpoch: epochBefore(epochs, offset) };
}

export interface FetchSize {
  readonly bytes: number;
  /** The limit for each partition. It is raised if there are too few partitions to fill the fetch. */
  readonly partitionBytes?: number;
}

export interface FetchHandler {
  /** Resolves when the handler can take another fetch, with the size that it may have. */
  waitForCapacity(): Promise<FetchSize>;
  /** The frame comes from the buffer pool, and the handler must release it. */
  receive(frame: Buffer, partitions: FetchedPartition[]): void;
  /** Called on OFFSET_OUT_OF_RANGE. Returns the offset to resume from. */
  outOfRange(position: Position): Promise<number>;
  /** The log has lost records that were read. Unless this throws, fetching goes on from `truncatedTo`. */
  truncated?(position: Position, truncatedTo: Checkpoint): void;
  fail(error: unknown): void;
}

type FetchResponse = WithFrame<ResponseOf<typeof Fetch>>;
type PartitionAnswer = FetchResponse['partitions'][number];

const MAX_WAIT_MS = 500;
/** After this, the leader is asked again which replica to read from. */
const FOLLOWER_LEASE_MS = 300_000;
const LEADERS_ONLY_MS = 30_000;
/** For an error in one partition of a follower, which most often passes at once. */
const BRIEFLY_LEADERS_ONLY_MS = 1000;

export class Fetcher {
  /** Partitions are requested in this map's order. */
  private readonly cursors = new Map<string, FetchCursor>();
  private readonly busyBrokers = new Set<Address>();
  private readonly sessions = new Map<Address, FetchSession>();
  private readonly changed = new Signal();
  private readonly connections: ConnectionPool;
  /** After a follower fails, fetches omit the rack until this time, or the leader would name it again. */
  private leadersOnlyUntil = 0;

  constructor(
    private readonly cluster: Cluster,
    private readonly lifetime: Lifetime,
    private readonly buffers: BufferPool,
    private readonly handler: FetchHandler,
  ) {
    this.connections = cluster.newConnectionPool(lifetime, { allocate: (length) => buffers.take(length) });
    lifetime.onEnd(() => this.remove([...this.cursors.values()]));
    this.run().catch(handler.fail);
  }

  add(start: Checkpoint, stopAt = Infinity): void {
    const backoff = new Backoff(this.lifetime, `read the topic ${start.topic}`);
    const cursor = new FetchCursor(start, this.cluster.topic(start.topic), stopAt, backoff);
    this.remove([start]);
    this.cursors.set(cursor.name, cursor);
  }

  /** The handler gets no more records of these partitions, not even from a fetch that is in flight. */
  remove(partitions: readonly TopicPartition[]): void {
    for (const name of partitions.map(nameOf)) {
      this.cursors.get(name)?.backoff.reset();
      this.cursors.delete(name);
    }
    this.changed.notify();
  }

  private async run(): Promise<void> {
    while (!this.lifetime.hasEnded) {
      this.dispatch(await this.handler.waitForCapacity());
      await this.changed.next();
    }
  }

  private dispatch(size: FetchSize): void {
    const { cluster } = this;
    const fetchable = new Map<Address, FetchCursor[]>();
    const unvalidated = new Map<Address, FetchCursor[]>();
    const leaderless = new Map<string, FetchCursor[]>();
    for (const cursor of this.cursors.values()) {
      if (cursor.isBusy || cursor.offset >= cursor.stopAt) continue;
      const leader = cluster.topic(cursor.topic) === cursor.topicInfo ? cluster.leaderOf(cursor) : undefined;
      if (!leader) {
        getOrAdd(leaderless, cursor.topic, () => []).push(cursor);
      } else if (!cursor.adoptLeader(cluster.partition(cursor)!.leaderEpoch)) {
        getOrAdd(unvalidated, leader, () => []).push(cursor);
      } else {
        const broker = this.followerOf(cursor) ?? leader;
        if (!this.busyBrokers.has(broker)) getOrAdd(fetchable, broker, () => []).push(cursor);
      }
    }
    for (const cursors of leaderless.values())
      this.pauseAfterError(cursors, cluster.noLeaderError(cursors[0]));
    for (const [leader, cursors] of unvalidated) this.validatePositions(leader, cursors);
    for (const [broker, cursors] of fetchable) this.fetch(broker, cursors, size).catch(this.handler.fail);
  }

  /** Gives up a follower that has left the ISR, since it would answer with no error and no new records. */
  private followerOf(cursor: FetchCursor): Address | undefined {
    const { follower } = cursor;
    if (!follower) return undefined;
    const isInSync = this.cluster.partition(cursor)?.inSync.includes(follower.id);
    const address =
      isInSync && Date.now() < follower.until ? this.cluster.liveBroker(follower.id) : undefined;
    if (!address) cursor.follower = undefined;
    return address;
  }

  private validatePositions(leader: Address, cursors: FetchCursor[]): void {
    const checks = checkForTruncation(this.cluster, leader, cursors, this.lifetime);
    for (const [i, cursor] of cursors.entries()) {
      this.pauseDuring([cursor], async () => {
        const { leaderEpoch, truncatedTo } = await checks[i];
        cursor.currentLeaderEpoch = leaderEpoch;
        cursor.follower = undefined;
        if (!truncatedTo || !this.isAssigned(cursor)) return;
        this.handler.truncated?.(cursor.checkpoint, truncatedTo);
        cursor.seek(truncatedTo.offset, truncatedTo.leaderEpoch);
      });
    }
  }

  private async fetch(broker: Address, cursors: FetchCursor[], size: FetchSize): Promise<void> {
    const { bytes, partitionBytes = bytes } = size;
    const session = getOrAdd(this.sessions, broker, () => new FetchSession());
    this.busyBrokers.add(broker);
    for (const cursor of cursors) cursor.isBusy = true;
    try {
      const request = {
        ...session.nextRequest(cursors, Math.max(partitionBytes, Math.ceil(bytes / this.cursors.size))),
        maxWaitMs: MAX_WAIT_MS,
        maxBytes: bytes,
        rack: Date.now() < this.leadersOnlyUntil ? '' : (this.cluster.config.rack ?? ''),
      };
      const api = cursors.every(({ topicId }) => topicId) ? Fetch : FetchByName;
      const response = await this.connections.send(broker, api, request, MAX_WAIT_MS);
      check(response, `fetch from ${addressText(broker)}`);
      session.handleResponse(response);
      for (const cursor of cursors) cursor.isBusy = false;
      this.handleResponse(response, cursors);
    } catch (error) {
      if (!(error instanceof RetriableError)) throw error;
      session.reset();
      if (cursors.some(({ follower }) => follower)) this.leadersOnlyUntil = Date.now() + LEADERS_ONLY_MS;
      this.pauseAfterError(cursors, error);
    } finally {
      this.busyBrokers.delete(broker);
      this.changed.notify();
    }
  }

  private handleResponse({ frame, partitions }: FetchResponse, asked: readonly FetchCursor[]): void {
    const askedSet = new Set(asked);
    const fetched: FetchedPartition[] = [];
    const failed: { cursor: FetchCursor; error: number }[] = [];
    // Newer brokers answer with a topic's id in place of its name.
    const topicNames = new Map<string, string | undefined>();
    for (const answer of partitions) {
      const { topicId, partition, error } = answer;
      const topic =
        answer.topic ||
        getOrAdd(topicNames, topicId, () => asked.find((one) => one.topicId === topicId)?.topic);
      const cursor = topic && this.cursors.get(nameOf({ topic, partition }));
      if (!cursor || !askedSet.has(cursor)) continue;
      if (error !== 0) {
        failed.push({ cursor, error });
        continue;
      }
      cursor.backoff.succeeded();
      if (answer.preferredReplica >= 0) this.switchToFollower(cursor, answer.preferredReplica);
      const batches = answer.records.length > 0 && this.advanceCursor(cursor, answer, frame);
      if (batches) fetched.push(batches);
    }
    if (fetched.length > 0) this.handler.receive(frame, fetched);
    else this.buffers.release(frame);
    for (const sameError of groupBy(failed, ({ cursor, error }) => `${cursor.topic} ${error}`).values())
      this.handlePartitionError(
        sameError.map(({ cursor }) => cursor),
        sameError[0].error,
      );
  }

  private switchToFollower(cursor: FetchCursor, id: number): void {
    cursor.follower = { id, until: Date.now() + FOLLOWER_LEASE_MS };
    if (!this.followerOf(cursor)) this.leadersOnlyUntil = Date.now() + LEADERS_ONLY_MS;
  }

  private advanceCursor(
    cursor: FetchCursor,
    answer: PartitionAnswer,
    frame: Buffer,
  ): FetchedPartition | undefined {
    const { topic, partition, topicId, offset: from } = cursor;
    const { records, aborted, lastStable, highWatermark } = answer;
    const { length, nextOffset } = wholeBatches(records, (baseOffset, epoch) => {
      // Servers that only imitate Kafka may put any number here.
      if (epoch <= cursor.currentLeaderEpoch) cursor.epochs = withBatch(cursor.epochs, baseOffset, epoch);
    });
    if (nextOffset <= from) return undefined;
    cursor.offset = Math.min(nextOffset, cursor.stopAt);
    // The broker fills a response in request order, so a partition that got records moves to the back.
    this.cursors.delete(cursor.name);
    this.cursors.set(cursor.name, cursor);
    const start = records.byteOffset - frame.byteOffset;
    const endOffset = lastStable < 0 ? highWatermark : lastStable;
    const { offset: to, epochs } = cursor;
    return { topic, partition, topicId, epochs, start, end: start + length, from, to, aborted, endOffset };
  }

  /** All the cursors belong to one topic, and got the same error. */
  private handlePartitionError(cursors: FetchCursor[], error: number): void {
    if (!isError(error, 'OFFSET_OUT_OF_RANGE'))
      return this.pauseAfterError(cursors, kafkaError(error, `read the topic ${cursors[0].topic}`));
    for (const cursor of cursors) {
      this.pauseDuring([cursor], async () => {
        const offset = await this.handler.outOfRange(cursor.checkpoint);
        if (offset === cursor.offset)
          throw new RetriableError('OFFSET_NOT_AVAILABLE', 'the broker is catching up');
        cursor.seek(offset);
      });
    }
  }

  private pauseAfterError(cursors: FetchCursor[], error: Error): void {
    this.pauseDuring(cursors, () => Promise.reject(error));
  }

  /** Fetches none of these partitions until `work` is done, nor during the backoff if it fails retriably. */
  private pauseDuring(cursors: FetchCursor[], work: () => Promise<void>): void {
    for (const cursor of cursors) cursor.isBusy = true;
    work()
      .catch((error) => this.backOffAndRefresh(cursors, error))
      .then(() => {
        for (const cursor of cursors) cursor.isBusy = false;
        this.changed.notify();
      }, this.handler.fail);
  }

  private async backOffAndRefresh(cursors: FetchCursor[], error: unknown): Promise<void> {
    const [first] = cursors;
    if (cursors.some(({ follower }) => follower))
      this.leadersOnlyUntil = Math.max(this.leadersOnlyUntil, Date.now() + BRIEFLY_LEADERS_ONLY_MS);
    for (const cursor of cursors) cursor.follower = undefined;
    await first.backoff.after(error);
    await this.cluster.refreshIfPossible();
    if (!this.isAssigned(first)) first.backoff.reset();
  }

  private isAssigned(cursor: FetchCursor): boolean {
    return this.cursors.get(cursor.name) === cursor;
  }
}
