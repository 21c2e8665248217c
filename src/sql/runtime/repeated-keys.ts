import type { Value } from '../types';

type Entry = [key: Value, value: Value];

/**
 * Spark's from_json keeps every member of an object, so its maps can have a key twice. Such a map lists all of its
 * entries, and a lookup finds the first.
 */
class MapWithRepeatedKeys extends Map<Value, Value> {
  constructor(private readonly all: readonly Entry[]) {
    super(all.toReversed());
  }

  override get size(): number {
    return this.all.length;
  }

  override [Symbol.iterator](): MapIterator<Entry> {
    return this.entries();
  }

  override entries(): MapIterator<Entry> {
    return this.all.map(([key, value]): Entry => [key, value]).values();
  }

  override keys(): MapIterator<Value> {
    return this.all.map(([key]) => key).values();
  }

  override values(): MapIterator<Value> {
    return this.all.map(([, value]) => value).values();
  }

  override forEach(visit: (value: Value, key: Value, map: this) => void): void {
    for (const [key, value] of this.all) visit(value, key, this);
  }
}

export function mapKeepingRepeats(entries: readonly Entry[]): Map<Value, Value> {
  const map = new Map(entries);
  return map.size === entries.length ? map : new MapWithRepeatedKeys(entries);
}
