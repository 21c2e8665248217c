// The types that a function's parameters accept, and the implicit casts of Spark's ANSI mode.
import type { Expr } from '../tree';
import * as types from '../types';
import type { SqlType } from '../types';
import { cast } from './cast';
import type { SqlSettings } from './settings';

/**
 * A set of accepted types. Any other argument is cast to the first of `castTargets` that allows an implicit
 * cast.
 */
export interface TypeCollection {
  readonly name: string;
  readonly has: (type: SqlType) => boolean;
  readonly castTargets: readonly SqlType[];
  /** False where a number of another type is refused rather than cast. */
  readonly castsNumbers?: boolean;
}

export type Parameter = SqlType | TypeCollection;

export function oneOf(...choices: Parameter[]): TypeCollection {
  const collections = choices.map(asTypeCollection);
  return {
    name: collections.map((accepted) => accepted.name).join(' or '),
    has: (type) => collections.some((accepted) => accepted.has(type)),
    castTargets: collections.flatMap((accepted) => accepted.castTargets),
  };
}

/** Accepts only these types and an untyped NULL, with no implicit casts. */
export function exactly(...choices: Parameter[]): TypeCollection {
  const { name, has } = oneOf(...choices);
  return { name, has: (type) => type.kind === 'void' || has(type), castTargets: [] };
}

/** Accepts only this type, and not even an untyped NULL. */
export function withoutCasts(type: SqlType): TypeCollection {
  return { ...asTypeCollection(type), castTargets: [] };
}

function ofKind(kind: types.TypeKind): TypeCollection {
  return { name: kind, has: (type) => type.kind === kind, castTargets: [] };
}

export const ANY: TypeCollection = { name: 'any', has: () => true, castTargets: [] };
/** Takes a lambda, or else an expression, which is then a lambda that ignores its parameters. */
export const LAMBDA: TypeCollection = { ...ANY, name: 'a lambda' };
export const NUMBER: TypeCollection = { name: 'number', has: types.isNumeric, castTargets: [types.DOUBLE] };
export const INTEGRAL = {
  ...exactly(types.TINYINT, types.SMALLINT, types.INT, types.BIGINT),
  name: 'integer',
};
export const ANY_TIMESTAMP = oneOf(types.TIMESTAMP, types.TIMESTAMP_NTZ);
export const ANY_TIME = ofKind('time');
export const ANY_INTERVAL: TypeCollection = { name: 'interval', has: types.isInterval, castTargets: [] };
export const ANSI_INTERVAL: TypeCollection = {
  name: 'ANSI interval',
  has: types.isAnsiInterval,
  castTargets: [],
};
export const STRING_OR_BINARY = oneOf(types.STRING, types.BINARY);
export const ANY_ARRAY = ofKind('array');
/** Spark takes an untyped NULL for an array in some functions only. */
export const ARRAY_OR_NULL: TypeCollection = {
  ...ANY_ARRAY,
  castTargets: [types.arrayType(types.VOID, true)],
};
export const STRING_ARRAY = types.arrayType(types.STRING, true);
export const ANY_MAP = ofKind('map');
export const MAP_OR_NULL: TypeCollection = {
  ...ANY_MAP,
  castTargets: [{ kind: 'map', key: types.VOID, value: types.VOID, containsNull: true }],
};

export function asTypeCollection(parameter: Parameter): TypeCollection {
  if ('has' in parameter) return parameter;
  return {
    name: types.typeName(parameter),
    has: (type) => types.sameType(type, parameter),
    castTargets: [parameter],
  };
}

/** The argument, cast if the parameter needs it. Undefined where no implicit cast is allowed. */
export function implicitCast(arg: Expr, parameter: Parameter, settings: SqlSettings): Expr | undefined {
  const accepted = asTypeCollection(parameter);
  if (accepted.has(arg.type)) return arg;
  if (accepted.castsNumbers === false && types.isNumeric(arg.type)) return undefined;
  const target = accepted.castTargets.find((type) => castsImplicitly(arg.type, type));
  return target && cast(arg, target, settings);
}

function castsImplicitly(from: SqlType, to: SqlType): boolean {
  if (from.kind === 'void') return true;
  if (from.kind === 'array' && to.kind === 'array') return castsImplicitly(from.element, to.element);
  if (types.isNested(from) || types.isNested(to)) return false;
  if (to.kind === 'string') return true;
  if (types.isNumeric(from)) return types.isNumeric(to);
  switch (from.kind) {
    case 'string':
      return to.kind !== 'interval';
    case 'date':
    case 'timestamp':
    case 'timestamp_ntz':
    case 'time':
      return types.isDatetime(to) || to.kind === 'time';
    case 'boolean':
    case 'binary':
    case 'year-month':
    case 'day-time':
    case 'interval':
    case 'variant':
      return false;
  }
}
