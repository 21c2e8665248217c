// What goes between the main thread and the pool. All of it is plain data, and the bulk is shared memory.
import type { Compression } from '../base/codecs';
import { messageOf, TidemillError, UsageError } from '../base/errors';
import type { Integer } from '../base/integer';
import type { PipelineLogic } from '../compiler/logic';
import type { FetchedPartition } from '../kafka/fetch/fetcher';
import { nameOf, type Position } from '../kafka/partitions';
import type { TopicRules } from '../kafka/topic-rules';
import type { Framing, OutputFraming, SchemaId } from '../registry/framing';
import type { SchemaDefinition } from '../registry/store';
import type { SharedJson } from './shared-json';

/** Before compression, and unless the topic allows less. */
export const MAX_BATCH_BYTES = 2 ** 20;
/** However much its input expands, a task stops here, and the rest becomes a new one. */
export const MAX_OUTPUT_BYTES = 2 ** 23;

/** The part of a pipeline that threads need. It never changes. */
export interface JobSpec {
  readonly name: string;
  readonly logic: PipelineLogic;
  readonly framing: Framing;
  readonly compression?: Compression;
  readonly onError: 'fail' | 'skip' | 'dead-letter';
}

export interface Failure {
  readonly code: string;
  readonly message: string;
}

export interface RecordFailure extends Failure {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
}

export function describeFailure({ topic, partition, offset, message }: RecordFailure): string {
  return `topic ${topic}, partition ${partition}, offset ${offset}: ${message}`;
}

/** A bad record, under `onError: fail`. */
export class RecordError extends TidemillError {
  constructor(readonly record: RecordFailure) {
    super(record.code, describeFailure(record));
  }
}

/** What the main thread has found for one topic's records of one writer schema. */
export type ResolvedSchema = { readonly topic: string; readonly id: SchemaId } & (
  | {
      readonly schema: SchemaDefinition;
      /** Those whose defaults stand in for columns that it lacks. */
      readonly newer: readonly SchemaDefinition[];
      /** One for each output. */
      readonly framings: readonly OutputFraming[];
    }
  /** Its records are bad, until the schema is looked up again at `expiresAt`. */
  | { readonly failure: Failure; readonly expiresAt: number }
);

export function resolutionKey(topic: string, id: SchemaId): string {
  return `${topic}/${id}`;
}

export interface OutputLimits extends Pick<
  TopicRules,
  'maxBatchBytes' | 'isCompacted' | 'maxBehindMs' | 'maxAheadMs' | 'hasOneTimestampLimit'
> {
  /** Batches are cut at this size, before compression. Only a single record may pass it. */
  readonly targetBytes: number;
  /** The largest batch that `kafka.maxRequestBytes` allows. */
  readonly requestRoom: number;
  /** Which size of such a record counts against `maxBatchBytes`. With `broker`, only the broker can tell. */
  readonly sizeCheck: 'compressed' | 'uncompressed' | 'broker';
  /** The rules on keys and timestamps come from refusals of a while ago, so the broker must judge a record that breaks one. */
  readonly areRulesInDoubt: boolean;
  readonly refusedRecords: readonly RefusedRecord[];
}

/** An input record whose result the broker refused when it was sent alone. */
export interface RefusedRecord {
  /** As `recordName` gives it. */
  readonly record: string;
  readonly code: string;
  /** In the broker's words. */
  readonly reason: string;
}

export function recordName(record: Position): string {
  return `${nameOf(record)}@${record.offset}`;
}

/** A topic to write to. */
export interface OutputTopic extends OutputLimits {
  readonly topic: string;
  readonly partitionCount: number;
}

export interface TaskPartition extends FetchedPartition {
  /** How many partitions the input topic has. */
  readonly partitionCount: number;
}

export interface Task {
  readonly job: SharedJson<JobSpec>;
  readonly schemas: SharedJson<readonly ResolvedSchema[]>;
  /** The outputs in order, and then the dead-letter topic if there is one. */
  readonly outputTopics: readonly OutputTopic[];
  /** The fetch response that holds the input batches. */
  readonly frame: Uint8Array;
  readonly partitions: readonly TaskPartition[];
  /** Where the output batches go. */
  readonly outputMemory: Uint8Array;
  /** The task stops once it has written this much, uncompressed. */
  readonly maxOutputBytes: number;
  readonly now: Integer;
}

export interface BuiltBatch {
  /** In the task's `outputTopics`. */
  readonly topicIndex: number;
  readonly partition: number;
  /** Where it lies in the task's `outputMemory`, or memory of its own if that was full. */
  readonly bytes: readonly [start: number, end: number] | Uint8Array;
}

export interface Counts {
  read: number;
  written: number;
  filtered: number;
  failed: number;
}

/** Where a task stopped early. The partitions before `partitionIndex` are done, and that one up to `offset`. */
export type TaskStop = { readonly partitionIndex: number; readonly offset: number } & StopReason;
export type StopReason =
  | { readonly reason: 'unknown-schema'; readonly schemaId: SchemaId }
  | { readonly reason: 'full' }
  /** A record that only the broker can judge needs a task of its own. */
  | { readonly reason: 'probe' }
  | { readonly reason: 'failed'; readonly failure: RecordFailure };

/** A task's only record, whose results may break a limit of these topics. They are sent first, for the brokers to judge. */
export interface Probe {
  /** As `recordName` gives it. */
  readonly record: string;
  readonly topicIndexes: number[];
  /** Those of them whose rule on keys or timestamps is in doubt, rather than only their limit on size. */
  readonly ruleIndexes: number[];
}

export interface TaskResult {
  readonly batches: readonly BuiltBatch[];
  readonly counts: Counts;
  /** The first few of the records that were skipped or dead-lettered. */
  readonly failures: readonly RecordFailure[];
  /** Both uncompressed. */
  readonly bytesRead: number;
  readonly bytesWritten: number;
  readonly busyMs: number;
  readonly stop?: TaskStop;
  /** Whether a record was bad by an output's limits, which may have changed since they were read. */
  readonly brokeLimits: boolean;
  readonly probe?: Probe;
}

/** An exception as plain data, since one loses its class and its code between threads. */
export interface ThrownInThread {
  readonly thrown: {
    readonly code?: string;
    readonly isUsageError: boolean;
    readonly message: string;
    readonly stack?: string;
  };
}

export function describeThrown(error: unknown): ThrownInThread {
  const code = error instanceof TidemillError ? error.code : undefined;
  const stack = error instanceof Error ? error.stack : undefined;
  return { thrown: { code, isUsageError: error instanceof UsageError, message: messageOf(error), stack } };
}
