// The batches that one task builds for one topic. An input record's results are staged here, and then all kept
// or all rolled back. Batches are cut only when they are kept, so a rollback never has to reopen one.
import type { Compression } from '../../base/codecs';
import { failData } from '../../base/errors';
import { partitionForKey } from '../../kafka/partitions';
import { AT } from '../../kafka/records/batch';
import { BatchBuilder } from '../../kafka/records/builder';
import type { RecordCursor } from '../../kafka/records/reader';
import type { OutputTopic, TaskPartition } from '../task';
import { returnBuilder, takeBuilder } from './builder-pool';
import type { OutputBuffer } from './output-buffer';

const NO_TIMESTAMP = -1;
/** The most that a batch of one record holds besides that record: its header, and the record's length. */
const BATCH_OVERHEAD = AT.records + 5;

export interface TopicWriterContext {
  /** The cursor is at the input record whose results are being written. */
  readonly cursor: RecordCursor;
  readonly output: OutputBuffer;
  /** By default, each batch has the compression of its first record's input. */
  readonly compression: Compression | undefined;
  readonly nowMs: number;
  /** Has the record that is being staged sent as a probe. Throws if the broker has refused it already. */
  requestProbe(topicIndex: number, about: 'size' | 'rule'): void;
}

export class TopicWriter {
  /** The uncompressed size of the staged records. */
  stagedBytes = 0;
  private readonly builders = new Map<number, BatchBuilder>();
  /** The builders that hold staged records are the first `stagingCount` of these. */
  private readonly staging: BatchBuilder[] = [];
  private stagingCount = 0;
  /** The builder that was used last. */
  private builder?: BatchBuilder;
  private keepsPartitions = true;
  private inputPartition = 0;
  private readonly earliestTimestamp: number;
  private readonly latestTimestamp: number;

  constructor(
    readonly topic: OutputTopic,
    private readonly topicIndex: number,
    private readonly context: TopicWriterContext,
  ) {
    this.earliestTimestamp = context.nowMs - topic.maxBehindMs;
    this.latestTimestamp = context.nowMs + topic.maxAheadMs;
  }

  startInputPartition({ partition, partitionCount }: TaskPartition): void {
    // If partitions are kept, each input partition has its own output partition, so the previous one's batch
    // is complete.
    if (this.keepsPartitions) this.flush();
    this.keepsPartitions = partitionCount === this.topic.partitionCount;
    this.inputPartition = partition % this.topic.partitionCount;
  }

  /** The output partition for a record that keeps the input record's key. */
  defaultPartition(): number {
    const { keyEnd, keyLength, reader } = this.context.cursor;
    if (this.keepsPartitions || keyLength < 0) return this.inputPartition;
    return partitionForKey(reader.view, keyEnd - keyLength, keyEnd, this.topic.partitionCount);
  }

  /** The output partition for a record that has a new key. */
  partitionOfKey(key: Buffer | null): number {
    if (key === null) return this.inputPartition;
    return partitionForKey(
      new DataView(key.buffer, key.byteOffset),
      0,
      key.length,
      this.topic.partitionCount,
    );
  }

  builderFor(partition: number): BatchBuilder {
    const builder = this.builder?.partition === partition ? this.builder : this.switchTo(partition);
    if (builder.isEmpty) builder.compression = this.context.compression ?? this.context.cursor.compression;
    return builder;
  }

  /** Ends the record that was begun in the builder, and returns its length. Throws if it is too large. */
  stage(builder: BatchBuilder): number {
    const length = builder.end();
    this.stagedBytes += length;
    if (builder.stagedCount === 1) this.staging[this.stagingCount++] = builder;
    if (length + BATCH_OVERHEAD > this.topic.targetBytes) this.checkSize(builder);
    return length;
  }

  /** Returns how many records were staged. */
  keep(): number {
    let count = 0;
    for (let i = 0; i < this.stagingCount; i++) {
      const builder = this.staging[i];
      count += builder.stagedCount;
      if (builder.size <= this.topic.targetBytes) builder.keep();
      else this.keepInSeveralBatches(builder);
    }
    this.stagingCount = this.stagedBytes = 0;
    return count;
  }

  rollBack(): void {
    while (this.stagingCount > 0) this.staging[--this.stagingCount].rollBack();
    this.stagedBytes = 0;
  }

  acceptsTimestamp(timestamp: number): boolean {
    return (
      (timestamp >= this.earliestTimestamp && timestamp <= this.latestTimestamp) || timestamp === NO_TIMESTAMP
    );
  }

  /** Keys and timestamps are checked here, since the broker would refuse a whole batch for one bad record. */
  checkKey(hasKey: boolean): void {
    if (!hasKey && this.topic.isCompacted)
      this.failOrProbe(
        'NULL_KEY',
        `the record has no key, which the compacted topic ${this.topic.topic} needs`,
      );
  }

  checkTimestamp(timestamp: number): void {
    if (this.acceptsTimestamp(timestamp)) return;
    const { topic, hasOneTimestampLimit } = this.topic;
    const side = timestamp < this.earliestTimestamp ? 'before' : 'after';
    const setting = `message.timestamp.${hasOneTimestampLimit ? 'difference' : side}.max.ms`;
    this.failOrProbe(
      'INVALID_TIMESTAMP',
      `the record's timestamp, ${timestamp}, is beyond ${setting} of the topic ${topic}`,
    );
  }

  /** Finishes all open batches. */
  flush(): void {
    for (const builder of this.builders.values()) {
      if (builder.count > 0) this.context.output.add(this.topicIndex, builder);
      returnBuilder(builder);
    }
    this.builders.clear();
    this.builder = undefined;
  }

  private failOrProbe(code: string, message: string): void {
    if (this.topic.areRulesInDoubt) this.context.requestProbe(this.topicIndex, 'rule');
    else failData(code, message);
  }

  private keepInSeveralBatches(builder: BatchBuilder): void {
    for (const record of builder.takeStaged()) {
      builder.stageCopy(record);
      if (builder.size > this.topic.targetBytes && builder.count > 0) {
        this.context.output.add(this.topicIndex, builder);
        builder.stageCopy(record);
      }
      builder.keep();
    }
  }

  /** A record that is larger than `targetBytes` gets a batch of its own, so it is measured in one. */
  private checkSize(builder: BatchBuilder): void {
    const { topic, targetBytes, maxBatchBytes, maxRequestBatchBytes, sizeCheck } = this.topic;
    const alone = new BatchBuilder();
    alone.compression = builder.compression;
    alone.stageCopy(builder.lastStaged());
    const plain = alone.size;
    if (plain <= targetBytes) return;
    const sent = plain > Math.min(maxBatchBytes, maxRequestBatchBytes) ? alone.compressedSize() : plain;
    const stored = sizeCheck === 'uncompressed' ? plain : sent;
    const refuse = (bytes: number, limit: string): never =>
      failData('RECORD_TOO_LARGE', `the record takes ${bytes} bytes, and ${limit}`);
    if (stored > maxBatchBytes)
      refuse(stored, `max.message.bytes of the topic ${topic} allows ${maxBatchBytes}`);
    if (sent > maxRequestBatchBytes)
      refuse(sent, `kafka.maxRequestBytes leaves room for ${maxRequestBatchBytes}`);
    if (sizeCheck === 'broker') this.context.requestProbe(this.topicIndex, 'size');
  }

  private switchTo(partition: number): BatchBuilder {
    let builder = this.builders.get(partition);
    if (!builder) {
      builder = takeBuilder(partition);
      this.builders.set(partition, builder);
    }
    this.builder = builder;
    return builder;
  }
}
