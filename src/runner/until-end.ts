import type { Lifetime } from '../base/lifetime';
import { GroupOffsets } from '../kafka/group/offsets';
import { byName, nameOf } from '../kafka/partitions';
import type { FlowParts } from './flow';

const CHECK_MS = 50;

/** Resolves when the whole group is at the end, since a copy that dies leaves its partitions to the rest. */
export async function groupReachesEnd(
  parts: FlowParts,
  lifetime: Lifetime,
  commit: () => Promise<unknown>,
): Promise<void> {
  const { cluster, membership, pipeline, stats, ends = new Map() } = parts;
  const offsets = new GroupOffsets(cluster, pipeline.name, lifetime);
  const isAtEnd = (name: string, offset = -1): boolean => offset >= (ends.get(name)?.offset ?? 0);
  for (;;) {
    await lifetime.sleep(CHECK_MS);
    const own = membership.partitions.map(nameOf);
    if (!membership.member || !own.every((name) => isAtEnd(name, stats.partitions.get(name)?.offset)))
      continue;
    await commit();
    const committed = byName(await offsets.read([...ends.values()], false));
    if ([...ends.keys()].every((name) => isAtEnd(name, committed.get(name)?.offset))) return;
  }
}
