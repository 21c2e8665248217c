// What the two engines have in common.

/** An iterator over the matches in one text. Offsets are in UTF-16 units. */
export interface Matches {
  find(): boolean;
  start(): number;
  end(): number;
  group(index: number): string | null;
}

/** The steps that backtracking has taken in one call of a function. */
export interface StepCount {
  steps: number;
}

/** A pattern, compiled by one of the engines. */
export interface Engine {
  test(text: string): boolean;
  /** A function that searches several texts in one call passes the same `count` for each. */
  matchesIn(text: string, count?: StepCount): Matches;
}
