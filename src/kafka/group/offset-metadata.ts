// The metadata that is committed with each offset: the id of its topic. Tools that mirror offsets to another
// cluster copy the metadata too, so it also names the cluster in which that id is valid.
import { crc32c } from '@node-rs/crc32';

const METADATA_PATTERN = /^topic=([\w-]+) cluster=(\w+)/;

function shortId(clusterId: string): string {
  return crc32c(clusterId).toString(36);
}

export function offsetMetadata(topicId: string, clusterId: string): string {
  return `topic=${topicId} cluster=${shortId(clusterId)}`;
}

/** Offsets that an operator has set, or that an older release committed, have no topic id. */
export function readOffsetMetadata(
  metadata: string,
  clusterId: string,
): { topicId?: string; isFromOtherCluster: boolean } {
  const match = METADATA_PATTERN.exec(metadata);
  return { topicId: match?.[1], isFromOtherCluster: match !== null && match[2] !== shortId(clusterId) };
}
