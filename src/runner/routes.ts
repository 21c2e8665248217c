// The topics that a pipeline writes to, and what each allows.
import type { Lifetime } from '../base/lifetime';
import type { Cluster } from '../kafka/cluster';
import type { BatchTooLarge } from '../kafka/producer';
import { recordCount } from '../kafka/records/batch';
import { ensureTopic, readRules, type TopicRules } from '../kafka/topics';
import type { Pipeline } from '../pipeline/file/load';
import { deadLetterTopic } from '../pipeline/file/topics';
import { MAX_BATCH_BYTES, type Route } from './task';

type Limits = TopicRules & { readonly targetBytes: number };

/** Room for the headers that a dead letter gains. */
const DEAD_LETTER_MARGIN = 2 ** 14;

export class Routes {
  private readonly limits = new Map<string, Limits>();
  /** As they were last read, in JSON. */
  private readonly rules = new Map<string, string>();

  constructor(
    private readonly cluster: Cluster,
    private readonly lifetime: Lifetime,
  ) {}

  /** Creates the topics that are missing, as wide as the widest input. */
  async open({ logic, onError }: Pipeline, inputs: readonly string[]): Promise<void> {
    const { cluster } = this;
    const partitions = Math.max(...inputs.map((topic) => cluster.partitionCount(topic)));
    const add = async (topic: string, settings?: Record<string, string>): Promise<void> => {
      if (await ensureTopic(cluster, topic, partitions, settings))
        cluster.lifetime.log.info(
          { topic },
          `created the topic ${topic} with ${partitions} partition${partitions > 1 ? 's' : ''}`,
        );
      await this.read(topic);
    };
    for (const { topic } of logic.outputs) await add(topic);
    const dead = deadLetterTopic(onError);
    if (!dead) return;
    const inputRules = await Promise.all(inputs.map((topic) => readRules(cluster, topic)));
    const largest = Math.max(...inputRules.map(({ maxBatchBytes }) => maxBatchBytes));
    await add(dead, {
      'max.message.bytes': String(Math.min(2 ** 31 - 1, largest + DEAD_LETTER_MARGIN)),
      'cleanup.policy': 'delete',
    });
  }

  current(): Route[] {
    return Array.from(this.limits, ([topic, limits]) => ({
      ...limits,
      topic,
      partitionCount: this.cluster.partitionCount(topic),
    }));
  }

  /** A topic's settings may have changed. Returns whether any has. */
  async reread(): Promise<boolean> {
    let hasChanged = false;
    for (const topic of this.limits.keys()) if (await this.read(topic)) hasChanged = true;
    return hasChanged;
  }

  /** Where the settings cannot be read, the limit is found by trial. */
  shrinkAfter({ batch }: BatchTooLarge): void {
    const known = this.limits.get(batch.topic)!;
    const { length } = batch.records;
    const targetBytes = Math.min(known.targetBytes, length) >> 1;
    const maxBatchBytes =
      recordCount(batch.records) === 1 ? Math.min(known.maxBatchBytes, length) - 1 : known.maxBatchBytes;
    this.limits.set(batch.topic, { ...known, targetBytes, maxBatchBytes });
  }

  private async read(topic: string): Promise<boolean> {
    const rules = await this.lifetime.race(readRules(this.cluster, topic));
    if (JSON.stringify(rules) === this.rules.get(topic)) return false;
    this.rules.set(topic, JSON.stringify(rules));
    this.limits.set(topic, { ...rules, targetBytes: Math.min(rules.maxBatchBytes, MAX_BATCH_BYTES) });
    return true;
  }
}
