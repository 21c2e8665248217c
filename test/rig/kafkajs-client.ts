// Stands in for JavaClient on brokers before 2.1, which Java's clients no longer talk to.
import { Kafka, logLevel, Partitioners, type Admin } from 'kafkajs';
import type { Incoming, Outgoing } from './java-client';
import { waitFor } from './processes';

let groups = 0;

export class KafkaJsClient {
  private readonly kafka: Kafka;

  constructor(readonly brokers: string) {
    this.kafka = new Kafka({
      brokers: [brokers],
      logLevel: logLevel.NOTHING,
      retry: { initialRetryTime: 50, retries: 8 },
    });
  }

  async createTopic(topic: string, numPartitions = 1, settings = {}) {
    const configEntries = Object.entries(settings).map(([name, value]) => ({ name, value: String(value) }));
    await this.withAdmin((admin) =>
      admin.createTopics({
        topics: [{ topic, numPartitions, replicationFactor: 1, configEntries }],
        waitForLeaders: false,
      }),
    );
    await waitFor(`the topic ${topic}`, () => this.ends(topic).catch(() => false));
  }

  async produce(topic: string, records: Outgoing[]) {
    const producer = this.kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
    const messages = records.map(({ key, value, partition, timestamp }) => ({
      key,
      value,
      partition,
      timestamp: timestamp?.toString(),
    }));
    await producer.connect();
    await producer.send({ topic, messages }).finally(() => producer.disconnect());
  }

  /** By partition and then by offset. The topic must have no gaps in its offsets. */
  async consume(topic: string) {
    const count = (await this.ends(topic)).reduce((sum, end) => sum + end, 0);
    const records: Omit<Incoming, 'headers'>[] = [];
    const consumer = this.kafka.consumer({ groupId: `reader-${groups++}`, maxWaitTimeInMs: 10 });
    try {
      await consumer.subscribe({ topic, fromBeginning: true });
      await consumer.run({
        autoCommit: false,
        eachMessage: async ({ partition, message: { offset, timestamp, key, value } }) =>
          void records.push({ partition, offset: Number(offset), timestamp: Number(timestamp), key, value }),
      });
      await waitFor(`the records of ${topic}`, () => records.length >= count);
    } finally {
      await consumer.disconnect();
    }
    return records.sort((a, b) => a.partition - b.partition);
  }

  async ends(topic: string) {
    const partitions = await this.withAdmin((admin) => admin.fetchTopicOffsets(topic));
    return partitions.sort((a, b) => a.partition - b.partition).map(({ high }) => Number(high));
  }

  /** By names such as `orders-0`. */
  async committed(groupId: string): Promise<Record<string, number>> {
    const topics = await this.withAdmin((admin) => admin.fetchOffsets({ groupId }));
    return Object.fromEntries(
      topics.flatMap(({ topic, partitions }) =>
        partitions.map(({ partition, offset }) => [`${topic}-${partition}`, Number(offset)]),
      ),
    );
  }

  private async withAdmin<T>(work: (admin: Admin) => Promise<T>) {
    const admin = this.kafka.admin();
    await admin.connect();
    return work(admin).finally(() => admin.disconnect());
  }
}
