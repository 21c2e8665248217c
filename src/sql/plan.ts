// The plan for one input record: operators that run in order, and then an emit for each row that remains.
import type { SecretTracker } from './secrets/tracker';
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
  /** The key has the type BINARY. */
  readonly key?: Expr;
  /** Each value is a BINARY, where null removes the header. */
  readonly headers?: readonly { readonly name: string; readonly value: Expr }[];
  /** The timestamp is in milliseconds since 1970, and is never null. */
  readonly timestamp?: Expr;
  /** The partition has the type INT, and is never null. */
  readonly partition?: Expr;
}

export interface Plan {
  readonly operators: readonly Operator[];
  readonly emit: Emit;
  /** All the errors in the steps. If there are any, the rest of the plan must not be used. */
  readonly errors: readonly StepError[];
  readonly warnings: readonly string[];
  /** Knows which values come from a `${NAME}`, if the steps have any. */
  readonly secrets?: SecretTracker;
  /** A filter on `kafka_schema_name()` drops every record of this type, and the steps after it were not planned. */
  readonly dropsRecordType: boolean;
}
