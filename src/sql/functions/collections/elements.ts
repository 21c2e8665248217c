// What the functions on arrays and maps share: bringing elements to one type.
import { SqlError } from '../../errors';
import { identityFor, type Identity } from '../../runtime/collections';
import { call, type Expr } from '../../tree';
import { arrayType, typeName, VOID, type ArrayType, type SqlType, type Value } from '../../types';
import { cast } from '../../typing/cast';
import { tightest, unify, widerType, type Widening } from '../../typing/common-type';
import type { Settings } from '../../typing/settings';
import { orderingOf } from '../logic/comparisons';

export function arrayTypeOf(array: Expr): ArrayType {
  return array.type as ArrayType;
}

/** Refuses a type whose values cannot be compared. */
export function identityOf(type: SqlType): Identity {
  orderingOf(type);
  return identityFor(type);
}

export function arrayOf(values: readonly Expr[], what: string, settings: Settings): Expr {
  const items = unify(values, what, settings);
  const type = arrayType(
    items[0]?.type ?? VOID,
    items.some((item) => item.nullable),
  );
  return call(type, (...all: Value[]) => all, items, { seesNulls: true });
}

/** An array, and a value of the type of its elements. */
export function withElement(
  array: Expr,
  value: Expr,
  settings: Settings,
  widen: Widening = tightest,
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
