// The hot path: every record of one task, from input batches to output batches.
import { keyInHeader, prefixReader, SCHEMA_ID_HEADER, type SchemaId } from '../../registry/framing';
import type { ByteReader } from '../../base/byte-reader';
import { DataError, failData } from '../../base/errors';
import { asBuffer } from '../../base/buffer-pool';
import { writeHeaders, type BatchBuilder } from '../../kafka/records/builder';
import { RecordCursor } from '../../kafka/records/reader';
import { CursorContext } from '../cursor-context';
import {
  recordName,
  type Counts,
  type TaskResult,
  type RecordFailure,
  type TaskStop,
  type StopReason,
  type Task,
  type TaskPartition,
} from '../task';
import type { CompiledJob, CompiledOutput, CompiledPlan } from './compiled-job';
import { UNWRITABLE, writeDeadLetter } from './dead-letters';
import { TopicWriter, type SizeJudge } from './topic-writer';
import { OutputBuffer } from './output-buffer';

const MAX_FAILURES_SHOWN = 10;
const SCHEMA_ID_NAME = Buffer.from(SCHEMA_ID_HEADER);

/** Thrown for a record that the broker must judge, where it is not the first of its task. */
class NeedsOwnTask extends Error {}

export class RecordLoop implements SizeJudge {
  private readonly cursor: RecordCursor;
  private readonly context: CursorContext;
  private readonly shelf: OutputBuffer;
  private readonly outlets: TopicWriter[];
  private readonly deadLetters?: TopicWriter;
  private readonly readPrefix: (reader: ByteReader) => SchemaId;
  private readonly nowMs: number;
  private readonly counts: Counts = { read: 0, written: 0, filtered: 0, failed: 0 };
  private readonly failures: RecordFailure[] = [];
  private bytesWritten = 0;
  private maxOutputBytes: number;
  private brokeLimits = false;
  private trial?: { record: string; outputTopics: number[] };
  private key: SchemaId | undefined = undefined;
  private plan: CompiledPlan | undefined = undefined;
  private hasSchemaHeader = false;

  constructor(
    private readonly compiled: CompiledJob,
    private readonly task: Task,
  ) {
    const { framing, compression, onError } = compiled.job;
    this.cursor = new RecordCursor(asBuffer(task.frame));
    this.context = new CursorContext(this.cursor, task.now);
    this.shelf = new OutputBuffer(asBuffer(task.space));
    this.nowMs = Number(task.now) / 1000;
    this.outlets = task.outputTopics.map(
      (route, i) => new TopicWriter(route, i, this.shelf, compression, this, this.nowMs),
    );
    this.maxOutputBytes = task.maxOutputBytes;
    this.deadLetters = onError === 'dead-letter' ? this.outlets.pop() : undefined;
    this.readPrefix = prefixReader(framing);
  }

  run(): TaskResult {
    const started = performance.now();

    const all = this.deadLetters ? [...this.outlets, this.deadLetters] : this.outlets;
    let stop: TaskStop | undefined;
    for (const [index, piece] of this.task.partitions.entries()) {
      for (const outlet of all) outlet.openPiece(piece);
      stop = this.readPiece(piece, index);
      if (stop) break;
    }
    for (const outlet of all) outlet.close();
    const busyMs = performance.now() - started;
    const { shelf, cursor, counts, failures, bytesWritten, brokeLimits, trial } = this;
    return {
      batches: shelf.batches,
      counts,
      failures,
      bytesRead: cursor.bytesRead,
      bytesWritten,
      busyMs,
      stop,
      brokeLimits,
      trial,
    };
  }

  askBroker(route: number, bytes: number): void {
    const { topic, refusedRecords } = this.task.outputTopics[route];
    const record = recordName(this.context);
    if (refusedRecords.includes(record))
      failData(
        'RECORD_TOO_LARGE',
        `the record takes ${bytes} bytes uncompressed, and the broker refuses it as too large for the topic ${topic}`,
      );
    if (this.counts.read > 0) throw new NeedsOwnTask();
    (this.trial ??= { record, outputTopics: [] }).outputTopics.push(route);
    // This ends the task before its next record.
    this.maxOutputBytes = -1;
  }

  private readPiece(piece: TaskPartition, index: number): TaskStop | undefined {
    const { cursor, context } = this;
    if (piece.topic !== context.topic) this.key = undefined;
    context.topic = piece.topic;
    context.partition = piece.partition;
    cursor.open(piece);
    try {
      const reason = this.readRecords();
      return reason && { ...reason, piece: index, offset: cursor.offset };
    } catch (error) {
      if (error instanceof NeedsOwnTask) return { reason: 'trial', piece: index, offset: cursor.offset };
      // What records a damaged batch held cannot be known, so no policy can deal with them.
      if (!(error instanceof DataError)) throw error;
      const offset = cursor.offset + 1;
      const failure = {
        ...this.failureOf(error),
        offset,
        message: `its batch cannot be read: ${error.message}`,
      };
      return { reason: 'failed', failure, piece: index, offset };
    }
  }

