// Follows a running pipeline's input topics as operators create, delete and remake them.
import { setBounded } from '../../base/collections';
import type { Lifetime } from '../../base/lifetime';
import type { Pipeline } from '../../config/load';
import type { Cluster } from '../../kafka/cluster';
import type { TopicInfo } from '../../kafka/metadata';
import type { TopicPartition } from '../../kafka/partitions';
import { findInputs, requireInputs } from './find-inputs';

export interface InputListener {
  deleted(topic: string): void;
  /** Its offsets mean something else now, unless `isSameTopic`: then it was only missing for a while. */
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
  /** Those that exist now. */
  names: readonly string[] = [];
  /** Each topic as it was last seen, also after its deletion. */
  private readonly lastSeen = new Map<string, TopicInfo>();
  /** For each topic that was made anew, how many partitions the old one had. */
  private readonly formerCounts = new Map<string, number>();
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

  /** Whether this process read a partition of that name from a topic that has since been made anew. */
  wasRecreated({ topic, partition }: TopicPartition): boolean {
    return partition < (this.formerCounts.get(topic) ?? 0);
  }

  /** Unless `mayBeMissing`, it throws if a topic that is named does not exist. */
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

  /** Keeps looking for new partitions, and with `findsNew` for new topics. */
  async follow(lifetime: Lifetime, { findsNew = true, onRefresh = (): void => {} } = {}): Promise<never> {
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
    // A topic that one broker does not list is kept, until all agree that it is gone.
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
      if (!isSameTopic) setBounded(this.formerCounts, topic, before.partitions.length, MAX_TOPICS_REMEMBERED);
      listener.replaced(topic, isSameTopic);
    }
  }
}
