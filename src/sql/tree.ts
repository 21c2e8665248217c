// The typed expression tree. Nodes can be shared, and a shared node is evaluated once.
import type { Code } from '../base/code';
import { DataError } from '../base/errors';
import type { Integer } from '../base/integer';
import type { Emitter } from './emitter';
import type { Span } from './errors';
import { BOOLEAN, TIMESTAMP, VOID, type SqlType, type StructType, type Value } from './types';

/** A field of the input record. The reader decodes it only if `value()` is called at compile time. */
export interface InputColumn {
  readonly name: string;
  readonly type: SqlType;
  /** Whether it can be null while the record that holds it is not. */
  readonly nullable: boolean;
  value(): Code;
  isNull(): Code;
  /** The fields of a record, which can be read without building the whole. */
  fields(): readonly InputColumn[] | undefined;
  /** Whether the two have one schema, apart from their names and whether they can be null. */
  hasSchemaOf?(other: InputColumn): boolean;
  /** Only other versions of the schema have this column. Steps may hide it, and cannot use its value. */
  readonly isMissing?: boolean;
  /** It is a struct whose values may have members that its type does not declare, as a JSON object may. */
  readonly isOpen?: boolean;
}

/** Says that a struct also has the undeclared members of input structs. Only a format that has those can write them. */
export interface UndeclaredMembers {
  /** Each is an open input column, or a choice among structs. */
  readonly sources: readonly Expr[];
  /** The names of fields that the struct once had. Undeclared members of these names are gone with them. */
  readonly hidden: readonly string[];
  /** The names of the fields that come before the undeclared members. */
  readonly leading: readonly string[];
}

/** What an expression can know of the record besides its fields. */
export interface RecordContext {
  /** Microseconds, read once for a whole batch. */
  readonly now: Integer;
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  /** Milliseconds. */
  readonly timestamp: number;
  key(): Buffer | null;
  headers(): [name: string, value: Buffer | null][];
}

/** A column of the row, or a field of a struct. */
export interface NamedExpr {
  readonly name: string;
  readonly expr: Expr;
  /** The input field that this column passes through or replaces. */
  readonly origin?: InputColumn;
}

export type Helper = (...args: never[]) => Value;

/** Says that a call's result is made of values from `sources`, or from their arrays and maps, unchanged. */
export interface Move {
  readonly sources: readonly Expr[];
  /** The sources are structs, or arrays of them, and only the field at this position is taken. */
  readonly field?: number;
  /** The array or the map whose elements the values replace. */
  readonly container?: Expr;
}

export type Expr = { readonly type: SqlType; readonly nullable: boolean } & (
  | { readonly kind: 'constant'; readonly value: Value; readonly literal?: boolean }
  /** A constant whose evaluation failed. It is an error only where it is reached. */
  | { readonly kind: 'failure'; readonly error: DataError }
  | { readonly kind: 'input'; readonly source: InputColumn }
  | { readonly kind: 'context' }
  /** A value that is computed once for a record. An error in it has the name, which is a column's, or is empty. */
  | { readonly kind: 'named'; readonly name: string; readonly value: Expr }
  | {
      readonly kind: 'call';
      readonly helper: Helper;
      readonly args: readonly Expr[];
      readonly acceptsNulls: boolean;
      readonly move?: Move;
    }
  | { readonly kind: 'is-null'; readonly value: Expr }
  | { readonly kind: 'logic'; readonly shortCircuitOn: boolean; readonly left: Expr; readonly right: Expr }
  | { readonly kind: 'case'; readonly branches: readonly Branch[]; readonly otherwise: Expr }
  /** Null where `body` fails, or one of `inputs` is null. Those are evaluated first, and their failure is not caught. */
  | { readonly kind: 'try'; readonly inputs: readonly Expr[]; readonly body: Expr }
  | {
      readonly kind: 'struct';
      readonly fields: readonly NamedExpr[];
      readonly nullIf?: Expr;
      readonly origin?: InputColumn;
      readonly undeclared?: UndeclaredMembers;
    }
  /** An argument such as `x -> x + 1`. Its function says what the parameters stand for, and gets the body. */
  | {
      readonly kind: 'lambda';
      readonly parameterCount: number;
      readonly span: Span;
      apply(variables: readonly Expr[]): Expr;
    }
  /** What a lambda's parameter stands for. */
  | { readonly kind: 'variable'; readonly move?: Move }
  /** A higher-order function. `emit` evaluates `args`, some of them once for each value of `variables`. */
  | {
      readonly kind: 'loop';
      readonly args: readonly Expr[];
      readonly variables: readonly Expr[];
      readonly move?: Move;
      emit(emitter: Emitter): Code;
    }
);

