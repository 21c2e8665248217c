import { ByteReader } from '../base/byte-reader';
import { DataError, failData } from '../base/errors';
import { MemorySink } from '../compiler/memory-sink';
import type { TransformFunction } from '../compiler/sink';
import type { Block } from '../formats/record-file';
import type { RecordContext } from '../sql/tree';

export const BLOCK_BYTES = 2 ** 18;

export interface BlockTransforms {
  readonly transform: TransformFunction;
  /** A transform with no steps, which finds the end of a record that `transform` failed on. */
  readonly copy: TransformFunction;
}

/** Yields the sink whenever it is full enough to be written out. The results before a bad record come before its error. */
export function* applyToBlock(
  { bytes, count, ends, locate }: Block,
  { transform, copy }: BlockTransforms,
  context: RecordContext,
  onBad: (error: DataError) => void,
): Iterable<MemorySink> {
  const reader = new ByteReader(bytes);
  const sink = new MemorySink();
  const attempt = (run: TransformFunction, index: number): DataError | undefined => {
    try {
      sink.add(run, reader, context);
      return undefined;
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      return new DataError(error.code, `${locate(index)}: ${error.message}`);
    }
  };

  for (let index = 0; index < count; index++) {
    const start = reader.at;
    if (ends) reader.end = ends[index];
    const error = attempt(transform, index);
    if (sink.count > 0 && (error || sink.size >= BLOCK_BYTES || index === count - 1)) {
      yield sink;
      sink.clear();
    }
    if (!error) continue;
    // With no `ends`, the next record's start is known only if this one can be decoded.
    reader.at = ends?.[index] ?? start;
    const unreadable = !ends && attempt(copy, index);
    if (unreadable) throw unreadable;
    sink.clear();
    onBad(error);
  }
  if (reader.at < reader.end)
    failData(
      'MALFORMED_FILE',
      `${locate(count - 1)}: its block goes on for ${reader.end - reader.at} more bytes`,
    );
}
