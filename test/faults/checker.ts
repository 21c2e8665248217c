// Judges an output by its input. Both are read with Java's consumer and avsc.
import { groupBy } from '../../src/base/collections';

export interface Numbered {
  key: string;
  id: number;
  /** Names the partition. One that was deleted and made anew has another name. */
  partition: string;
  /** Of an input record whose topic was deleted when it may not have been read yet. */
  mayBeLost?: boolean;
}

export interface Verdict {
  missing: number;
  repeated: number;
  /** Records that first appear after a later one with the same key, input partition and output partition. */
  outOfOrder: number;
  /** Keys that went from one input partition to more output partitions than the layout's changes explain. */
  scattered: number;
  /** Records that the input never had under that key. */
  foreign: number;
}

/** `layoutChanges` is how often a topic was resized or made anew, each of which may move a key once. */
export function check(input: Numbered[], output: Numbered[], layoutChanges = 0): Verdict {
  const sources = new Map(input.map((record, position) => [record.id, { ...record, position }]));
  const genuine = output.filter(({ key, id }) => sources.get(id)?.key === key);
  const copiesById = groupBy(genuine, ({ id }) => id);
  const verdict = {
    missing: input.filter(({ id, mayBeLost }) => !mayBeLost && !copiesById.has(id)).length,
    repeated: genuine.length - copiesById.size,
    outOfOrder: 0,
    scattered: 0,
    foreign: output.length - genuine.length,
  };

  const streams = groupBy(genuine, ({ key, id }) => `${key} ${sources.get(id)!.partition}`);
  for (const stream of streams.values()) {
    const byPartition = groupBy(stream, ({ partition }) => partition);
    if (byPartition.size > 1 + layoutChanges) verdict.scattered++;
    for (const records of byPartition.values()) {
      let latest = 0;
      for (const record of records) {
        const copies = copiesById.get(record.id)!;
        // Of copies in two partitions, nobody can tell which came first.
        if (record !== copies[0] || copies.some(({ partition }) => partition !== record.partition)) continue;
        const { position } = sources.get(record.id)!;
        if (position < latest) verdict.outOfOrder++;
        else latest = position;
      }
    }
  }
  return verdict;
}
