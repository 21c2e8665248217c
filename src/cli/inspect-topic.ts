// For commands that look at a cluster for a moment, and so do not wait out its outages.
import { DataError } from '../base/errors';
import { Lifetime } from '../base/lifetime';
import { SILENT } from '../base/log';
import type { SchemaCatalog } from '../compiler/schema-catalog';
import type { Schema } from '../formats/format';
import type { Cluster } from '../kafka/cluster';
import { recentRecords } from '../runner/samples';
import { sampleUnframer } from '../runner/unframe';

const RETRY_TIMEOUT_MS = 3000;
const RECORDS_TRIED = 10;

export function commandLifetime(): Lifetime {
  return new Lifetime(SILENT, RETRY_TIMEOUT_MS);
}

/** The schema of the newest readable record, for a topic that has no subject of its own. */
export async function schemaOfRecords(
  cluster: Cluster,
  catalog: SchemaCatalog,
  topic: string,
): Promise<Schema | undefined> {
  await cluster.watch([topic]);
  const unframe = sampleUnframer(catalog);
  for (const sample of (await recentRecords(cluster, [topic], RECORDS_TRIED)).reverse()) {
    try {
      if (sample.value) return (await unframe(sample)).schema;
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
    }
  }
  return undefined;
}
