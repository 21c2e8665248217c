export interface TopicPartition {
  readonly topic: string;
  readonly partition: number;
}

/** The offset of the next record to read in a partition. */
export interface Position extends TopicPartition {
  readonly offset: number;
}

/** A position, with the leader epoch and topic id that later reveal a truncated log or a recreated topic. */
export interface Checkpoint extends Position {
  /** The leader epoch of the record before `offset`. */
  readonly leaderEpoch?: number;
  readonly topicId?: string;
}

/** Stands for a leader epoch that is not known. */
export const NO_EPOCH = -1;

/** Kafka's own spelling, such as `orders-3`. It serves as a key, too. */
export function nameOf({ topic, partition }: TopicPartition): string {
  return `${topic}-${partition}`;
}

export function byName<T extends TopicPartition>(items: Iterable<T>): Map<string, T> {
  return new Map(Array.from(items, (item) => [nameOf(item), item]));
}

export function namesOf(items: readonly TopicPartition[]): string {
  const MOST_SHOWN = 16;
  const rest = items.length > MOST_SHOWN ? ` and ${items.length - MOST_SHOWN} more` : '';
  return items.slice(0, MOST_SHOWN).map(nameOf).join(', ') + rest;
}

/** Java's default partitioner: murmur2 of the key, made positive, modulo the count. */
export function partitionForKey(view: DataView, start: number, end: number, count: number): number {
  const M = 0x5bd1e995;
  let hash = 0x9747b28c ^ (end - start);
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const word = Math.imul(view.getInt32(at, true), M);
    hash = Math.imul(hash, M) ^ Math.imul(word ^ (word >>> 24), M);
  }
  if (at < end) {
    for (let shift = 0; at < end; shift += 8) hash ^= view.getUint8(at++) << shift;
    hash = Math.imul(hash, M);
  }
  hash = Math.imul(hash ^ (hash >>> 13), M);
  return ((hash ^ (hash >>> 15)) & 0x7fffffff) % count;
}
