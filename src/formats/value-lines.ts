// A file with one unframed value a line, as Kafka's console consumer prints a topic of JSON or text.
import { ByteReader } from '../base/byte-reader';
import { DataError, failData, UsageError } from '../base/errors';
import { declaredSchema, isTombstone, schemaFinderOf, unframedSchema, type InputFormat } from '.';
import type { Schema } from './format';
import { linesOf } from './json-lines';
import type { Block, ByteStream, RecordFile } from './record-file';

interface Line {
  readonly place: string;
  readonly value: Buffer;
}

/** Where values hold their schemas, the first one's is the file's. A line with another is left out, unless `onBadLine` throws. */
export async function readValueLines(
  stream: ByteStream,
  path: string,
  input: InputFormat,
  onBadLine: (error: DataError) => void,
): Promise<RecordFile> {
  const findSchema = schemaFinderOf(input)!;
  let schema: Schema | undefined = declaredSchema(input);
  let schemaText: string | undefined;

  function problemWith({ place, value }: Line): DataError | undefined {
    try {
      const text = findSchema(new ByteReader(value));
      schema ??= unframedSchema(input, text);
      if (text !== (schemaText ??= text))
        failData('UNKNOWN_SCHEMA', "its schema is not the first line's; give each schema a file of its own");
      return undefined;
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      return new DataError(error.code, `${place}: ${error.message}`);
    }
  }

  async function* allBlocks(): AsyncGenerator<Block> {
    for await (const { lines, first } of linesOf(stream, path)) {
      const good: Line[] = [];
      for (const [i, text] of lines.entries()) {
        const line = { place: `${path}:${first + i}`, value: Buffer.from(text) };
        if (text === '' || isTombstone(line.value, input)) continue;
        const problem = problemWith(line);
        if (!problem) good.push(line);
        else {
          yield blockOf(good.splice(0));
          onBadLine(problem);
        }
      }
      yield blockOf(good);
    }
  }

  const rest = allBlocks();
  const early: Block[] = [];
  while (!schema) {
    const { done, value } = await rest.next();
    if (done) throw new UsageError('UNKNOWN_SCHEMA', `${path} has no record to take the schema from`);
    early.push(value);
  }
  async function* blocks(): AsyncIterable<Block> {
    yield* early;
    yield* rest;
  }
  return { schema, isDelimited: true, metadata: new Map(), blocks };
}

function blockOf(lines: readonly Line[]): Block {
  let end = 0;
  return {
    bytes: Buffer.concat(lines.map(({ value }) => value)),
    count: lines.length,
    ends: lines.map(({ value }) => (end += value.length)),
    locate: (index) => lines[index].place,
  };
}
