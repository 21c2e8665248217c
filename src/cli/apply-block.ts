import type { Block } from '../formats/record-file';
import { ByteReader } from '../base/byte-reader';
import { ByteWriter } from '../base/byte-writer';
import { DataError, failData } from '../base/errors';
import type { Run } from '../compiler/generate';
import type { RecordContext } from '../sql/tree';

export const BLOCK_BYTES = 2 ** 18;

/** In pieces of a bounded size. The results before a bad record come out before its error. */
export function* applyToBlock(
  { bytes, count: total, locate }: Block,
  runs: { transform: Run; copy: Run },
  context: RecordContext,
  onBad: (error: DataError) => void,
): Iterable<{ bodies: Buffer; count: number }> {
  const [reader, writer] = [
    new ByteReader(bytes),
    new ByteWriter(Math.min(BLOCK_BYTES, 2 * bytes.length + 64)),
  ];
  const attempt = (run: Run, index: number): boolean | DataError => {
    try {
      return run(reader, writer, context);
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      return new DataError(error.code, `${locate(index)}: ${error.message}`);
    }
  };
  for (let index = 0, count = 0; index < total; index++) {
    const [readAt, writtenAt] = [reader.at, writer.at];
    const result = attempt(runs.transform, index);
    if (result === true) count++;
    else writer.at = writtenAt;
    if (count > 0 && (result instanceof DataError || writer.at >= BLOCK_BYTES || index === total - 1)) {
      yield { bodies: writer.written(), count };
      writer.at = count = 0;
    }
    if (!(result instanceof DataError)) continue;
    // Only a record that can be read has an end to go on from.
    reader.at = readAt;
    const unreadable = attempt(runs.copy, index);
    if (unreadable instanceof DataError) throw unreadable;
    writer.at = 0;
    onBad(result);
  }
  if (reader.at < reader.end)
    failData(
      'MALFORMED_FILE',
      `${locate(total - 1)}: its block goes on for ${reader.end - reader.at} more bytes`,
    );
}