  private readRecords(): StopReason | undefined {
    const { cursor, counts } = this;
    while (cursor.next()) {
      if (this.bytesWritten > this.maxOutputBytes) return { reason: this.trial ? 'trial' : 'full' };
      try {
        if (cursor.valueLength < 0) this.stageTombstone();
        else if (!this.stageResults()) return { reason: 'needs-plan', key: this.key! };
        this.keepStaged();
      } catch (error) {
        if (!(error instanceof DataError)) throw error;
        const failure = this.setAside(this.failureOf(error));
        if (failure) return { reason: 'failed', failure };
      }
      counts.read++;
    }
    return undefined;
  }

  /** False if there is no plan yet for the record's schema. */
  private stageResults(): boolean {
    const { cursor, outlets } = this;
    const { reader } = cursor;
    const header = cursor.hasHeaders ? cursor.lastHeader(SCHEMA_ID_NAME) : undefined;
    this.hasSchemaHeader = header !== undefined;
    reader.at = cursor.valueEnd - cursor.valueLength;
    reader.end = cursor.valueEnd;
    const key =
      header && this.compiled.job.framing === 'confluent' ? keyInHeader(header) : this.readPrefix(reader);
    if (key !== this.key) {
      this.key = key;
      this.plan = this.compiled.planFor(this.context.topic, key, this.nowMs);
    }
    const { plan } = this;
    if (!plan) return false;
    if (plan.failure) failData(plan.failure.code, plan.failure.message);
    const body = reader.at;
    for (let i = 0; i < outlets.length; i++)
      outlets[i].staged = this.stage(outlets[i], plan.outputs[i], body);
    return true;
  }

  /** Undefined where the record is filtered out. */
  private stage(
    outlet: TopicWriter,
    { run, prefix, header }: CompiledOutput,
    body: number,
  ): BatchBuilder | undefined {
    const { cursor } = this;
    const { reader } = cursor;
    const builder = outlet.builderFor(cursor);
    const { writer } = builder;
    do {
      builder.begin(cursor.timestamp, outlet.recordLength);
      writer.copy(reader, cursor.start, cursor.keyEnd);
      builder.beginValue(outlet.valueLength);
      const prefixAt = writer.skip(prefix.length);
      for (let i = 0; i < prefix.length; i++) writer.bytes[prefixAt + i] = prefix[i];
      reader.at = body;
      if (!run(reader, writer, this.context)) return undefined;
      outlet.valueLength = builder.endValue();
      // The input's schema id would be believed over the output's prefix.
      if (header || this.hasSchemaHeader)
        writeHeaders(writer, header ? [[SCHEMA_ID_HEADER, header]] : [], cursor, SCHEMA_ID_NAME);
      else writer.copy(reader, cursor.valueEnd, cursor.end);
      outlet.recordLength = builder.end();
    } while (!outlet.fits(builder));
    outlet.checkKey(cursor);
    outlet.checkTimestamp(cursor);
    return builder;
  }

  private stageTombstone(): void {
    const { cursor } = this;
    for (const outlet of this.outlets) {
      outlet.checkKey(cursor);
      outlet.checkTimestamp(cursor);
      const builder = (outlet.staged = outlet.builderFor(cursor));
      do {
        builder.begin(cursor.timestamp, cursor.end - cursor.start);
        builder.writer.copy(cursor.reader, cursor.start, cursor.end);
        outlet.recordLength = builder.end();
      } while (!outlet.fits(builder));
    }
  }

  /** Only when every output has its result, so that a record reaches all of them or none. */
  private keepStaged(): void {
    const { outlets, counts } = this;
    const before = counts.written;
    for (let i = 0; i < outlets.length; i++) {
      const { staged, recordLength } = outlets[i];
      if (!staged) continue;
      staged.keep();
      counts.written++;
      this.bytesWritten += recordLength;
    }
    if (counts.written === before) counts.filtered++;
  }

  /** Returns the failure if it must stop the job. */
  private setAside(failure: RecordFailure): RecordFailure | undefined {
    const { onError, name } = this.compiled.job;
    if (UNWRITABLE.includes(failure.code)) this.brokeLimits = true;
    if (onError === 'fail') return failure;
    try {
      if (this.deadLetters)
        this.bytesWritten += writeDeadLetter(this.deadLetters, this.cursor, failure, name);
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      this.brokeLimits = true;
      return {
        ...failure,
        message: `${failure.message}; it cannot be dead-lettered either: ${error.message}`,
      };
    }
    if (this.counts.failed++ < MAX_FAILURES_SHOWN) this.failures.push(failure);
    return undefined;
  }

  private failureOf({ code, message }: DataError): RecordFailure {
    const { topic, partition, offset } = this.context;
    const schema = code === 'MALFORMED_RECORD' && this.plan ? ` (read as ${this.plan.schemaName})` : '';
    return { code, message: message + schema, topic, partition, offset };
  }
}
