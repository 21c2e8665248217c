// The batches that one task builds for one topic.
import type { Compression } from '../../base/codecs';
import { failData } from '../../base/errors';
import { partitionForKey } from '../../kafka/partitions';
import { BatchBuilder } from '../../kafka/records/builder';
import type { RecordCursor } from '../../kafka/records/reader';
import type { OutputTopic, TaskPartition } from '../task';
import type { OutputBuffer } from './output-buffer';

/** Builders keep their memory from task to task, up to this much in all. */
const MAX_SPARE_BYTES = 2 ** 23;
const spares: BatchBuilder[] = [];
let spareBytes = 0;

function takeBuilder(): BatchBuilder {
  const builder = spares.pop();
  spareBytes -= builder?.writer.bytes.length ?? 0;
  return builder ?? new BatchBuilder();
}

function spare(builder: BatchBuilder): void {
  builder.clear();
  if (spareBytes + builder.writer.bytes.length > MAX_SPARE_BYTES) return;
  spareBytes += builder.writer.bytes.length;
  spares.push(builder);
}

const NO_TIMESTAMP = -1;

export interface SizeJudge {
  /** Has the broker judge the record in hand for this route. Throws if it has already refused it. */
  askBroker(route: number, bytes: number): void;
}

export class TopicWriter {
  /** The builder that holds the record in hand, until that is kept or dropped. */
  staged: BatchBuilder | undefined = undefined;
  /** The lengths of the last record and its value, as guesses at the next one's. */
  recordLength = 0;
  valueLength = 0;
  private readonly builders = new Map<number, BatchBuilder>();
  private partition = -1;
  private builder!: BatchBuilder;
  private keepsPartitions = true;
  private inputPartition = 0;
  private readonly earliest: number;
  private readonly latest: number;

  constructor(
    readonly route: OutputTopic,
    private readonly index: number,
    private readonly shelf: OutputBuffer,
    private readonly compression: Compression | undefined,
    private readonly judge: SizeJudge,
    now: number,
  ) {
    this.earliest = now - route.maxBehindMs;
    this.latest = now + route.maxAheadMs;
  }

  openPiece({ partition, partitionCount }: TaskPartition): void {
    // No later piece is likely to write to the last one's partition, so its builder can serve again.
    if (this.keepsPartitions) this.close();
    this.keepsPartitions = partitionCount === this.route.partitionCount;
    this.inputPartition = partition % this.route.partitionCount;
  }

  /** The builder of the partition that the cursor's record goes to. */
  builderFor(cursor: RecordCursor): BatchBuilder {
    const { keyEnd, keyLength } = cursor;
    const partition =
      this.keepsPartitions || keyLength < 0
        ? this.inputPartition
        : partitionForKey(cursor.reader.view, keyEnd - keyLength, keyEnd, this.route.partitionCount);
    if (partition !== this.partition) this.turnTo(partition);
    if (this.builder.count === 0) this.builder.compression = this.compression ?? cursor.compression;
    return this.builder;
  }

  /** False if the record must be written again, to the fresh batch that this has made room for. */
  fits(builder: BatchBuilder): boolean {
    if (builder.size <= this.route.targetBytes) return true;
    if (builder.count > 0) {
      this.shelf.put(this.index, this.partition, builder);
      return false;
    }
    this.checkSize(builder);
    return true;
  }

  takesTimestamp(timestamp: number): boolean {
    return (timestamp >= this.earliest && timestamp <= this.latest) || timestamp === NO_TIMESTAMP;
  }

  /** The broker would refuse the whole batch for one such record. */
  checkKey(cursor: RecordCursor): void {
    if (cursor.keyLength < 0 && this.route.isCompacted)
      failData('NULL_KEY', `the record has no key, which the compacted topic ${this.route.topic} needs`);
  }

  checkTimestamp({ timestamp }: RecordCursor): void {
    if (this.takesTimestamp(timestamp)) return;
    const side = timestamp < this.earliest ? 'before' : 'after';
    const setting = `message.timestamp.${this.route.hasOneTimestampLimit ? 'difference' : side}.max.ms`;
    failData(
      'INVALID_TIMESTAMP',
      `the record's timestamp, ${timestamp}, is beyond ${setting} of the topic ${this.route.topic}`,
    );
  }

  close(): void {
    for (const [partition, builder] of this.builders) {
      if (builder.count > 0) this.shelf.put(this.index, partition, builder);
      spare(builder);
    }
    this.builders.clear();
    this.partition = -1;
  }

  /** For a record that is alone in its batch. */
  private checkSize(builder: BatchBuilder): void {
    const { topic, maxBatchBytes, requestRoom, sizeCheck } = this.route;
    const plain = builder.size;
    const sent = plain > Math.min(maxBatchBytes, requestRoom) ? builder.compressedSize() : plain;
    const stored = sizeCheck === 'uncompressed' ? plain : sent;
    const refuse = (bytes: number, limit: string): never =>
      failData('RECORD_TOO_LARGE', `the record takes ${bytes} bytes, and ${limit}`);
    if (stored > maxBatchBytes)
      refuse(stored, `max.message.bytes of the topic ${topic} allows ${maxBatchBytes}`);
    if (sent > requestRoom) refuse(sent, `kafka.maxRequestBytes leaves room for ${requestRoom}`);
    if (sizeCheck === 'broker') this.judge.askBroker(this.index, plain);
  }

  private turnTo(partition: number): void {
    let builder = this.builders.get(partition);
    if (!builder) this.builders.set(partition, (builder = takeBuilder()));
    this.builder = builder;
    this.partition = partition;
  }
}
