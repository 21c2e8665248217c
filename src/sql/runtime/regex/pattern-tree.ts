// A parsed regular expression. The flags have been applied, so no node depends on them.
import type { CharSet } from './char-sets';

/** The zero-width assertions that both engines have. */
export type Assertion =
  'start' | 'end' | 'last line end' | 'line start' | 'line end' | 'boundary' | 'no boundary';

/** Those of the flags `d` and `U`, then `\G` and `\b{g}`. */
export type RareAssertion =
  | 'last unix line end'
  | 'unix line start'
  | 'unix line end'
  | 'unicode boundary'
  | 'no unicode boundary'
  | 'previous match end'
  | 'grapheme boundary';

export type CaseRule = 'exact' | 'ascii' | 'unicode';

/** The largest count that Java takes. */
export const MAX_COUNT = 2 ** 31 - 1;

export interface Repeat {
  readonly kind: 'repeat';
  readonly body: PatternNode;
  readonly min: number;
  readonly max: number;
  readonly mode: 'greedy' | 'lazy' | 'possessive';
}

export interface LookAround {
  readonly kind: 'look-ahead' | 'look-behind';
  readonly body: PatternNode;
  readonly negated: boolean;
  /** Java measures a look-behind in UTF-16 units, unless a surrogate pair is written in or after it. */
  readonly countsCodePoints: boolean;
}

export type PatternNode =
  /** `literal` is the character, if it was written outside a class. */
  | { readonly kind: 'set'; readonly members: CharSet; readonly literal?: number }
  /** A class under the flag `c`, which also matches a letter and accents that compose to a member. */
  | { readonly kind: 'composed set'; readonly members: CharSet }
  | { readonly kind: 'assertion'; readonly assertion: Assertion }
  | { readonly kind: 'rare assertion'; readonly assertion: RareAssertion }
  | { readonly kind: 'sequence' | 'choice'; readonly parts: readonly PatternNode[] }
  /** One that does not capture has no number. */
  | { readonly kind: 'group'; readonly body: PatternNode; readonly number?: number }
  | { readonly kind: 'atomic'; readonly body: PatternNode }
  | { readonly kind: 'reference'; readonly number: number; readonly cases: CaseRule }
  | { readonly kind: 'line break' | 'grapheme' }
  | Repeat
  | LookAround;

export interface Pattern {
  readonly text: string;
  readonly root: PatternNode;
  readonly groupCount: number;
  readonly groupNames: ReadonlyMap<string, number>;
}

export function childrenOf(node: PatternNode): readonly PatternNode[] {
  return 'parts' in node ? node.parts : 'body' in node ? [node.body] : [];
}

/** Whether the node, or one inside it, passes `test`. */
export function containsNode(node: PatternNode, test: (node: PatternNode) => boolean): boolean {
  return test(node) || childrenOf(node).some((child) => containsNode(child, test));
}
