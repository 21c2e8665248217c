// Judges an output by its input. Both are read with Java's consumer and avsc.
export interface Numbered {
  key: string;
  id: number;
}

export interface Verdict {
  missing: number;
  repeated: number;
  /** Records whose first appearance comes after that of a later one with the same key. */
  outOfOrder: number;
  /** Records that the input never had under that key. */
  foreign: number;
}

export function check(input: Numbered[], output: Numbered[]): Verdict {
  const places = new Map(input.map(({ id }, place) => [id, place]));
  const seen = new Uint8Array(input.length);
  const latest = new Map<string, number>();
  const verdict = { missing: input.length, repeated: 0, outOfOrder: 0, foreign: 0 };
  for (const { key, id } of output) {
    const place = places.get(id);
    if (place === undefined || input[place].key !== key) verdict.foreign++;
    else if (seen[place]) verdict.repeated++;
    else {
      seen[place] = 1;
      verdict.missing--;
      if (place < (latest.get(key) ?? 0)) verdict.outOfOrder++;
      else latest.set(key, place);
    }
  }
  return verdict;
}
