// Kafka as Java's clients see it. They share no code with Tidemill.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { java } from './kafka';
import { waitFor } from './processes';

type Bytes = Buffer | string | null;
type Settings = Record<string, string | number | boolean>;

/** A number of replicas, or for each partition the ids of its brokers, the leader first. */
export type Placement = { replicas?: number } | { assignment: number[][] };
/** In bytes a second, for each broker. Null lifts the quota. */
type Quota = { producer_byte_rate?: number | null; consumer_byte_rate?: number | null };

export interface Outgoing {
  key?: Bytes;
  value: Bytes;
  partition?: number;
  timestamp?: number;
  headers?: [string, Bytes][];
}

export interface Incoming {
  partition: number;
  offset: number;
  timestamp: number;
  key: Buffer | null;
  value: Buffer | null;
  headers: [string, Buffer | null][];
}

/** Most requests make a new client, and setting up its metrics would be much of their cost. */
const NO_METRICS = { 'metric.reporters': '', 'enable.metrics.push': false };

export async function startJavaClient() {
  const child = await java(['-Xmx768m', join(__dirname, 'JavaClient.java')]);
  return `http://127.0.0.1:${(await child.printed(/port (\d+)\./))![1]}`;
}

const encoded = (bytes?: Bytes) =>
  bytes === null || bytes === undefined ? null : Buffer.from(bytes).toString('base64');
const decoded = (text: string | null) => (text === null ? null : Buffer.from(text, 'base64'));
const asText = (settings: Settings) =>
  Object.fromEntries(Object.entries(settings).map(([key, value]) => [key, String(value)]));

export class JavaClient {
  constructor(
    private readonly url: string,
    readonly brokers: string,
    private readonly config: Settings = {},
  ) {}

  async ask(operation: string, request: object = {}, config: Settings = {}) {
    const body = JSON.stringify({
      ...request,
      config: asText({ 'bootstrap.servers': this.brokers, ...NO_METRICS, ...this.config, ...config }),
    });
    const response = await fetch(`${this.url}/${operation}`, { method: 'POST', body });
    const result = JSON.parse(await response.text());
    if (!response.ok) throw new Error(`${operation}: ${result}`);
    return result;
  }

  async createTopic(topic: string, count = 1, settings: Settings = {}, placement: Placement = {}) {
    await this.ask('createTopic', { topic, count, settings: asText(settings), ...placement });
    await waitFor(`the topic ${topic}`, () => this.ends(topic).catch(() => false));
  }

  async deleteTopic(topic: string) {
    await this.ask('deleteTopic', { topic });
    await waitFor(`the topic ${topic} to be gone`, async () => !(await this.hasTopic(topic)));
  }

  partitions(topic: string): Promise<{ leader: number; inSync: number; replicas: number }[]> {
    return this.ask('partitions', { topic });
  }

  async setQuota(clientId: string, quota: Quota) {
    const rates = Object.entries(quota);
    const settings = Object.fromEntries(
      rates.map(([key, rate]) => [key, rate === null ? null : String(rate)]),
    );
    await this.ask('setQuota', { clientId, settings });
    await waitFor('the new quota', async () => {
      const current = await this.ask('quota', { clientId });
      return rates.every(([key, rate]) => (current[key] ?? null) === rate);
    });
  }

  async configure(topic: string, settings: Settings) {
    await this.ask('configure', { topic, settings: asText(settings) });
    await waitFor('the new settings', async () => {
      const current = await this.ask('settings', { topic });
      return Object.entries(asText(settings)).every(([key, value]) => current[key] === value);
    });
  }

  /** `then` says what becomes of the transaction, under a `transactional.id`. */
  produce(
    topic: string,
    records: Outgoing[],
    config: Settings = {},
    then: 'commit' | 'abort' | 'wait' = 'commit',
  ) {
    const sent = records.map(({ key, value, headers = [], ...rest }) => ({
      ...rest,
      key: encoded(key),
      value: encoded(value),
      headers: headers.map(([name, bytes]) => [name, encoded(bytes)]),
    }));
    return this.ask('produce', { topic, records: sent, then }, { 'retry.backoff.ms': 10, ...config });
  }

  /** The committed records, by partition and then by offset. */
  async consume(topic: string, partition?: number): Promise<Incoming[]> {
    const config = {
      'isolation.level': 'read_committed',
      'fetch.max.wait.ms': 10,
      'max.poll.records': 50_000,
    };
    const records: [number, number, number, string, string, [string, string][]][] = await this.ask(
      'consume',
      { topic, partition },
      config,
    );
    return records
      .map(([partition, offset, timestamp, key, value, headers]) => ({
        partition,
        offset,
        timestamp,
        key: decoded(key),
        value: decoded(value),
        headers: headers.map(([name, bytes]): [string, Buffer | null] => [name, decoded(bytes)]),
      }))
      .sort((a, b) => a.partition - b.partition);
  }

  ends(topic: string, of: 'committed' | 'uncommitted' = 'uncommitted'): Promise<number[]> {
    return this.ask('ends', { topic, of });
  }

  /** By names such as `orders-0`. */
  committed(group: string): Promise<Record<string, number>> {
    return this.ask('committed', { group });
  }

  group(
    group: string,
  ): Promise<{ state: string; coordinator: number; members: { id: string; partitions: string[] }[] }> {
    return this.ask('group', { group }).catch(() => ({ state: 'Dead', coordinator: -1, members: [] }));
  }

  async hasTopic(topic: string): Promise<boolean> {
    return (await this.ask('topics')).includes(topic);
  }

  /** As they lie on the disk of broker 1. */
  async batches(topic: string, partition = 0) {
    const folder = join(await this.ask('logFolder'), `${topic}-${partition}`);
    const segments = readdirSync(folder).filter((name) => name.endsWith('.log'));
    const log = Buffer.concat(segments.sort().map((name) => readFileSync(join(folder, name))));
    const batches = [];
    for (let at = 0; at < log.length; at += 12 + log.readInt32BE(at + 8)) {
      batches.push({
        size: 12 + log.readInt32BE(at + 8),
        compression: ['none', 'gzip', 'snappy', 'lz4', 'zstd'][log[at + 22] & 7],
        producerId: log.readBigInt64BE(at + 43),
        count: log.readInt32BE(at + 57),
      });
    }
    return batches;
  }
}
