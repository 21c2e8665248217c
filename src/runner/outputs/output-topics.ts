// The topics that a pipeline writes to, and what each allows.
import { isDeepStrictEqual } from 'node:util';
import { sum } from '../../base/collections';
import { TidemillError } from '../../base/errors';
import { RetriableError, type Lifetime } from '../../base/lifetime';
import type { Pipeline } from '../../config/load';
import type { Cluster } from '../../kafka/cluster';
import { maxBatchBytesInRequest, type BatchRefused, type OutgoingBatch } from '../../kafka/producer';
import { firstTimestamp } from '../../kafka/records/batch';
import { rulesOf } from '../../kafka/topic-rules';
import { readSettings } from '../../kafka/topics';
import { TOPIC_DELETED } from '../inputs/data-loss';
import type { InputTopics } from '../inputs/input-topics';
import type { OutputTopic } from '../task';
import { createTopics, writtenTopics } from './create-topics';
import { retentionWarning } from './retention';
import { TopicLimits } from './topic-limits';

/** Whoever deletes an output may be about to create it again, with settings of their own. */
const RECREATE_AFTER_MS = 10_000;
const VERIFY_MS_PER_PARTITION = 3;

export class OutputTopics {
  /** This increases whenever a topic's settings are found to have changed. */
  version = 0;
  /** Whether a topic was deleted or recreated since they were last opened. */
  isOutdated = false;
  readonly topics: readonly string[];
  private readonly limits = new Map<string, TopicLimits>();
  private readonly warnedOfRetention = new Set<string>();
  /** The `performance.now()` time at which the last read of all the topics' settings began. */
  private readAt = 0;
  private verifiedAt = -Infinity;

  /**
   * `onReplaced` is called when an output topic is deleted or recreated. Batches built for the old one must
   * be dropped.
   */
  constructor(
    private readonly cluster: Cluster,
    private readonly pipeline: Pipeline,
    private readonly transactionalId: string | undefined,
    onReplaced: (topic: string) => void,
  ) {
    this.topics = writtenTopics(pipeline);
    cluster.onTopicChange((topic) => {
      if (!this.limits.has(topic)) return;
      const change = cluster.topic(topic) ? 'was made anew' : 'was deleted';
      cluster.lifetime.log.error(
        { code: TOPIC_DELETED, topic },
        `the output topic ${topic} ${change}, so the records that were written to it are gone`,
      );
      this.isOutdated = true;
      onReplaced(topic);
    });
  }

  async open(inputs: InputTopics, lifetime: Lifetime): Promise<void> {
    await lifetime.race(createTopics(this.cluster, this.pipeline, inputs.names));
    await this.readAllLimits(lifetime);
    this.isOutdated ||= this.topics.some((topic) => !this.cluster.topic(topic));
  }

  /** If an output topic was deleted or recreated, this waits for it or creates it, and reads the settings again. */
  async reopenIfReplaced(inputs: InputTopics, lifetime: Lifetime): Promise<void> {
    if (!this.isOutdated) return;
    const since = Date.now();
    await lifetime.retry('write the output', async () => {
      await this.cluster.refresh();
      const missing = this.topics.find((topic) => !this.cluster.topic(topic));
      if (missing === undefined) return;
      const problem = `the topic ${missing} was deleted`;
      if (Date.now() - since < RECREATE_AFTER_MS || inputs.names.length === 0)
        throw new RetriableError(TOPIC_DELETED, problem);
      if (!this.pipeline.createTopics)
        throw new TidemillError(TOPIC_DELETED, `${problem}, and createTopics is false`);
    });
    this.limits.clear();
    this.isOutdated = false;
    await this.open(inputs, lifetime);
  }

  current(): OutputTopic[] {
    return this.topics.map((topic) => ({
      ...this.limits.get(topic)!.current(),
      topic,
      partitionCount: this.cluster.partitionCount(topic),
    }));
  }

  /** Reads the settings again, unless they were read after `time`, which is a `performance.now()` time. */
  async refreshSince(time: number, lifetime: Lifetime): Promise<void> {
    if (this.readAt < time) await this.readAllLimits(lifetime);
  }

  /**
   * Updates a topic's limits after the broker refused a batch. Returns false if a retry would be refused too.
   * `version` is the oldest version of the limits that the batch may have been built with.
   */
  async updateLimitsAfter(refusal: BatchRefused, version: number, lifetime: Lifetime): Promise<boolean> {
    const { topic, partition } = refusal.batch;
    await this.readLimits(topic, lifetime, partition);
    return this.version !== version || this.limits.get(topic)!.applyRefusal(refusal);
  }

  limitsOf(topic: string): TopicLimits | undefined {
    return this.limits.get(topic);
  }

  /**
   * Checks, before a commit, that no output topic was deleted. Its records would be gone, and can be written
   * again only while their input offsets are uncommitted. With many partitions, the check runs less often.
   */
  async verifyUnchanged(lifetime: Lifetime): Promise<void> {
    const { cluster, topics } = this;
    const intervalMs = VERIFY_MS_PER_PARTITION * sum(topics.map((topic) => cluster.partitionCount(topic)));
    if (performance.now() - this.verifiedAt < intervalMs) return;
    await lifetime.retry('look up the output topics', () => cluster.confirmWithOneBroker(topics));
    this.verifiedAt = performance.now();
  }

  /** Warns once for each topic that gets records which are already past its retention. */
  checkRetention(batches: readonly OutgoingBatch[]): void {
    for (const { topic, records } of batches) {
      const retentionMs = this.limits.get(topic)?.rules.retentionMs ?? Infinity;
      const timestamp = firstTimestamp(records);
      if (timestamp < 0 || timestamp >= Date.now() - retentionMs || this.warnedOfRetention.has(topic))
        continue;
      this.warnedOfRetention.add(topic);
      const warning = retentionWarning(topic, retentionMs, 'records that this pipeline writes');
      this.cluster.lifetime.log.warn({ code: 'PAST_RETENTION', topic }, warning);
    }
  }

  private async readAllLimits(lifetime: Lifetime): Promise<void> {
    const startedAt = performance.now();
    await Promise.all(this.topics.map((topic) => this.readLimits(topic, lifetime)));
    this.readAt = startedAt;
  }

  private async readLimits(topic: string, lifetime: Lifetime, partition = 0): Promise<void> {
    const { cluster } = this;
    const rules = rulesOf(await readSettings(cluster, topic, { partition, lifetime }));
    if (isDeepStrictEqual(rules, this.limits.get(topic)?.rules)) return;
    this.limits.set(
      topic,
      new TopicLimits(rules, maxBatchBytesInRequest(cluster.config, topic, this.transactionalId)),
    );
    this.warnedOfRetention.delete(topic);
    this.version++;
  }
}
