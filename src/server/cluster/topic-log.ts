// A topic of one partition, which every worker follows and any may append to.
import { Signal, SerialQueue } from '../../base/async';
import { BufferPool } from '../../base/buffer-pool';
import { TidemillError } from '../../base/errors';
import type { Lifetime } from '../../base/lifetime';
import type { Cluster } from '../../kafka/cluster';
import { Fetcher } from '../../kafka/fetch/fetcher';
import { findOffsets } from '../../kafka/list-offsets';
import type { TopicPartition } from '../../kafka/partitions';
import { initProducerId, Producer } from '../../kafka/producer';
import { BatchBuilder } from '../../kafka/records/builder';
import { RecordCursor } from '../../kafka/records/reader';

/** A null value deletes the key. */
export type Entry = readonly [key: string, value: object | null];

export interface TopicLogListener {
  read(key: string, value: string | null, offset: number): void;
  /** Called after all the records of one fetch have been read. */
  changed(): void;
  fail(error: unknown): void;
}

const FETCH_BYTES = 2 ** 20;
const DEADLINE_MS = 15_000;

export class TopicLog {
  private readonly topicPartition: TopicPartition;
  private readonly advanced = new Signal();
  private position = 0;
  private producer?: { readonly sender: Producer; readonly lifetime: Lifetime };
  private readonly writes = new SerialQueue();

  constructor(
    private readonly cluster: Cluster,
    readonly topic: string,
  ) {
    this.topicPartition = { topic, partition: 0 };
  }

  /** Resolves once it has read up to the present end. */
  async follow(from: 'earliest' | 'latest', listener: TopicLogListener): Promise<void> {
    const { cluster, topicPartition } = this;
    const buffers = new BufferPool();
    const moveTo = (offset: number): number => {
      this.position = offset;
      this.advanced.notify();
      return offset;
    };
    const resetOffset = async (): Promise<number> =>
      moveTo((await findOffsets(cluster, [topicPartition], from))[0]?.offset ?? 0);
    const fetcher = new Fetcher(cluster, cluster.lifetime, buffers, {
      waitForCapacity: async () => ({ bytes: FETCH_BYTES }),
      receive(frame, [fetched]) {
        const cursor = new RecordCursor(frame);
        for (cursor.open(fetched); cursor.next();)
          listener.read(String(cursor.key()), cursor.value()?.toString() ?? null, cursor.offset);
        buffers.release(frame);
        listener.changed();
        moveTo(fetched.to);
      },
      outOfRange: resetOffset,
      truncated: (_, { offset }) => moveTo(offset),
      fail: listener.fail,
    });
    cluster.onTopicChange((topic) => {
      if (topic !== this.topic) return;
      if (cluster.topic(topic)) fetcher.add({ ...topicPartition, offset: moveTo(0) });
      else
        cluster.lifetime.log.error(
          { code: 'TOPIC_DELETED', topic },
          `the workers' topic ${topic} was deleted`,
        );
    });
    fetcher.add({ ...topicPartition, offset: await resetOffset() });
    await this.readToEnd(cluster.lifetime);
  }

  /** Resolves once everything that any worker has written so far has been read. */
  catchUp(): Promise<void> {
    return this.withDeadline((lifetime) => this.readToEnd(lifetime));
  }

  /** Writes the entries as one record batch, so that either all are stored or none. */
  async append(entries: readonly Entry[]): Promise<void> {
    const builder = new BatchBuilder();
    builder.compression = 'lz4';
    for (const [key, value] of entries)
      builder.add(Date.now(), Buffer.from(key), value && Buffer.from(JSON.stringify(value)));
    const batch = { ...this.topicPartition, records: builder.finish(Buffer.allocUnsafe) };
    await this.writes.addIsolated(() => this.withDeadline((lifetime) => this.send(batch, lifetime)));
  }

  private async send(batch: TopicPartition & { records: Buffer }, deadline: Lifetime): Promise<void> {
    const { cluster } = this;
    if (!this.producer) {
      const id = await deadline.race(initProducerId(cluster, deadline));
      const lifetime = cluster.lifetime.child();
      this.producer = { sender: new Producer(cluster, lifetime, id), lifetime };
    }
    await deadline.race(this.producer.sender.send([batch])).catch((error) => {
      this.producer?.lifetime.end();
      this.producer = undefined;
      throw error;
    });
  }

  private async readToEnd(lifetime: Lifetime): Promise<void> {
    const [end] = await findOffsets(this.cluster, [this.topicPartition], 'latest', lifetime);
    if (!end) throw new TidemillError('TOPIC_DELETED', `the workers' topic ${this.topic} was deleted`);
    await lifetime.race(this.advanced.until(() => this.position >= end.offset));
  }

  private async withDeadline(work: (lifetime: Lifetime) => Promise<void>): Promise<void> {
    const lifetime = this.cluster.lifetime.child();
    const timer = setTimeout(() => lifetime.end(), DEADLINE_MS);
    try {
      await work(lifetime);
    } catch (error) {
      if (!lifetime.hasEnded) throw error;
      throw new TidemillError(
        'TIMED_OUT',
        `Kafka did not answer for the topic ${this.topic} in time; a change may or may not have been stored`,
      );
    } finally {
      clearTimeout(timer);
      lifetime.end();
    }
  }
}
