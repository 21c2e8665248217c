// Helpers that the array and map functions share, mostly to cast elements to a common type.
import { SqlError } from '../../errors';
import { keyFunctionFor, type KeyFunction } from '../../runtime/collections';
import { callHelper, type Expr } from '../../tree';
import { arrayType, typeName, VOID, type ArrayType, type SqlType, type Value } from '../../types';
import { cast } from '../../typing/cast';
import { tightestCommonType, unify, widerType, type Widening } from '../../typing/common-type';
import type { SqlSettings } from '../../typing/settings';
import { orderingOf } from '../logic/comparisons';

export function arrayTypeOf(array: Expr): ArrayType {
  return array.type as ArrayType;
}

/** The key function for a type. It refuses a type whose values cannot be compared. */
export function checkedKeyFunction(type: SqlType): KeyFunction {
  orderingOf(type);
  return keyFunctionFor(type);
}

export function arrayOf(values: readonly Expr[], what: string, settings: SqlSettings): Expr {
  const items = unify(values, what, settings);
  const type = arrayType(
    items[0]?.type ?? VOID,
    items.some((item) => item.nullable),
  );
  return callHelper(type, makeArray, items, { acceptsNulls: true });
}

function makeArray(...items: Value[]): Value {
  return items;
}

/** The expressions of an array that is written out in the SQL. As in Spark, taking one leaves the others uncomputed. */
export function writtenItemsOf(array: Expr): readonly Expr[] | undefined {
  return array.kind === 'call' && array.helper === makeArray ? array.args : undefined;
}

/** Casts an array and a value so that the value has the type of the array's elements. */
export function withElement(
  array: Expr,
  value: Expr,
  settings: SqlSettings,
  widen: Widening = tightestCommonType,
): [Expr, Expr] {
  const { element, containsNull } = arrayTypeOf(array);
  const common = widerType(element, value.type, widen);
  if (!common)
    throw new SqlError(
      'DATATYPE_MISMATCH',
      `the elements are ${typeName(element)}, but the value is ${typeName(value.type)}`,
    );
  const widened = common === element ? array : cast(array, arrayType(common, containsNull), settings);
  return [widened, cast(value, common, settings)];
}

/** A search for an untyped NULL is a mistake. */
export function refuseUntypedNull(value: Expr): void {
  if (value.type.kind === 'void') throw new SqlError('DATATYPE_MISMATCH', 'NULL cannot be searched for');
}
