// A user's own functions. They take the form of the built-in ones, with types written as in SQL.
import { pathToFileURL } from 'node:url';
import { failData, messageOf, quote, UsageError } from '../base/errors';
import { isObject } from '../base/json';
import { readBytes } from '../base/text-file';
import type { FunctionDefinition } from '../sql/functions/definition';
import { isReserved } from '../sql/functions/registry';
import { conform } from '../sql/runtime/conform';
import { parseType } from '../sql/syntax/type-parser';
import type { Expr, Helper } from '../sql/tree';
import { containsType, typeName, type SqlType, type Value } from '../sql/types';

export interface UserFunction {
  readonly name: string;
  /** Each parameter with its SQL type, in order. `name?` may be left out, and `...name` takes all that remain. */
  readonly takes: Readonly<Record<string, string>>;
  readonly returns: string;
  /** When the result is null although no argument is. Without it, a null result is an error. */
  readonly nullWhen?: string;
  readonly doc?: string;
  /** SQL and its result as text. `tidemill test` runs them. */
  readonly examples?: Readonly<Record<string, string | null>>;
  /** This is never called with a null argument: the result is then null. */
  run(...args: never[]): unknown;
}

type Functions = Map<string, FunctionDefinition>;

export async function loadFunctions(paths: readonly string[]): Promise<Functions> {
  const functions: Functions = new Map();
  for (const path of paths) {
    readBytes(path);
    try {
      const loaded = (await import(pathToFileURL(path).href)) as Record<string, unknown>;
      const given = definitionsIn(loaded);
      if (given.length === 0)
        throw new Error('it exports no definition, which is an object with name, takes, returns and run');
      defineFunctions(given, functions);
    } catch (error) {
      throw new UsageError('INVALID_FUNCTION', `cannot load the functions in ${path}: ${messageOf(error)}`);
    }
  }
  return functions;
}

/** Finds the definitions that an ES or CommonJS module exports: a single one, a list, or several by name. */
function definitionsIn(exported: unknown, depth = 0): UserFunction[] {
  if (typeof exported !== 'object' || exported === null || depth > 3) return [];
  if ('run' in exported || 'returns' in exported) return [exported as UserFunction];
  return [...new Set(Object.values(exported).flatMap((item) => definitionsIn(item, depth + 1)))];
}

export function defineFunctions(given: readonly UserFunction[], functions: Functions = new Map()): Functions {
  for (const definition of given) {
    const name = String(definition.name).toLowerCase();
    try {
      if (typeof definition.name !== 'string' || !/^[a-z_]\w*$/.test(name))
        throw new Error('its name must be a plain SQL name');
      if (isReserved(name) || functions.has(name))
        throw new Error('there is a function of that name already');
      functions.set(name, define(name, definition));
    } catch (error) {
      throw new UsageError('INVALID_FUNCTION', `the function ${quote(name)}: ${messageOf(error)}`);
    }
  }
  return functions;
}

function define(name: string, given: UserFunction): FunctionDefinition {
  const { takes, nullWhen, doc = '', examples = {} } = given;
  if (typeof given.run !== 'function') throw new Error('run must be a function');
  if (!isObject(takes)) throw new Error("takes must give each parameter's type, as in { day: 'date' }");
  const returns = typeOf(given.returns, 'returns');

  function userFunction(...args: Value[]): Value {
    let result: unknown;
    try {
      result = given.run(...(args.map(copyOf) as never[]));
    } catch (error) {
      failData('FAILED_EXECUTE_UDF', `${name} failed: ${quote(messageOf(error))}`);
    }
    if (result instanceof Promise) result.catch(() => {});
    if (result === null || result === undefined)
      return nullWhen === undefined
        ? failData('FAILED_EXECUTE_UDF', `${name} returned nothing, and has no nullWhen`)
        : null;
    const value = conform(result, returns);
    return (
      value ??
      failData('FAILED_EXECUTE_UDF', `${name} returned ${describe(result)}, which is no ${typeName(returns)}`)
    );
  }
  const parameters = Object.entries(takes).map(([label, type]) => [label, typeOf(type, label)] as const);
  const prepare = (_: unknown, args: readonly Expr[]): Helper => withWholeMicros(userFunction, args);
  return { name, takes: Object.fromEntries(parameters), returns, nullWhen, doc, examples, prepare };
}

/** A time that `to_time` has read can have nanoseconds, which a user's function does not see. */
function withWholeMicros(run: (...values: Value[]) => Value, args: readonly Expr[]): Helper {
  const isTime = args.map(({ type }) => type.kind === 'time');
  if (!isTime.includes(true)) return run;
  return (...values: Value[]) =>
    run(...values.map((value, i) => (isTime[i] ? Math.floor(value as number) : value)));
}

function typeOf(text: unknown, what: string): SqlType {
  if (typeof text !== 'string') throw new Error(`${what} must be a SQL type in quotes, such as 'date'`);
  const type = parseType(text);
  if (containsType(type, ({ kind }) => kind === 'variant'))
    throw new Error(`${what} cannot be a VARIANT; use its text, from to_json or for parse_json`);
  return type;
}

/** A user's function gets copies, since bytes are views of the input batch, and expressions share nested values. */
function copyOf(value: Value): Value {
  if (typeof value !== 'object' || value === null) return value;
  if (Buffer.isBuffer(value)) return Buffer.from(value);
  if (Array.isArray(value)) return value.map(copyOf);
  return value instanceof Map
    ? new Map(Array.from(value, ([key, item]) => [copyOf(key), copyOf(item)]))
    : { ...value };
}

function describe(value: unknown): string {
  return typeof value === 'object'
    ? `an object of the class ${value?.constructor?.name}`
    : `the ${typeof value} ${quote(String(value))}`;
}
