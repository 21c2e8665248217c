// A topic may hold several types of event, of which the steps fit only some. That is no mistake in the pipeline.
import { DataError, UsageError } from '../base/errors';
import { writesRecords, type TopicCompiler } from '../compiler/compile-for-topic';
import type { SchemaCatalog } from '../compiler/schema-catalog';
import { isTombstone } from '../formats';
import type { Schema } from '../formats/format';
import type { Cluster } from '../kafka/cluster';
import { recentRecords } from './samples';
import { sampleUnframer } from './unframe';

const RECORDS_TRIED = 200;
/** Records that are not framed at all seem to have a different id each. */
const MAX_UNREADABLE = 10;

/** The schemas of the topic's recent records, that of the newest first. */
export async function schemasOfRecords(
  cluster: Cluster,
  catalog: SchemaCatalog,
  topic: string,
): Promise<Schema[]> {
  const unframe = sampleUnframer(catalog);
  const schemas = new Set<Schema>();
  const errors = new Set<string>();
  for (const sample of (await recentRecords(cluster, [topic], RECORDS_TRIED)).reverse()) {
    try {
      if (!isTombstone(sample.value, catalog.input)) schemas.add((await unframe(sample)).schema);
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      if (errors.add(error.message).size === MAX_UNREADABLE) break;
    }
  }
  return [...schemas];
}

/** The schemas that the topic may hold besides `known`: newer versions, and other types that subjects are named after. */
export async function* relatedSchemas(
  catalog: SchemaCatalog,
  topic: string,
  known: Schema,
): AsyncIterable<Schema> {
  yield* (await catalog.history(topic, known)).slice(0, 1);
  for await (const other of catalog.otherTypes(topic, known)) if (!known.isVersionOf(other)) yield other;
}

export async function fitsAnotherType(
  compiler: TopicCompiler,
  cluster: Cluster,
  topic: string,
  misfit: Schema,
): Promise<boolean> {
  const fits = (schema: Schema): Promise<boolean> =>
    compiler
      .compile(topic, schema)
      .then(writesRecords, (error) => (error instanceof UsageError ? false : Promise.reject(error)));
  for (const schema of await schemasOfRecords(cluster, compiler.catalog, topic))
    if (await fits(schema)) return true;
  for await (const schema of relatedSchemas(compiler.catalog, topic, misfit))
    if (await fits(schema)) return true;
  return false;
}
