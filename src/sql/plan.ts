// What a list of steps comes to for one input record: operators in order, and then one emit for each row that is left.
import type { StepError } from './step-error';
import type { Expr, ExprOf } from './tree';

export type Row = ExprOf<'struct'>;

/** A row goes on only where the condition is true. */
export interface Filter {
  readonly kind: 'filter';
  readonly condition: Expr;
}

export type Operator = Filter;

/** One output record. A part that is absent is copied from the input record. */
export interface Emit {
  readonly value: Row;
  /** A BINARY. */
  readonly key?: Expr;
  /** Each value is a BINARY, where null removes the header. */
  readonly headers?: readonly { readonly name: string; readonly value: Expr }[];
  /** Milliseconds since 1970, and never null. */
  readonly timestamp?: Expr;
  /** An INT, and never null. */
  readonly partition?: Expr;
}

export interface Plan {
  readonly operators: readonly Operator[];
  readonly emit: Emit;
  /** All that is wrong with the steps. If there is any, the rest of the plan must not be used. */
  readonly errors: readonly StepError[];
}
