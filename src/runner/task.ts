// What goes between the main thread and the pool. All of it is plain data, and the bulk is shared memory.
import type { Framing, Label, SchemaKey } from '../avro/framing';
import type { Compression } from '../base/codecs';
import { TidemillError } from '../base/errors';
import type { Integer } from '../base/integer';
import type { Piece } from '../kafka/fetcher';
import type { TopicRules } from '../kafka/topics';
import type { Logic } from '../pipeline/logic';
import type { Notice } from './notice';

/** Before compression, and unless the topic allows less. */
export const MAX_BATCH_BYTES = 2 ** 20;
/** However much its input expands, a task stops here, and the rest becomes a new one. */
export const MAX_OUTPUT_BYTES = 2 ** 23;

/** The part of a pipeline that threads need. It never changes. */
export interface Job {
  readonly name: string;
  readonly logic: Logic;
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

/** What to do with one topic's records of one writer schema. */
export type Plan = { readonly topic: string; readonly key: SchemaKey } & (
  | { readonly schema: string; readonly newer: readonly string[]; readonly labels: readonly Label[] }
  /** It holds only for a while, since the schema may yet turn up. */
  | { readonly failure: Failure; readonly expiresAt: number }
);

/** A topic to write to. */
export interface Route extends TopicRules {
  readonly topic: string;
  readonly partitionCount: number;
  /** Batches are cut at this size. Only a single record may pass it. */
  readonly targetBytes: number;
}

export interface TaskPiece extends Piece {
  /** Of its topic. */
  readonly partitionCount: number;
}

export interface Task {
  readonly job: Notice<Job>;
  readonly plans: Notice<readonly Plan[]>;
  /** The outputs in order, and then the dead-letter topic if there is one. */
  readonly routes: readonly Route[];
  readonly frame: Uint8Array;
  readonly pieces: readonly TaskPiece[];
  /** Where the output batches go. */
  readonly space: Uint8Array;
  readonly now: Integer;
}

export interface BuiltBatch {
  readonly route: number;
  readonly partition: number;
  /** Its place in the task's space, or its own memory if that was full. */
  readonly bytes: readonly [start: number, end: number] | Uint8Array;
}

export interface Counts {
  read: number;
  written: number;
  filtered: number;
  failed: number;
}

/** Why a task was not done to its end. All before `offset` of piece number `piece` was. */
export type Stop = { readonly piece: number; readonly offset: number } & StopReason;
export type StopReason =
  | { readonly reason: 'needs-plan'; readonly key: SchemaKey }
  | { readonly reason: 'full' }
  | { readonly reason: 'failed'; readonly failure: RecordFailure };

export interface Outcome {
  readonly batches: readonly BuiltBatch[];
  readonly counts: Counts;
  /** The first few of the records that were skipped or dead-lettered. */
  readonly failures: readonly RecordFailure[];
  /** Both uncompressed. */
  readonly bytesRead: number;
  readonly bytesWritten: number;
  readonly busyMs: number;
  readonly stop?: Stop;
}
