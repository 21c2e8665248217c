// Runs steps on sample records, to show the results. Nothing is registered, produced or committed.
import { ByteReader } from '../base/byte-reader';
import { getOrAdd } from '../base/collections';
import { DataError, UsageErrors, type TidemillError } from '../base/errors';
import { isObject, jsonText, LongNumber } from '../base/json';
import { TopicCompiler } from '../compiler/compile-for-topic';
import type { Output } from '../compiler/logic';
import { MemorySink } from '../compiler/memory-sink';
import type { SchemaCatalog } from '../compiler/schema-catalog';
import type { TransformFunction } from '../compiler/sink';
import { isTombstone } from '../formats';
import type { Schema } from '../formats/format';
import { keyedId, type SchemaId } from '../registry/schema-ids';
import { contextAt, readClock } from '../sql/context';
import type { SqlSettings } from '../sql/typing/settings';
import type { Sample } from './samples';
import { sampleUnframer } from './unframe';

/** Each field's path, such as `after.id`, with its value as text. */
export type Cells = [path: string, text: string][];

export interface PreviewRow extends Pick<Sample, 'topic' | 'partition' | 'offset'> {
  readonly key: string | null;
  readonly outcome: 'written' | 'filtered' | 'tombstone' | 'failed';
  readonly before?: Cells;
  readonly after?: Cells;
  readonly error?: string;
}

interface Compiled {
  readonly transform: TransformFunction;
  readonly outputSchema: Schema;
}

/** Throws `UsageErrors` if the steps fit none of the records. */
export async function previewRows(
  samples: readonly Sample[],
  output: Output,
  settings: SqlSettings,
  catalog: SchemaCatalog,
): Promise<PreviewRow[]> {
  const unframe = sampleUnframer(catalog);
  const now = readClock();
  const sink = new MemorySink();
  const cellsIn = (schema: Schema, body: Buffer): Cells =>
    cellsOf(schema.under(settings).decode(new ByteReader(body), settings.zone));
  const compile = async (topic: string, schema: Schema, keyId?: SchemaId): Promise<Compiled> => {
    const [transform] = (await new TopicCompiler([output], settings, catalog).compile(topic, schema, keyId))
      .transforms;
    return { transform: transform.build(), outputSchema: transform.outputSchema };
  };
  const compiled = new Map<string, Promise<Compiled>>();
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
    if (isTombstone(sample.value, catalog.input)) {
      rows.push({ ...row, outcome: 'tombstone' });
      continue;
    }
    try {
      const { schemaId, keyId, schema, body } = await unframe(sample);
      row.before = cellsIn(schema, body);
      const { transform, outputSchema } = await getOrAdd(
        compiled,
        `${topic}/${keyedId(schemaId, keyId)}`,
        () => compile(topic, schema, keyId),
      );
      const context = contextAt(now, {
        topic,
        partition,
        offset,
        timestamp,
        key: () => key,
        headers: () => headers,
      });
      const results = sink.resultsOf(transform, new ByteReader(body), context);
      if (results.length === 0) rows.push({ ...row, outcome: 'filtered' });
      for (const { value } of results)
        rows.push({ ...row, outcome: 'written', after: cellsIn(outputSchema, value) });
    } catch (error) {
      if (!(error instanceof DataError || error instanceof UsageErrors)) throw error;
      const { message, code }: TidemillError = error;
      rows.push({ ...row, outcome: 'failed', error: `${message.split('\n')[0]} [${code}]` });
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
