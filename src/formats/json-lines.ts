// One JSON value a line, with dates and decimals as people write them.
import { ByteReader } from '../base/byte-reader';
import { ByteWriter } from '../base/byte-writer';
import { MAX_EXPANDED_BYTES } from '../base/codecs';
import { DataError, failData, TidemillError } from '../base/errors';
import { jsonText } from '../base/json';
import { parseJsonFile } from '../base/json-file';
import { encodingOf, notText } from '../base/text-file';
import type { Zone } from '../sql/runtime/zone';
import { decodePlain } from './avro/plain/decode';
import { encodePlain } from './avro/plain/encode';
import { fromReadable, toReadable } from './avro/plain/readable';
import type { AvroType } from './avro/schema';
import type { Block, ByteStream, RecordFile } from './record-file';

/** `onBadLine` either throws, or has the line left out. */
export function readJsonLines(
  stream: ByteStream,
  path: string,
  schema: AvroType,
  zone: Zone,
  onBadLine: (error: DataError) => void,
): RecordFile {
  const interpret = fromReadable(zone);

  function encode(line: string, number: number, writer: ByteWriter): DataError | undefined {
    const start = writer.at;
    try {
      if (/^\s*(\[\s*\{?|\{|\{.*\},|\[\s*\{.*)\s*$/.test(line) && schema.kind === 'record')
        failData(
          'INVALID_JSON',
          'write each record on one line of its own, with no [ ] around them and no comma between',
        );
      encodePlain(schema, parseJsonFile(line, path, number), writer, interpret);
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
      let numbers: number[] = [];
      const block = (own = numbers): Block => ({
        bytes: writer.written(),
        count: own.length,
        locate: (index) => `${path}:${own[index]}`,
      });
      for (const [i, line] of lines.entries()) {
        if (/^\s*(\/\/.*)?$/.test(line)) continue;
        const error = encode(line, first + i, writer);
        if (!error) {
          numbers.push(first + i);
          continue;
        }
        yield block();
        [writer.at, numbers] = [0, []];
        onBadLine(error);
      }
      yield block();
    }
  }
  return { schema, metadata: new Map(), blocks };
}

async function* linesOf(stream: ByteStream, path: string): AsyncIterable<{ lines: string[]; first: number }> {
  const encoding = encodingOf(await stream.peek(2));
  const [strict, lenient] = [true, false].map((fatal) => new TextDecoder(encoding, { fatal }));
  let [rest, first, endedInReturn] = ['', 1, false];
  for (let isLast = false; !isLast;) {
    const chunk = await stream.takeSome();
    isLast = chunk.length === 0;
    const decoded = lenient.decode(chunk, { stream: !isLast });
    const lines = (endedInReturn ? decoded.replace(/^\n/, '') : decoded).split(/\r\n?|\n/);
    endedInReturn = decoded.endsWith('\r') || (endedInReturn && decoded === '');
    try {
      strict.decode(chunk, { stream: !isLast });
    } catch {
      throw notText(path, first + lines.findIndex((line) => line.includes('\ufffd')));
    }
    lines[0] = rest + lines[0];
    rest = isLast ? '' : lines.pop()!;
    if (rest.length > MAX_EXPANDED_BYTES)
      failData(
        'VALUE_TOO_LARGE',
        `${path}:${first}: the line is longer than ${MAX_EXPANDED_BYTES} characters`,
      );
    // Files that were joined end to end have a byte-order mark at each seam.
    yield { lines: lines.map((line) => line.replace(/^\ufeff+/, '')), first };
    first += lines.length;
  }
}

export function jsonLinesOf(bodies: Buffer, count: number, schema: AvroType, zone: Zone): string {
  const [reader, present] = [new ByteReader(bodies), toReadable(zone)];
  let text = '';
  for (let i = 0; i < count; i++) text += `${jsonText(decodePlain(schema, reader, present))}\n`;
  return text;
}