export type ExprOf<Kind extends Expr['kind']> = Extract<Expr, { kind: Kind }>;

export interface Branch {
  readonly when: Expr;
  readonly then: Expr;
}

export function constant(type: SqlType, value: Value): Expr {
  return { kind: 'constant', type, nullable: value === null, value };
}

export function isNullConstant(expr: Expr): boolean {
  return expr.kind === 'constant' && expr.value === null;
}

export function isAlways(condition: Expr): boolean {
  return condition.kind === 'constant' && condition.value === true;
}

export function isNever(condition: Expr): boolean {
  return condition.kind === 'constant' && condition.value !== true;
}

export function input(source: InputColumn, nullable = source.nullable): Expr {
  return { kind: 'input', type: source.type, nullable, source };
}

export const CONTEXT: Expr = { kind: 'context', type: VOID, nullable: false };

/** The batch's clock. It depends on the context, so constant folding leaves its users alone. */
export const NOW = callHelper(
  TIMESTAMP,
  function clock(context: RecordContext) {
    return context.now;
  },
  [CONTEXT],
);

export interface NullRule {
  /** The helper takes null arguments. Otherwise a null argument gives null without a call. */
  readonly acceptsNulls?: boolean;
  /** The helper itself can return null. */
  readonly returnsNull?: boolean;
}

/** A call on constants is folded, by running the same helper that generated code would call. */
export function callHelper(type: SqlType, helper: Helper, args: readonly Expr[], rule: NullRule = {}): Expr {
  const { acceptsNulls = false, returnsNull = false } = rule;
  const failure = args.find((arg) => arg.kind === 'failure');
  if (failure) return { ...failure, type };
  if (!acceptsNulls && args.some(isNullConstant)) return constant(type, null);
  if (args.length > 0 && args.every((arg) => arg.kind === 'constant')) {
    try {
      return constant(type, helper(...(args.map((arg) => arg.value) as never[])));
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      return { kind: 'failure', type, nullable: false, error };
    }
  }
  const nullable = returnsNull || (!acceptsNulls && args.some((arg) => arg.nullable));
  return { kind: 'call', type, nullable, helper, args, acceptsNulls };
}

export function isNull(value: Expr): Expr {
  if (value.kind === 'failure') return { ...value, type: BOOLEAN };
  // A call that is never null can still fail, as the cast does in `CAST(text AS INT) IS NOT NULL`.
  const mayFail = ['call', 'loop'].includes((value.kind === 'named' ? value.value : value).kind);
  if (value.kind === 'constant' || !(value.nullable || mayFail))
    return constant(BOOLEAN, isNullConstant(value));
  if (value.kind === 'struct') return value.nullIf!;
  return { kind: 'is-null', type: BOOLEAN, nullable: false, value };
}

export function not(value: Expr): Expr {
  return callHelper(BOOLEAN, negation, [value]);
}

/** The value that `expr` is the NOT of, if it is one. */
export function negated(expr: Expr): Expr | undefined {
  return expr.kind === 'call' && expr.helper === negation ? expr.args[0] : undefined;
}

function negation(value: boolean): boolean {
  return !value;
}

export function and(left: Expr, right: Expr): Expr {
  return logic(false, left, right);
}

export function or(left: Expr, right: Expr): Expr {
  return logic(true, left, right);
}

function logic(shortCircuitOn: boolean, left: Expr, right: Expr): Expr {
  for (const [side, other] of [
    [left, right],
    [right, left],
  ]) {
    if (side.kind === 'constant' && side.value !== null) return side.value === shortCircuitOn ? side : other;
  }
  if (isNullConstant(left) && isNullConstant(right)) return left;
  return {
    kind: 'logic',
    type: BOOLEAN,
    nullable: left.nullable || right.nullable,
    shortCircuitOn,
    left,
    right,
  };
}

