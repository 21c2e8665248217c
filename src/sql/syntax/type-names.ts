// How the types that take no parameters are written in SQL. type-parser.ts reads the others.
import * as types from '../types';
import type { SqlType, TypeKind } from '../types';

interface TypeSyntax {
  readonly type: SqlType;
  readonly names: readonly string[];
  /** Whether a name and a string make a literal, as in `DATE '2020-01-01'`. */
  readonly hasTypedLiteral?: boolean;
}

type KindWithParameters =
  'decimal' | 'time' | 'interval' | 'year-month' | 'day-time' | 'array' | 'map' | 'struct';

const SYNTAX: Record<Exclude<TypeKind, KindWithParameters>, TypeSyntax> = {
  void: { type: types.VOID, names: ['VOID'] },
  boolean: { type: types.BOOLEAN, names: ['BOOLEAN'] },
  tinyint: { type: types.TINYINT, names: ['TINYINT', 'BYTE'] },
  smallint: { type: types.SMALLINT, names: ['SMALLINT', 'SHORT'] },
  int: { type: types.INT, names: ['INT', 'INTEGER'] },
  bigint: { type: types.BIGINT, names: ['BIGINT', 'LONG'] },
  float: { type: types.FLOAT, names: ['FLOAT', 'REAL'] },
  double: { type: types.DOUBLE, names: ['DOUBLE'] },
  string: { type: types.STRING, names: ['STRING'] },
  binary: { type: types.BINARY, names: ['BINARY'] },
  variant: { type: types.VARIANT, names: ['VARIANT'] },
  date: { type: types.DATE, names: ['DATE'], hasTypedLiteral: true },
  timestamp: { type: types.TIMESTAMP, names: ['TIMESTAMP', 'TIMESTAMP_LTZ'], hasTypedLiteral: true },
  timestamp_ntz: { type: types.TIMESTAMP_NTZ, names: ['TIMESTAMP_NTZ'], hasTypedLiteral: true },
};

/** By each name, in upper case. */
export const SIMPLE_TYPES: ReadonlyMap<string, TypeSyntax> = new Map(
  Object.values(SYNTAX).flatMap((syntax) => syntax.names.map((name) => [name, syntax])),
);
