// For commands that look at a cluster for a moment, and so do not wait out its outages.
import { Lifetime } from '../base/lifetime';
import { SILENT } from '../base/log';
import type { SchemaCatalog } from '../compiler/schema-catalog';
import type { Schema } from '../formats/format';
import type { Cluster } from '../kafka/cluster';
import { schemasOfRecords } from '../runner/event-types';

const RETRY_TIMEOUT_MS = 3000;

export function commandLifetime(): Lifetime {
  return new Lifetime(SILENT, RETRY_TIMEOUT_MS);
}

/** For a topic that has no subject of its own: the schemas of its recent records, that of the newest first. */
export async function inspectSchemas(
  cluster: Cluster,
  catalog: SchemaCatalog,
  topic: string,
): Promise<Schema[]> {
  await cluster.watch([topic]);
  return schemasOfRecords(cluster, catalog, topic);
}
