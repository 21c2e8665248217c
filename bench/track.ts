// The broker, the registry and the Java programs that a race needs.
import { readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { Lifetime } from '../src/base/lifetime';
import { SILENT } from '../src/base/log';
import { Cluster } from '../src/kafka/cluster';
import { GroupOffsets } from '../src/kafka/group/offsets';
import { findOffsets } from '../src/kafka/list-offsets';
import { ensureTopic } from '../src/kafka/topics';
import { parseAddress } from '../src/config/values';
import { JavaClient, startJavaClient } from '../test/rig/java-client';
import { QUIET_JVM, startKafka } from '../test/rig/kafka';
import { kafkaClassPath } from '../test/rig/downloads';
import { Child, scratchFolder } from '../test/rig/processes';
import { startRegistry } from '../test/rig/registry';
import type { Shape } from './shapes';

type Settings = Record<string, string | number>;
const total = (positions: { offset: number }[]) => positions.reduce((sum, { offset }) => sum + offset, 0);

export class Track {
  private readonly cluster: Cluster;
  private readonly inputs = new Map<string, string>();
  private topics = 0;

  private constructor(
    readonly brokers: string,
    readonly registry: string,
    private readonly javaClientUrl: string,
    private readonly classPath: string,
  ) {
    const config = { brokers: [parseAddress(brokers)!], clientId: 'bench', requestTimeoutMs: 30_000 };
    this.cluster = new Cluster(config, new Lifetime(SILENT));
  }

  static async open() {
    const { env } = process;
    const brokers = env.TEST_KAFKA ?? (await startKafka({ tuned: true })).addresses[0];
    const registry = env.TEST_REGISTRY ?? (await startRegistry());
    const javaClientUrl = env.TEST_JAVA_CLIENT ?? (await startJavaClient());
    const [classes, libraries] = [scratchFolder(), await kafkaClassPath()];
    const sources = readdirSync(join(__dirname, 'java')).map((name) => join(__dirname, 'java', name));
    await new Child('javac', ['-proc:none', '-cp', libraries, '-d', classes, ...sources]).succeeded();
    return new Track(brokers, registry, javaClientUrl, classes + delimiter + libraries);
  }

  adminFor(brokers: string) {
    return new JavaClient(this.javaClientUrl, brokers);
  }

  java(args: (string | number)[], settings: Settings = {}) {
    const pairs = Object.entries({ 'bootstrap.servers': this.brokers, ...settings }).map((pair) =>
      pair.join('='),
    );
    return new Child('java', [QUIET_JVM, '-cp', this.classPath, ...args.map(String), ...pairs]);
  }

  async newTopic(partitions: number) {
    const topic = `bench-${process.pid}-${this.topics++}`;
    await ensureTopic(this.cluster, topic, { partitions, settings: { 'file.delete.delay.ms': '0' } });
    await this.size(topic);
    return topic;
  }

  async remove(topic: string) {
    await this.adminFor(this.brokers).ask('deleteTopic', { topic });
  }

  async register(topic: string, schema: object): Promise<number> {
    const body = JSON.stringify({ schema: JSON.stringify(schema) });
    const headers = { 'content-type': 'application/json' };
    return (
      await (
        await fetch(`${this.registry}/subjects/${topic}-value/versions`, { method: 'POST', headers, body })
      ).json()
    ).id;
  }

  async schemaOf(topic: string) {
    return JSON.parse(
      (await (await fetch(`${this.registry}/subjects/${topic}-value/versions/latest`)).json()).schema,
    );
  }

  /** The last input is kept, since the next shape may be able to use it. */
  async inputFor({ records, partitions, schema, compression = 'none', load }: Shape) {
    const key = JSON.stringify([records, partitions, schema, compression, load]);
    if (this.inputs.has(key)) return this.inputs.get(key)!;
    await this.clear();
    const topic = await this.newTopic(partitions);
    const args = [
      'Tools',
      'load',
      topic,
      JSON.stringify(schema),
      await this.register(topic, schema),
      records,
    ];
    await this.java(args, { 'linger.ms': 20, 'compression.type': compression, ...load }).succeeded();
    if ((await this.size(topic)) !== records)
      throw new Error(`Not all of the ${records} records reached ${topic}`);
    this.inputs.set(key, topic);
    return topic;
  }

  async clear() {
    for (const topic of this.inputs.values()) await this.remove(topic);
    this.inputs.clear();
  }

  /** In offsets, without open transactions. */
  async size(topic: string) {
    return total(await findOffsets(this.cluster, this.cluster.partitionsOf([topic]), 'latest'));
  }

  async committed(group: string) {
    const lifetime = this.cluster.lifetime.child();
    return total(
      await new GroupOffsets(this.cluster, group, lifetime).read('all').finally(() => lifetime.end()),
    );
  }

  async digest(topic: string) {
    return (await this.java(['Tools', 'digest', topic]).succeeded()).trim();
  }
}
