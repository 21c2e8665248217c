// The hot path: every record of one task, from input batches to output batches.
import { asBuffer } from '../../base/buffer-pool';
import type { Compression } from '../../base/codecs';
import { DataError, failData } from '../../base/errors';
import { tombstoneTestOf } from '../../formats';
import { RecordCursor } from '../../kafka/records/reader';
import { apicurioHeaderPrefix, schemaIdHeader, Unframer, type HeaderLookup } from '../../registry/framing';
import type { SchemaId } from '../../registry/schema-ids';
import { recordName, type Counts, type RecordFailure, type Probe, type StopReason } from '../task';
import type { Task, TaskPartition, TaskResult, TaskStop } from '../task';
import type { CompiledJob } from './compiled-job';
import { CursorContext } from './cursor-context';
import { OUTPUT_LIMIT_CODES, stageDeadLetter } from './dead-letters';
import { KafkaSink } from './kafka-sink';
import { OutputBuffer } from './output-buffer';
import { SchemaLookup } from './schema-lookup';
import { TopicWriter, type TopicWriterContext } from './topic-writer';

const MAX_FAILURES_SHOWN = 10;
const FRAMING_HEADERS = [schemaIdHeader('value'), schemaIdHeader('key'), apicurioHeaderPrefix('value')].map(
  (name) => Buffer.from(name),
);

/** Thrown for a record that must be sent as a probe, and is not the first of its task. */
class NeedsOwnTask extends Error {}

export class RecordLoop implements TopicWriterContext {
  readonly cursor: RecordCursor;
  readonly output: OutputBuffer;
  readonly compression: Compression | undefined;
  readonly nowMs: number;
  private readonly context: CursorContext;
  private readonly schemas: SchemaLookup;
  private readonly spellsTombstone: ReturnType<typeof tombstoneTestOf>;
  private readonly keyUnframer: Unframer;
  private readonly headers: HeaderLookup = (name) => this.cursor.lastHeader(name);
  /** There is a writer for each output, and then one for the dead-letter topic. */
  private readonly writers: TopicWriter[];
  private readonly sinks: KafkaSink[];
  private readonly deadLetters?: TopicWriter;
  private readonly counts: Counts = { read: 0, written: 0, filtered: 0, failed: 0 };
  private readonly failures: RecordFailure[] = [];
  private bytesWritten = 0;
  private maxOutputBytes: number;
  private brokeLimits = false;
  private probe?: Probe;
  private checksKeys = false;
  private keyId: SchemaId | undefined = undefined;

  constructor(
    private readonly job: CompiledJob,
    private readonly task: Task,
  ) {
    const { framing, compression, onError } = job.spec;
    this.cursor = new RecordCursor(asBuffer(task.frame));
    this.output = new OutputBuffer(asBuffer(task.outputMemory));
    this.compression = compression;
    this.nowMs = Number(task.now) / 1000;
    this.maxOutputBytes = task.maxOutputBytes;
    this.context = new CursorContext(this.cursor, task.now);
    this.schemas = new SchemaLookup(job, this.cursor, this.nowMs);
    this.spellsTombstone = tombstoneTestOf(job.spec.logic);
    this.keyUnframer = new Unframer(framing, 'key');
    this.writers = task.outputTopics.map((topic, i) => new TopicWriter(topic, i, this));
    this.deadLetters = onError === 'dead-letter' ? this.writers.at(-1) : undefined;
    this.sinks = this.writers
      .filter((writer) => writer !== this.deadLetters)
      .map((writer) => new KafkaSink(writer, this.cursor));
  }

  run(): TaskResult {
    const started = performance.now();
    let stop: TaskStop | undefined;
    for (const [index, partition] of this.task.partitions.entries()) {
      stop = this.readPartition(partition, index);
      if (stop) break;
    }
    for (const writer of this.writers) writer.flush();
    const { output, cursor, counts, failures, bytesWritten, brokeLimits, probe } = this;
    const sizes = { bytesRead: cursor.bytesRead, bytesWritten, busyMs: performance.now() - started };
    return { batches: output.batches, counts, failures, ...sizes, stop, brokeLimits, probe };
  }

  requestProbe(topicIndex: number, about: 'size' | 'rule'): void {
    const { topic, refusedRecords } = this.task.outputTopics[topicIndex];
    const record = recordName(this.context);
    const refusal = refusedRecords.find((refused) => refused.record === record);
    if (refusal)
      failData(refusal.code, `the broker refuses the record for the topic ${topic}: ${refusal.reason}`);
    if (this.counts.read > 0) throw new NeedsOwnTask();
    this.probe ??= { record, topicIndexes: [], ruleTopicIndexes: [] };
    this.probe.topicIndexes.push(topicIndex);
    if (about === 'rule') this.probe.ruleTopicIndexes.push(topicIndex);
    // This ends the task before its next record.
    this.maxOutputBytes = -1;
  }

  private readPartition(partition: TaskPartition, partitionIndex: number): TaskStop | undefined {
    const { cursor, context } = this;
    if (partition.topic !== context.topic) this.keyId = undefined;
    this.schemas.startTopic(partition.topic);
    this.checksKeys = this.job.checksKeys(partition.topic, this.nowMs);
    context.topic = partition.topic;
    context.partition = partition.partition;
    for (const writer of this.writers) writer.startInputPartition(partition);
    cursor.open(partition);
    try {
      const reason = this.readRecords();
      return reason && { ...reason, partitionIndex, offset: cursor.offset };
    } catch (error) {
      if (error instanceof NeedsOwnTask) return { reason: 'probe', partitionIndex, offset: cursor.offset };
      if (!(error instanceof DataError)) throw error;
      // The records of a damaged batch cannot be told apart, so none can be skipped or dead-lettered.
      const offset = cursor.offset + 1;
      const failure = {
        ...this.failureOf(error),
        offset,
        message: `its batch cannot be read: ${error.message}`,
      };
      return { reason: 'failed', failure, partitionIndex, offset };
    }
  }