/** Joins neighbours in a balanced tree, so that a long list does not nest deeply. */
export function reduceBalanced(values: readonly Expr[], join: (left: Expr, right: Expr) => Expr): Expr {
  const half = values.length >> 1;
  return half === 0
    ? values[0]
    : join(reduceBalanced(values.slice(0, half), join), reduceBalanced(values.slice(half), join));
}

/** A CASE expression. All results must already have the same type. */
export function caseOf(all: readonly Branch[], fallback: Expr, nullable?: boolean): Expr {
  const certain = all.findIndex(({ when }) => isAlways(when));
  const otherwise = certain < 0 ? fallback : all[certain].then;
  const branches = (certain < 0 ? all : all.slice(0, certain)).filter(({ when }) => when.kind !== 'constant');
  if (branches.length === 0) return otherwise;
  nullable ??= otherwise.nullable || branches.some(({ then }) => then.nullable);
  // Each field of a chosen struct repeats the choice, which must come out the same for all.
  const tested =
    otherwise.type.kind === 'struct'
      ? branches.map(({ when, then }) => ({ when: named('', when), then }))
      : branches;
  return { kind: 'case', type: otherwise.type, nullable, branches: tested, otherwise };
}

export function coalesce(values: readonly Expr[]): Expr {
  const branches = values.slice(0, -1).map((value) => ({ when: not(isNull(value)), then: value }));
  return caseOf(
    branches,
    values[values.length - 1],
    values.every((value) => value.nullable),
  );
}

export function tryOrNull(inputs: readonly Expr[], body: Expr): Expr {
  if (body.kind === 'constant' || inputs.includes(body)) return body;
  if (body.kind === 'failure')
    return inputs.some((arg) => arg.kind === 'failure') ? body : constant(body.type, null);
  return { kind: 'try', type: body.type, nullable: true, inputs, body };
}

export function structOf(
  fields: readonly NamedExpr[],
  nullIf?: Expr,
  origin?: InputColumn,
  undeclared?: UndeclaredMembers,
): ExprOf<'struct'> {
  const type: StructType = {
    kind: 'struct',
    fields: fields.map(({ name, expr }) => ({ name, type: expr.type, nullable: expr.nullable })),
  };
  return { kind: 'struct', type, nullable: nullIf !== undefined, fields, nullIf, origin, undeclared };
}

export function named(name: string, value: Expr): Expr {
  if (['constant', 'failure', 'input', 'named', 'struct', 'variable'].includes(value.kind)) return value;
  return { kind: 'named', type: value.type, nullable: value.nullable, name, value };
}

export function childrenOf(expr: Expr): readonly Expr[] {
  switch (expr.kind) {
    case 'constant':
    case 'failure':
    case 'input':
    case 'context':
    case 'lambda':
    case 'variable':
      return [];
    case 'named':
    case 'is-null':
      return [expr.value];
    case 'call':
    case 'loop':
      return expr.args;
    case 'logic':
      return [expr.left, expr.right];
    case 'case':
      return [...expr.branches.flatMap(({ when, then }) => [when, then]), expr.otherwise];
    case 'try':
      return [...expr.inputs, expr.body];
    case 'struct':
      return [...(expr.nullIf ? [expr.nullIf] : []), ...expr.fields.map((field) => field.expr)];
  }
}

/** The input columns that the expressions read. */
export function inputsOf(exprs: readonly Expr[]): Set<InputColumn> {
  const reached = new Set(exprs);
  for (const expr of reached) for (const child of childrenOf(expr)) reached.add(child);
  return new Set([...reached].flatMap((expr) => (expr.kind === 'input' ? expr.source : [])));
}

const freeVariables = new WeakMap<Expr, readonly Expr[]>();

/** The variables of the loops around an expression that it uses. */
export function freeVariablesOf(expr: Expr): readonly Expr[] {
  if (expr.kind === 'variable') return [expr];
  if (!freeVariables.has(expr)) {
    const used = [...new Set(childrenOf(expr).flatMap(freeVariablesOf))];
    freeVariables.set(
      expr,
      expr.kind === 'loop' ? used.filter((one) => !expr.variables.includes(one)) : used,
    );
  }
  return freeVariables.get(expr)!;
}
