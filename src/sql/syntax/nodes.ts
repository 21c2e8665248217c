// The syntax tree. Operators and predicates are calls, under the names of their definitions.
import type { Span } from '../errors';
import type { SqlType, Value } from '../types';

export type Node = { readonly span: Span } & (
  | { readonly kind: 'literal'; readonly type: SqlType; readonly value: Value }
  /** A typed literal such as `DATE '2020-01-01'`. It stays text here, since its value depends on the zone. */
  | { readonly kind: 'datetime'; readonly type: SqlType; readonly text: string }
  | { readonly kind: 'interval'; readonly literal: IntervalLiteral }
  | { readonly kind: 'name'; readonly parts: readonly string[] }
  | { readonly kind: 'field'; readonly base: Node; readonly name: string }
  | { readonly kind: 'call'; readonly name: string; readonly args: readonly Node[] }
  | { readonly kind: 'cast'; readonly value: Node; readonly type: SqlType; readonly isTry: boolean }
  | {
      readonly kind: 'case';
      readonly subject?: Node;
      readonly whens: readonly When[];
      readonly otherwise?: Node;
    }
  | { readonly kind: 'star'; readonly path: readonly string[]; readonly except: readonly Name[] }
  | { readonly kind: 'lambda'; readonly parameters: readonly string[]; readonly body: Node }
  | { readonly kind: 'named-argument'; readonly name: string; readonly value: Node }
  | { readonly kind: 'alias'; readonly value: Node; readonly name: string }
);

export type NodeOf<Kind extends Node['kind']> = Extract<Node, { kind: Kind }>;
export type Name = NodeOf<'name'>;

export interface When {
  readonly test: Node;
  readonly result: Node;
}

export type IntervalLiteral =
  /** `INTERVAL 1 DAY 2 HOURS` and `INTERVAL '1 day 2 hours'` */
  | { readonly form: 'units'; readonly text: string; readonly quoted: boolean }
  /** `INTERVAL '1 02' DAY TO HOUR` */
  | { readonly form: 'range'; readonly text: string; readonly start: string; readonly end: string };

export interface SelectQuery {
  readonly items: readonly Node[];
  /** The name after FROM, or its alias, which may qualify columns. */
  readonly table?: string;
  /** The query that FROM has or names. Without one, this reads the step's input. */
  readonly source?: SelectQuery;
  readonly where?: Node;
  /** New names for all the columns, as after the alias in `FROM t AS x(a, b)`. */
  readonly columnNames?: readonly string[];
  /** On the outermost query, the names in WITH that no FROM has. */
  readonly unusedNames?: readonly string[];
}