  private readRecords(): StopReason | undefined {
    const { cursor, counts } = this;
    while (cursor.next()) {
      if (this.bytesWritten > this.maxOutputBytes) return { reason: this.probe ? 'probe' : 'full' };
      try {
        const headers = cursor.hasHeaders && this.hasFramingHeaders() ? this.headers : undefined;
        if (this.checksKeys && !this.isKeyKnown(headers))
          return { reason: 'unknown-key', schemaId: this.keyId! };
        if (
          cursor.valueLength < 0 ||
          this.spellsTombstone?.(cursor.reader.bytes, cursor.valueEnd - cursor.valueLength, cursor.valueEnd)
        )
          this.stageTombstone();
        else if (!(headers ? this.stageByHeaders(headers) : this.stageResults(undefined, false)))
          return { reason: 'unknown-schema', schemaId: this.schemas.wantedId };
        this.keepStaged();
      } catch (error) {
        for (const writer of this.writers) writer.rollBack();
        if (!(error instanceof DataError)) throw error;
        const failure = this.applyErrorPolicy(this.failureOf(error));
        if (failure) return { reason: 'failed', failure };
      }
      counts.read++;
    }
    return undefined;
  }

  private hasFramingHeaders(): boolean {
    for (const prefix of FRAMING_HEADERS) if (this.cursor.hasHeaderStartingWith(prefix)) return true;
    return false;
  }

  /** Returns false if the main thread must first register the key's schema for the outputs. */
  private isKeyKnown(headers: HeaderLookup | undefined): boolean {
    const { reader, keyEnd, keyLength } = this.cursor;
    const id = this.keyUnframer.peek(reader, keyEnd - keyLength, keyEnd, headers);
    if (id === undefined || id === this.keyId) return true;
    this.keyId = id;
    return id === 0 || this.job.knowsKey(this.context.topic, id);
  }

  private stageByHeaders(headers: HeaderLookup): boolean {
    try {
      return this.stageResults(headers, true);
    } catch (error) {
      const isMisread =
        error instanceof DataError && ['MALFORMED_RECORD', 'UNKNOWN_SCHEMA'].includes(error.code);
      if (!isMisread || !this.schemas.unframer.mayHaveStaleHeader(this.cursor.value()!, headers)) throw error;
      for (const writer of this.writers) writer.rollBack();
      return this.stageResults(undefined, true);
    }
  }

  /** Returns false if the main thread must first look up the record's schema. */
  private stageResults(headers: HeaderLookup | undefined, hasFramingHeaders: boolean): boolean {
    const { cursor, sinks } = this;
    const { reader } = cursor;
    const schema = this.schemas.find(headers);
    if (!schema) return false;
    if (schema.failure) failData(schema.failure.code, schema.failure.message);
    const body = reader.at;
    for (let i = 0; i < sinks.length; i++) {
      const { transform, framing } = schema.outputs[i];
      sinks[i].prepare(framing, hasFramingHeaders);
      reader.at = body;
      transform(reader, sinks[i], this.context);
    }
    return true;
  }

  private stageTombstone(): void {
    for (const sink of this.sinks) sink.stageTombstone();
  }

  /** This runs only once every output has staged its results, so that a record reaches all of them or none. */
  private keepStaged(): void {
    const { sinks, counts } = this;
    const before = counts.written;
    for (let i = 0; i < sinks.length; i++) {
      const { writer } = sinks[i];
      this.bytesWritten += writer.stagedBytes;
      counts.written += writer.keep();
    }
    if (counts.written === before) counts.filtered++;
  }

  /** Skips or dead-letters the record. Returns the failure if it must stop the job. */
  private applyErrorPolicy(failure: RecordFailure): RecordFailure | undefined {
    const { onError } = this.job.spec;
    if (OUTPUT_LIMIT_CODES.includes(failure.code)) this.brokeLimits = true;
    if (onError === 'fail') return failure;
    const refusal = this.deadLetters && this.writeDeadLetter(this.deadLetters, failure);
    if (refusal)
      return { ...failure, message: `${failure.message}; it cannot be dead-lettered either: ${refusal}` };
    if (this.counts.failed++ < MAX_FAILURES_SHOWN) this.failures.push(failure);
    return undefined;
  }

  /** Returns why the dead-letter topic would refuse the record, if it would. */
  private writeDeadLetter(writer: TopicWriter, failure: RecordFailure): string | undefined {
    try {
      stageDeadLetter(writer, this.cursor, failure, this.job.spec.name);
    } catch (error) {
      writer.rollBack();
      if (!(error instanceof DataError)) throw error;
      this.brokeLimits = true;
      return error.message;
    }
    this.bytesWritten += writer.stagedBytes;
    writer.keep();
    return undefined;
  }

  private failureOf({ code, message }: DataError): RecordFailure {
    const { topic, partition, offset } = this.context;
    const { current } = this.schemas;
    const schema = code === 'MALFORMED_RECORD' && current ? ` (read as ${current.name})` : '';
    return { code, message: message + schema, topic, partition, offset };
  }
}
