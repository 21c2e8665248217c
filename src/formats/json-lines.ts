// One JSON value a line, with dates and decimals as people write them.
import { ByteReader } from '../base/byte-reader';
import { ByteWriter } from '../base/byte-writer';
import { MAX_EXPANDED_BYTES } from '../base/codecs';
import { DataError, failData, TidemillError } from '../base/errors';
import { jsonText } from '../base/json';
import { parseJsonFile } from '../base/json-file';
import { encodingOf, encodingError } from '../base/text-file';
import type { Zone } from '../sql/runtime/zone';
import type { Schema } from './format';
import type { Block, ByteStream, RecordFile } from './record-file';

/** A bad line is left out, unless `onBadLine` throws. */
export function readJsonLines(
  stream: ByteStream,
  path: string,
  schema: Schema,
  zone: Zone,
  onBadLine: (error: DataError) => void,
): RecordFile {
  const isRecord = schema.recordName !== undefined;

  function encode(line: string, number: number, writer: ByteWriter): DataError | undefined {
    const start = writer.at;
    try {
      if (/^\s*(\[\s*\{?|\{|\{.*\},|\[\s*\{.*)\s*$/.test(line) && isRecord)
        failData(
          'INVALID_JSON',
          'write each record on one line of its own, with no [ ] around them and no comma between',
        );
      schema.encode(parseJsonFile(line, path, number), writer, zone);
      return undefined;
    } catch (error) {
      if (!(error instanceof TidemillError)) throw error;
      writer.at = start;
      return new DataError(
        error.code,
        error instanceof DataError ? `${path}:${number}: ${error.message}` : error.message,
      );
    }
  }

  async function* blocks(): AsyncIterable<Block> {
    for await (const { lines, first } of linesOf(stream, path)) {
      const writer = new ByteWriter(2 ** 16);
      const lineNumbers: number[] = [];
      const ends: number[] = [];
      const takeBlock = (): Block => {
        const numbers = lineNumbers.splice(0);
        const locate = (index: number): string => `${path}:${numbers[index]}`;
        return { bytes: writer.written(), count: numbers.length, ends: ends.splice(0), locate };
      };
      for (const [i, line] of lines.entries()) {
        if (/^\s*(\/\/.*)?$/.test(line)) continue;
        const error = encode(line, first + i, writer);
        if (!error) {
          lineNumbers.push(first + i);
          ends.push(writer.at);
          continue;
        }
        yield takeBlock();
        writer.at = 0;
        onBadLine(error);
      }
      yield takeBlock();
    }
  }
  return { schema, isDelimited: true, metadata: new Map(), blocks };
}

export async function* linesOf(
  stream: ByteStream,
  path: string,
): AsyncIterable<{ lines: string[]; first: number }> {
  const encoding = encodingOf(await stream.peek(2));
  const strict = new TextDecoder(encoding, { fatal: true });
  const lenient = new TextDecoder(encoding, { fatal: false });
  let partialLine = '';
  let first = 1;
  let endedInReturn = false;
  for (let isLast = false; !isLast;) {
    const chunk = await stream.takeSome();
    isLast = chunk.length === 0;
    const decoded = lenient.decode(chunk, { stream: !isLast });
    const lines = (endedInReturn ? decoded.replace(/^\n/, '') : decoded).split(/\r\n?|\n/);
    endedInReturn = decoded.endsWith('\r') || (endedInReturn && decoded === '');
    try {
      strict.decode(chunk, { stream: !isLast });
    } catch {
      throw encodingError(path, first + lines.findIndex((line) => line.includes('\ufffd')));
    }
    lines[0] = partialLine + lines[0];
    partialLine = isLast ? '' : lines.pop()!;
    if (partialLine.length > MAX_EXPANDED_BYTES)
      failData(
        'VALUE_TOO_LARGE',
        `${path}:${first}: the line is longer than ${MAX_EXPANDED_BYTES} characters`,
      );
    // Files that were joined end to end have a byte-order mark at each join.
    yield { lines: lines.map((line) => line.replace(/^\ufeff+/, '')), first };
    first += lines.length;
  }
}

export function jsonLineOf(value: Buffer, schema: Schema, zone: Zone): string {
  if (schema.format.unframed) return `${value.toString()}\n`;
  return `${jsonText(schema.decode(new ByteReader(value), zone))}\n`;
}
