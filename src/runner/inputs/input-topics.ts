// Tracks a running pipeline's input topics as operators create, delete and recreate them.
import { setBounded } from '../../base/collections';
import type { Lifetime } from '../../base/lifetime';
import type { Pipeline } from '../../config/load';
import type { Cluster } from '../../kafka/cluster';
import type { TopicInfo } from '../../kafka/metadata';
import type { TopicPartition } from '../../kafka/partitions';
import { findInputs, requireInputs } from './find-inputs';

export interface InputListener {
  deleted(topic: string): void;
  /** The topic was recreated, so its old offsets are invalid. If `isSameTopic`, it was only missing for a while. */
  replaced(topic: string, isSameTopic: boolean): void;
}

const REFRESH_MS = 5000;
/** Listing all topics is costly on a large cluster, so a pattern is matched less often. */
const PATTERN_REFRESH_MS = 30_000;
const MAX_TOPICS_REMEMBERED = 10_000;

export function refreshMsOf({ kafka }: Pipeline): number {
  return kafka.metadataRefreshMs ?? REFRESH_MS;
}

export class InputTopics {
  /** The input topics that exist now. */
  names: readonly string[] = [];
  /** Each topic's last known metadata, which is kept after the topic is deleted. */
  private readonly lastSeen = new Map<string, TopicInfo>();
  /** For each recreated topic, the partition count of the old one. */
  private readonly oldPartitionCounts = new Map<string, number>();
  private listedAt = 0;
  private isOpen = false;

  constructor(
    private readonly cluster: Cluster,
    private readonly pipeline: Pipeline,
    private readonly listener: InputListener,
  ) {
    cluster.onTopicChange((topic) => this.lastSeen.has(topic) && this.update([...this.names, topic]));
  }

  /** The topics that the pipeline names, and that do not exist. */
  get missing(): string[] {
    const { input } = this.pipeline;
    if (!this.isOpen || !Array.isArray(input)) return [];
    return [...new Set(input)].filter((topic) => !this.names.includes(topic));
  }

  /** Whether this partition existed in a topic that this process has seen recreated. */
  wasRecreated({ topic, partition }: TopicPartition): boolean {
    return partition < (this.oldPartitionCounts.get(topic) ?? 0);
  }

  /** Throws if a topic that the pipeline names does not exist, unless `mayBeMissing`. */
  async open(mayBeMissing = false): Promise<void> {
    const { input, source } = this.pipeline;
    this.listedAt = Date.now();
    this.update(
      await (mayBeMissing ? findInputs(this.cluster, input) : requireInputs(this.cluster, input, source)),
    );
    this.isOpen = true;
  }

  async waitForAny(lifetime: Lifetime): Promise<void> {
    while (this.names.length === 0) {
      await lifetime.sleep(refreshMsOf(this.pipeline));
      await this.refresh();
    }
  }

  /** Polls for new partitions, and also for new topics if `findsNew`. */
  async keepRefreshing(
    lifetime: Lifetime,
    { findsNew = true, onRefresh = (): void => {} } = {},
  ): Promise<never> {
    for (;;) {
      await lifetime.sleep(refreshMsOf(this.pipeline));
      await (findsNew ? this.refresh() : this.cluster.refreshIfPossible());
      onRefresh();
    }
  }

  private async refresh(): Promise<void> {
    const { input, kafka } = this.pipeline;
    await this.cluster.refreshIfPossible();
    if (Array.isArray(input)) return this.update(input);
    if (Date.now() - this.listedAt < (kafka.metadataRefreshMs ?? PATTERN_REFRESH_MS)) return;
    this.listedAt = Date.now();
    // A topic that one broker does not list is kept until all brokers agree that it is gone.
    this.update([...(await findInputs(this.cluster, input)), ...this.names]);
  }

  private update(candidates: readonly string[]): void {
    const { cluster, listener } = this;
    const deleted = this.names.filter((topic) => !cluster.topic(topic));
    this.names = [...new Set(candidates)].filter((topic) => cluster.topic(topic)).sort();
    for (const topic of deleted) {
      listener.deleted(topic);
      if (!Array.isArray(this.pipeline.input)) cluster.unwatch(topic);
    }
    for (const topic of this.names) {
      const before = this.lastSeen.get(topic);
      const now = setBounded(this.lastSeen, topic, cluster.topic(topic)!, MAX_TOPICS_REMEMBERED);
      if (!before || before === now) continue;
      const isSameTopic = now.id !== '' && now.id === before.id;
      if (!isSameTopic)
        setBounded(this.oldPartitionCounts, topic, before.partitions.length, MAX_TOPICS_REMEMBERED);
      listener.replaced(topic, isSameTopic);
    }
  }
}
