// What steps would make of some records. Nothing is registered, produced or committed.
import { decodePlain } from '../formats/avro/plain/decode';
import { toReadable } from '../formats/avro/plain/readable';
import type { SchemaStore } from '../registry/store';
import type { AvroType } from '../formats/avro/schema';
import { ByteReader } from '../base/byte-reader';
import { ByteWriter } from '../base/byte-writer';
import { getOrAdd } from '../base/collections';
import { DataError, UsageErrors, type TidemillError } from '../base/errors';
import { isObject, jsonText, LongNumber } from '../base/json';
import { compileEvolving } from '../compiler/compile-for-topic';
import type { Run } from '../compiler/generate';
import type { Output } from '../compiler/logic';
import { contextAt, readClock } from '../sql/context';
import type { Settings } from '../sql/typing/settings';
import type { Sample } from './samples';
import { unframer } from './unframe';

/** Each field's path, such as `after.id`, with its value as text. */
export type Cells = [path: string, text: string][];

export interface PreviewRow extends Pick<Sample, 'topic' | 'partition' | 'offset'> {
  readonly key: string | null;
  readonly outcome: 'written' | 'filtered' | 'tombstone' | 'failed';
  readonly before?: Cells;
  readonly after?: Cells;
  readonly error?: string;
}

/** Throws `Problems` if the steps fit none of the records. */
export async function previewRows(
  samples: readonly Sample[],
  output: Output,
  settings: Settings,
  store: SchemaStore,
): Promise<PreviewRow[]> {
  const [unframe, present, now] = [unframer(store), toReadable(settings.zone), readClock()];
  const cellsIn = (schema: AvroType, bytes: Buffer): Cells =>
    cellsOf(decodePlain(schema, new ByteReader(bytes), present));
  const compiled = new Map<string, Promise<{ run: Run; outputSchema: AvroType }>>();
  const rows: PreviewRow[] = [];

  for (const sample of samples) {
    const { topic, partition, offset, timestamp, key, headers } = sample;
    const row = {
      topic,
      partition,
      offset,
      key: key && key.toString(),
      before: undefined as Cells | undefined,
    };
    if (sample.value === null) {
      rows.push({ ...row, outcome: 'tombstone' });
      continue;
    }
    try {
      const body = await unframe(sample);
      row.before = cellsIn(body.schema, body.bytes);
      const { run, outputSchema } = await getOrAdd(compiled, `${topic}/${body.key}`, async () => {
        const [transform] = (await compileEvolving([output], settings, store, topic, body.schema)).transforms;
        return { run: transform.build(), outputSchema: transform.outputSchema };
      });
      const writer = new ByteWriter(1024);
      const context = contextAt(now, {
        topic,
        partition,
        offset,
        timestamp,
        key: () => key,
        headers: () => headers,
      });
      const isKept = run(new ByteReader(body.bytes), writer, context);
      rows.push(
        isKept
          ? { ...row, outcome: 'written', after: cellsIn(outputSchema, writer.written()) }
          : { ...row, outcome: 'filtered' },
      );
    } catch (error) {
      if (!(error instanceof DataError || error instanceof UsageErrors)) throw error;
      rows.push({
        ...row,
        outcome: 'failed',
        error: `${error.message.split('\n')[0]} [${(error as TidemillError).code}]`,
      });
    }
  }
  if (compiled.size > 0)
    await Promise.any(compiled.values()).catch((error: AggregateError) =>
      Promise.reject(error.errors.at(-1)),
    );
  return rows;
}

function cellsOf(value: unknown, path = ''): Cells {
  const entries = isObject(value) ? Object.entries(value) : [];
  if (entries.length > 0)
    return entries.flatMap(([name, item]) => cellsOf(item, path ? `${path}.${name}` : name));
  const text =
    typeof value === 'string' || value instanceof LongNumber
      ? String(value)
      : value === null
        ? 'NULL'
        : jsonText(value);
  return [[path || 'value', text]];
}
