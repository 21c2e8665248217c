import { setBounded } from '../../base/collections';
import { type Span, SqlError } from '../errors';
import type { Expr, Helper } from '../tree';
import { typeName, type SqlType, type Value } from '../types';
import { asTypeCollection, implicitCast, LAMBDA, type Parameter } from '../typing/parameters';
import type { SqlSettings } from '../typing/settings';

/**
 * Defines a function or an operator. Its entry in the reference page and its example tests are made from
 * this.
 */
export type FunctionDefinition = {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** How it is written, where that is not `name(arguments)`. */
  readonly syntax?: string;
  /** The parameters in order. `name?` may be left out, and `...name` takes all that remain. */
  readonly takes: Readonly<Record<string, Parameter>>;
  /**
   * For a function that takes arguments by name: Spark's name for each parameter in order, with the SQL for its
   * default, or null if it has none.
   */
  readonly argumentNames?: Readonly<Record<string, string | null>>;
  readonly doc: string;
  readonly examples: Examples;
} & (HelperImplementation | TreeImplementation);

/** SQL and its result as text, in UTC, with the clock at 2024-05-06 07:08:09.123456. */
export type Examples = Readonly<Record<string, string | null>>;

/** A plain JavaScript implementation. It is never called with a null: a null argument gives a null result. */
type HelperImplementation = {
  readonly returns: SqlType;
  /** When the result is null although no argument is. */
  readonly nullWhen?: string;
} & (
  | { readonly run: Helper }
  /** Runs at compile time, for an implementation that needs the zone or the arguments' types. */
  | { readonly prepare: (settings: SqlSettings, args: readonly Expr[]) => Helper }
);

/**
 * An implementation that builds its own typed tree, because its result type varies or it treats nulls
 * specially.
 */
interface TreeImplementation {
  readonly returns: string;
  /** How nulls are treated. Leave it out if the result is null exactly when an argument is. */
  readonly nulls?: string;
  readonly build: (
    args: readonly Expr[],
    settings: SqlSettings,
    written?: readonly WrittenArgument[],
  ) => Expr;
  /** For a function that only picks or rearranges values: the arguments that they come from. */
  readonly moves?: (args: readonly Expr[]) => readonly Expr[];
}

export const firstArgument = (args: readonly Expr[]): readonly Expr[] => args.slice(0, 1);
export const allArguments = (args: readonly Expr[]): readonly Expr[] => args;
export const arrayArguments = (args: readonly Expr[]): readonly Expr[] =>
  args.filter(({ type }) => type.kind === 'array');

/** How an argument stands in the SQL. */
export interface WrittenArgument {
  readonly span: Span;
  /** The name of the column or the field, if it is just that. */
  readonly columnName?: string;
}

export interface FunctionFamily {
  readonly title: string;
  /** Its examples run with `timeType: true`. */
  readonly needsTimeType?: boolean;
  readonly functions: readonly FunctionDefinition[];
}

/** The value of an argument that must be known at compile time. */
export function constantValue(arg: Expr, what: string, code = 'DATATYPE_MISMATCH'): Value {
  if (arg.kind === 'constant') return arg.value;
  if (arg.kind === 'failure') throw arg.error;
  throw new SqlError(code, `${what} must be a constant`);
}

const MAX_CACHED_TEXTS = 16;

/**
 * For a string argument that must be parsed, such as a pattern. A constant is parsed once, at compile
 * time, where a bad one is refused. Of other values the last few are remembered.
 */
export function cachedParser<T>(arg: Expr, parse: (text: string) => T): (text: string) => T {
  if (arg.kind === 'constant' && arg.value !== null) {
    const parsed = parse(arg.value as string);
    return () => parsed;
  }
  const recent = new Map<string, T>();
  return (text) => recent.get(text) ?? setBounded(recent, text, parse(text), MAX_CACHED_TEXTS);
}

/**
 * Casts each argument to its parameter's type. `written` locates the arguments, so that an error can underline
 * one.
 */
export function coerceArguments(
  usage: string,
  args: readonly Expr[],
  takes: FunctionDefinition['takes'],
  settings: SqlSettings,
  written: readonly WrittenArgument[] = [],
): Expr[] {
  const parameters = Object.entries(takes);
  return args.map((arg, i) => {
    const [label, parameter] = parameters[Math.min(i, parameters.length - 1)];
    if (arg.kind === 'lambda' && parameter !== LAMBDA)
      throw new SqlError('INVALID_LAMBDA_FUNCTION_CALL', `${usage} takes no lambda here`, arg.span);
    const coerced = implicitCast(arg, parameter, settings);
    if (coerced) return coerced;
    const wanted = `${label.replace(/\W/g, '')} must be ${asTypeCollection(parameter).name}`;
    throw new SqlError(
      'DATATYPE_MISMATCH',
      `in ${usage}, ${wanted}, but is ${typeName(arg.type)}`,
      written[i]?.span,
    );
  });
}
