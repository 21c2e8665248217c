// Keeps one fetch going to each broker that leads a partition of ours.
import { Bell } from '../base/async';
import { getOrAdd } from '../base/collections';
import { Backoff, PassingFault, type Lifetime } from '../base/lifetime';
import type { Slabs } from '../base/slabs';
import type { Cluster } from './cluster';
import { addressText, type Address } from './config';
import { check, isError } from './errors';
import { nameOf, type Position, type TopicPartition } from './partitions';
import { wholeBatches, type Fetched } from './records/reader';
import type { Framed } from './wire/connection';
import type { Lane } from './wire/lane';
import { Fetch, type ResponseOf } from './wire/messages';

/** What one fetch brought of one partition. Its places are in the fetch's frame. */
export interface Piece extends TopicPartition, Fetched {
  /** Where the partition ended at the time. */
  readonly endOffset: number;
}

export interface FetchSize {
  readonly bytes: number;
  /** Of one partition, as long as there are enough others to fill the fetch. */
  readonly partitionBytes?: number;
}

export interface FetchHandler {
  /** Resolves when there is room for another fetch, with what it may bring. */
  room(): Promise<FetchSize>;
  /** The frame is a slab, and the handler's to give back. */
  receive(frame: Buffer, pieces: Piece[]): void;
  /** The broker has no such offset. Returns where to go on. */
  outOfRange(position: Position): Promise<number>;
  fail(error: unknown): void;
}

interface Cursor extends TopicPartition {
  offset: number;
  readonly stopAt: number;
  /** While it is in a request, or is waiting out a fault. */
  isTaken: boolean;
  readonly backoff: Backoff;
}

const MAX_WAIT_MS = 500;

export class Fetcher {
  /** In the order of their turns. */
  private readonly cursors = new Map<string, Cursor>();
  private readonly busyLeaders = new Set<Address>();
  private readonly changed = new Bell();
  private readonly lane: Lane;

  constructor(
    private readonly cluster: Cluster,
    private readonly lifetime: Lifetime,
    private readonly slabs: Slabs,
    private readonly handler: FetchHandler,
  ) {
    this.lane = cluster.lane(lifetime, { allocate: (length) => slabs.take(length) });
    lifetime.onEnd(() => this.remove([...this.cursors.values()]));
    this.run().catch(handler.fail);
  }

  add({ topic, partition, offset }: Position, stopAt = Infinity): void {
    const name = nameOf({ topic, partition });
    const backoff = new Backoff(this.lifetime, `read the topic ${topic}`);
    this.cursors.set(name, { topic, partition, offset, stopAt, isTaken: false, backoff });
    this.changed.ring();
  }

  /** Nothing more of these is handed on, not even from a fetch that is under way. */
  remove(partitions: readonly TopicPartition[]): void {
    for (const name of partitions.map(nameOf)) {
      this.cursors.get(name)?.backoff.reset();
      this.cursors.delete(name);
    }
    this.changed.ring();
  }

  private async run(): Promise<void> {
    while (!this.lifetime.hasEnded) {
      const size = await this.handler.room();
      const due = new Map<Address, Cursor[]>();
      for (const cursor of this.cursors.values()) {
        if (cursor.isTaken || cursor.offset >= cursor.stopAt) continue;
        const leader = this.cluster.leaderOf(cursor);
        if (!leader) this.rest([cursor], this.cluster.noLeader(cursor));
        else if (!this.busyLeaders.has(leader)) getOrAdd(due, leader, () => []).push(cursor);
      }
      for (const [leader, cursors] of due) this.fetch(leader, cursors, size).catch(this.handler.fail);
      await this.changed.next();
    }
  }

  private async fetch(
    leader: Address,
    cursors: Cursor[],
    { bytes, partitionBytes = bytes }: FetchSize,
  ): Promise<void> {
    this.busyLeaders.add(leader);
    for (const cursor of cursors) cursor.isTaken = true;
    const maxBytes = Math.max(partitionBytes, Math.ceil(bytes / this.cursors.size));
    const partitions = cursors.map(({ topic, partition, offset }) => ({
      topic,
      partition,
      offset,
      maxBytes,
    }));
    try {
      const response = await this.lane.send(
        leader,
        Fetch,
        { maxWaitMs: MAX_WAIT_MS, maxBytes: bytes, partitions },
        MAX_WAIT_MS,
      );
      check(response, `fetch from ${addressText(leader)}`);
      for (const cursor of cursors) cursor.isTaken = false;
      this.accept(response, new Set(cursors));
    } catch (error) {
      if (!(error instanceof PassingFault)) throw error;
      this.rest(cursors, error);
    } finally {
      this.busyLeaders.delete(leader);
      this.changed.ring();
    }
  }

  private accept({ frame, partitions }: Framed<ResponseOf<typeof Fetch>>, asked: Set<Cursor>): void {
    const pieces: Piece[] = [];
    const faults: [Cursor, number][] = [];
    for (const answer of partitions) {
      const name = nameOf(answer);
      const cursor = this.cursors.get(name);
      if (!cursor || !asked.has(cursor)) continue;
      if (answer.error !== 0) {
        faults.push([cursor, answer.error]);
        continue;
      }
      cursor.backoff.succeeded();
      const { topic, partition, records, aborted, lastStable } = answer;
      if (records.length === 0) continue;
      const { length, nextOffset } = wholeBatches(records);
      if (nextOffset <= cursor.offset) continue;
      const [start, to] = [records.byteOffset - frame.byteOffset, Math.min(nextOffset, cursor.stopAt)];
      pieces.push({
        topic,
        partition,
        start,
        end: start + length,
        from: cursor.offset,
        to,
        aborted,
        endOffset: lastStable,
      });
      cursor.offset = to;
      // The broker fills a response in the order asked, so the served go to the back.
      this.cursors.delete(name);
      this.cursors.set(name, cursor);
    }
    if (pieces.length > 0) this.handler.receive(frame, pieces);
    else this.slabs.giveBack(frame);
    for (const [cursor, error] of faults) this.recover(cursor, error);
  }

  private recover(cursor: Cursor, error: number): void {
    this.setAside([cursor], async () => {
      try {
        if (!isError(error, 'OFFSET_OUT_OF_RANGE')) check({ error }, `read the topic ${cursor.topic}`);
        const { topic, partition, offset } = cursor;
        cursor.offset = await this.handler.outOfRange({ topic, partition, offset });
        if (cursor.offset === offset)
          throw new PassingFault('OFFSET_NOT_AVAILABLE', 'the leader is catching up');
      } catch (fault) {
        await this.waitOut(cursor, fault);
      }
    });
  }

  private rest(cursors: Cursor[], fault: PassingFault): void {
    this.setAside(cursors, () => this.waitOut(cursors[0], fault));
  }

  private async waitOut(cursor: Cursor, fault: unknown): Promise<void> {
    await cursor.backoff.after(fault);
    await this.cluster.refreshIfPossible();
    if (this.cursors.get(nameOf(cursor)) !== cursor) cursor.backoff.reset();
  }

  /** The other partitions go on meanwhile. */
  private setAside(cursors: Cursor[], work: () => Promise<void>): void {
    for (const cursor of cursors) cursor.isTaken = true;
    work().then(() => {
      for (const cursor of cursors) cursor.isTaken = false;
      this.changed.ring();
    }, this.handler.fail);
  }
}
