// The messages between the main thread and the pool. They are plain data, with the record batches in shared
// memory.
import type { Compression } from '../base/codecs';
import { messageOf, TidemillError, UsageError } from '../base/errors';
import type { Integer } from '../base/integer';
import type { PipelineLogic } from '../compiler/logic';
import type { FetchedPartition } from '../kafka/fetch/fetcher';
import { nameOf, type Position } from '../kafka/partitions';
import type { TopicRules } from '../kafka/topic-rules';
import type { Framing, OutputFraming } from '../registry/framing';
import type { SchemaId } from '../registry/schema-ids';
import type { SchemaDefinition } from '../registry/store';
import type { SharedJson } from './shared-json';

/** The uncompressed size of an output batch, unless the topic allows less. */
export const MAX_BATCH_BYTES = 2 ** 20;
/** A task stops after this much output, and the rest of its input becomes a new task. */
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
      readonly key?: SchemaDefinition;
      readonly outputs: readonly ResolvedOutput[];
    }
  /** It is a Protobuf file, whose messages are resolved one by one. */
  | { readonly hasMessages: true }
  /** Records of this schema are bad, until it is looked up again at `expiresAt`. */
  | { readonly failure: Failure; readonly expiresAt: number }
);

export interface ResolvedOutput {
  /** Other versions of the input, which supply the columns that this one lacks. */
  readonly versions: readonly SchemaDefinition[];
  /** The schema to write under, where that is not the one that the steps derive. */
  readonly target?: SchemaDefinition;
  readonly framing: OutputFraming;
}

/** The schema ids in a topic's keys that need no more looking up. Until `pausedUntil`, none does. */
export interface KnownKeys {
  readonly topic: string;
  readonly ids: readonly SchemaId[];
  readonly pausedUntil: number;
}

export interface KnownSchemas {
  readonly values: readonly ResolvedSchema[];
  readonly keys: readonly KnownKeys[];
}

export function resolutionKey(topic: string, id: SchemaId): string {
  return `${topic}/${id}`;
}

export interface OutputLimits extends Pick<
  TopicRules,
  'maxBatchBytes' | 'isCompacted' | 'maxBehindMs' | 'maxAheadMs' | 'hasOneTimestampLimit'
> {
  /** Batches are cut at this uncompressed size. Only a batch of one record may be larger. */
  readonly targetBytes: number;
  /** The largest batch that `kafka.maxRequestBytes` allows. */
  readonly maxRequestBatchBytes: number;
  /**
   * Which size of a record above `targetBytes` counts against `maxBatchBytes`. With `broker`, only a probe
   * can tell.
   */
  readonly sizeCheck: 'compressed' | 'uncompressed' | 'broker';
  /** The rules on keys and timestamps were inferred a while ago, so a record that breaks one is sent as a probe. */
  readonly areRulesInDoubt: boolean;
  readonly refusedRecords: readonly RefusedRecord[];
}

/** An input record whose result the broker refused when it was sent alone. */
export interface RefusedRecord {
  /** The input record's `recordName`. */
  readonly record: string;
  readonly code: string;
  /** The broker's own error message. */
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
  readonly schemas: SharedJson<KnownSchemas>;
  /** The outputs in order, and then the dead-letter topic if there is one. */
  readonly outputTopics: readonly OutputTopic[];
  /** The fetch response that holds the input batches. */
  readonly frame: Uint8Array;
  readonly partitions: readonly TaskPartition[];
  /** The shared memory that the thread writes the output batches into. */
  readonly outputMemory: Uint8Array;
  /** The task stops once it has written this much, uncompressed. */
  readonly maxOutputBytes: number;
  readonly now: Integer;
}

export interface BuiltBatch {
  /** An index into the task's `outputTopics`. */
  readonly topicIndex: number;
  readonly partition: number;
  /** The batch's byte range in the task's `outputMemory`, or a buffer of its own if that was full. */
  readonly bytes: readonly [start: number, end: number] | Uint8Array;
}

export interface Counts {
  read: number;
  written: number;
  filtered: number;
  failed: number;
}

/** Where a task stopped early. The partitions before `partitionIndex` are done, and that one is done up to `offset`. */
export type TaskStop = { readonly partitionIndex: number; readonly offset: number } & StopReason;
export type StopReason =
  | { readonly reason: 'unknown-schema' | 'unknown-key'; readonly schemaId: SchemaId }
  | { readonly reason: 'full' }
  /** A record that must be sent as a probe needs a task of its own. */
  | { readonly reason: 'probe' }
  | { readonly reason: 'failed'; readonly failure: RecordFailure };

/**
 * A probe is a record that is sent alone, because only the broker can tell whether it breaks a topic's
 * limits. It is the only record of its task, and its batches for `topicIndexes` are sent first.
 */
export interface Probe {
  /** The input record's `recordName`. */
  readonly record: string;
  readonly topicIndexes: number[];
  /** The `topicIndexes` for which the probe tests a rule on keys or timestamps, and not only the size limit. */
  readonly ruleTopicIndexes: number[];
}

export interface TaskResult {
  readonly batches: readonly BuiltBatch[];
  readonly counts: Counts;
  /** The first few of the records that were skipped or dead-lettered. */
  readonly failures: readonly RecordFailure[];
  /** These two sizes are uncompressed. */
  readonly bytesRead: number;
  readonly bytesWritten: number;
  readonly busyMs: number;
  readonly stop?: TaskStop;
  /** Whether a record was bad by an output's limits, which may have changed since they were read. */
  readonly brokeLimits: boolean;
  readonly probe?: Probe;
}

/** An exception as plain data, since an error object loses its class and its code between threads. */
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
