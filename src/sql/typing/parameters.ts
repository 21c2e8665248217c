// What a function's parameter takes, and the casts that Spark's ANSI mode adds to make an argument fit.
import type { Expr } from '../tree';
import * as types from '../types';
import type { SqlType } from '../types';
import { cast } from './cast';
import type { Settings } from './settings';

/** Several types at once. An argument of none of them is cast to the first of `fallbacks` that it can be. */
export interface TypeFamily {
  readonly name: string;
  readonly has: (type: SqlType) => boolean;
  readonly fallbacks: readonly SqlType[];
  /** False where a number of another type is refused rather than cast. */
  readonly narrows?: boolean;
}

export type Parameter = SqlType | TypeFamily;

export function oneOf(...choices: Parameter[]): TypeFamily {
  const families = choices.map(familyOf);
  return {
    name: families.map((family) => family.name).join(' or '),
    has: (type) => families.some((family) => family.has(type)),
    fallbacks: families.flatMap((family) => family.fallbacks),
  };
}

/** With no implicit cast but from an untyped NULL. */
export function exactly(...choices: Parameter[]): TypeFamily {
  const { name, has } = oneOf(...choices);
  return { name, has: (type) => type.kind === 'void' || has(type), fallbacks: [] };
}

function ofKind(kind: types.TypeKind): TypeFamily {
  return { name: kind, has: (type) => type.kind === kind, fallbacks: [] };
}

export const ANY: TypeFamily = { name: 'any', has: () => true, fallbacks: [] };
export const NUMBER: TypeFamily = { name: 'number', has: types.isNumeric, fallbacks: [types.DOUBLE] };
export const WHOLE_NUMBER = {
  ...exactly(types.TINYINT, types.SMALLINT, types.INT, types.BIGINT),
  name: 'integer',
};
export const ANY_TIMESTAMP = oneOf(types.TIMESTAMP, types.TIMESTAMP_NTZ);
export const ANY_INTERVAL: TypeFamily = { name: 'interval', has: types.isInterval, fallbacks: [] };
export const ANSI_INTERVAL: TypeFamily = { name: 'ANSI interval', has: types.isAnsiInterval, fallbacks: [] };
export const STRING_OR_BINARY = oneOf(types.STRING, types.BINARY);
export const ANY_ARRAY = ofKind('array');
export const STRING_ARRAY = types.arrayType(types.STRING, true);
export const ANY_MAP = ofKind('map');

export function familyOf(parameter: Parameter): TypeFamily {
  if ('has' in parameter) return parameter;
  return {
    name: types.typeName(parameter),
    has: (type) => types.sameType(type, parameter),
    fallbacks: [parameter],
  };
}

/** Undefined where `arg` cannot be made to fit. */
export function fit(arg: Expr, parameter: Parameter, settings: Settings): Expr | undefined {
  const family = familyOf(parameter);
  if (family.has(arg.type)) return arg;
  if (family.narrows === false && types.isNumeric(arg.type)) return undefined;
  const target = family.fallbacks.find((type) => castsImplicitly(arg.type, type));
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
      return to.kind === 'date' || types.isTimestamp(to);
    case 'boolean':
    case 'binary':
    case 'year-month':
    case 'day-time':
    case 'interval':
      return false;
  }
}
