import type { ByteReader } from '../base/byte-reader';
import type { ByteWriter } from '../base/byte-writer';
import type { RecordContext } from '../sql/tree';

/** What an output record has besides its value. A part that is absent is the input record's. */
export interface RecordParts {
  readonly key?: Buffer | null;
  /** Each replaces the input's headers of that name. A null value only removes them. */
  readonly headers?: readonly (readonly [name: string, value: Buffer | null])[];
  /** The timestamp in milliseconds since 1970. */
  readonly timestamp?: number;
  readonly partition?: number;
}

/**
 * Where generated code puts its results: none, one or many records for each input record. They are only staged.
 * Whoever owns the sink then keeps all of them, or after an error rolls all of them back.
 */
export interface RecordSink {
  /** Starts a record, and returns the writer for its value. */
  begin(parts?: RecordParts): ByteWriter;
  /** Stages the record. Throws a `DataError` if the sink cannot accept it. */
  end(): void;
}

/** Reads the value at `reader.at`, leaves the reader at its end, and stages the results in the sink. */
export type TransformFunction = (reader: ByteReader, sink: RecordSink, context: RecordContext) => void;
