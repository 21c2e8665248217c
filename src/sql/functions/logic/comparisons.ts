import { SqlError } from '../../errors';
import { comparatorFor, comparesNatively, type Comparator } from '../../runtime/ordering';
import { and, callHelper, reduceBalanced, not, or, type Expr } from '../../tree';
import { BOOLEAN, isOrderable, typeName, type SqlType, type Value } from '../../types';
import { withFieldNamesOf, operandMismatch, unify, unifyOperands } from '../../typing/common-type';
import { ANY } from '../../typing/parameters';
import type { SqlSettings } from '../../typing/settings';
import type { FunctionDefinition, FunctionFamily } from '../definition';

/** Each compares two numbers, so it can also compare a comparator's result with zero. */
const COMPARISONS = {
  '=': (a: number, b: number) => a === b,
  '<': (a: number, b: number) => a < b,
  '<=': (a: number, b: number) => a <= b,
  '>': (a: number, b: number) => a > b,
  '>=': (a: number, b: number) => a >= b,
};
type Comparison = keyof typeof COMPARISONS;

export function orderingOf(type: SqlType): Comparator {
  if (isOrderable(type)) return comparatorFor(type);
  throw new SqlError('DATATYPE_MISMATCH', `values of ${typeName(type)} cannot be compared`);
}

/** Calendar intervals have no order, but can be equal. */
function equalityOrder(type: SqlType): Comparator {
  return type.kind === 'interval' ? comparatorFor(type) : orderingOf(type);
}

export function compare(operator: Comparison, left: Expr, right: Expr, settings: SqlSettings): Expr {
  return compareSameType(
    operator,
    unifyOperands(left, right, settings) ?? operandMismatch(operator, left, right),
  );
}

function compareSameType(operator: Comparison, operands: readonly Expr[]): Expr {
  const { type } = operands[0];
  const test = COMPARISONS[operator];
  if (comparesNatively(type) || (operator === '=' && type.kind === 'string'))
    return callHelper(BOOLEAN, test, operands);
  const order = operator === '=' ? equalityOrder(type) : orderingOf(type);
  return callHelper(BOOLEAN, (a: Value, b: Value) => test(order(a, b), 0), operands);
}

export function nullSafeEqual([left, right]: readonly Expr[], settings: SqlSettings): Expr {
  const [a, b] = unifyOperands(left, right, settings) ?? operandMismatch('<=>', left, right);
  const order = equalityOrder(a.type);
  const same = (x: Value, y: Value): boolean => x === y || (x !== null && y !== null && order(x, y) === 0);
  return callHelper(BOOLEAN, same, [a, b], { acceptsNulls: true });
}

function isIn(args: readonly Expr[], settings: SqlSettings): Expr {
  const [value, ...list] = unify(
    args.map((arg) => withFieldNamesOf(args[0], arg)),
    'the values of IN',
    settings,
  );
  orderingOf(value.type);
  const failure = list.find((item) => item.kind === 'failure');
  if (failure) return { ...failure, type: BOOLEAN };
  const hashable = comparesNatively(value.type) || value.type.kind === 'string';
  if (!hashable || !list.every((item) => item.kind === 'constant')) {
    return reduceBalanced(
      list.map((item) => compareSameType('=', [value, item])),
      or,
    );
  }
  const members = new Set(list.map((item) => item.value));
  const otherwise = members.has(null) ? null : false;
  return callHelper(BOOLEAN, (item: Value) => members.has(item) || otherwise, [value], {
    returnsNull: otherwise === null,
  });
}

function comparison(name: Comparison, aliases: string[], doc: string, example: string): FunctionDefinition {
  return {
    name,
    aliases,
    syntax: `a ${name} b`,
    takes: { a: ANY, b: ANY },
    returns: 'boolean',
    doc,
    examples: { [example]: 'true' },
    build: ([a, b], settings) => compare(name, a, b, settings),
  };
}

export const family: FunctionFamily = {
  title: 'Comparisons',
  functions: [
    comparison(
      '=',
      ['=='],
      'Equal, once both sides have one type. NaN equals NaN.',
      "DATE '2024-01-01' = '2024-01-01'",
    ),
    comparison('<', [], 'Less. Strings compare by code point.', "'Z' < 'a'"),
    comparison('<=', ['!>'], 'Less or equal.', '1 <= 1.0'),
    comparison(
      '>',
      [],
      'Greater. NaN is greater than any other number.',
      'INTERVAL 25 HOURS > INTERVAL 1 DAY',
    ),
    comparison('>=', ['!<'], 'Greater or equal.', "TIMESTAMP '2024-01-01 00:00' >= DATE '2024-01-01'"),
    {
      name: '<>',
      aliases: ['!='],
      syntax: 'a <> b',
      takes: { a: ANY, b: ANY },
      returns: 'boolean',
      doc: 'Not equal.',
      examples: { '1 <> 2': 'true' },
      build: ([a, b], settings) => not(compare('=', a, b, settings)),
    },
    {
      name: '<=>',
      aliases: ['equal_null'],
      syntax: 'a <=> b',
      takes: { a: ANY, b: ANY },
      returns: 'boolean',
      nulls: 'Never null.',
      doc: 'Equal, where null equals null. It is also written `a IS NOT DISTINCT FROM b`.',
      examples: { 'NULL <=> NULL': 'true', '1 IS DISTINCT FROM NULL': 'true' },
      build: nullSafeEqual,
    },
    {
      name: 'between',
      syntax: 'value [NOT] BETWEEN low AND high',
      takes: { value: ANY, low: ANY, high: ANY },
      returns: 'boolean',
      nulls: 'As `value >= low AND value <= high`.',
      doc: 'Whether the value lies in the range, ends included.',
      examples: { '5 BETWEEN 1 AND 5': 'true' },
      build: ([value, low, high], settings) =>
        and(compare('>=', value, low, settings), compare('<=', value, high, settings)),
    },
    {
      name: 'in',
      syntax: 'value [NOT] IN (item, ...)',
      takes: { value: ANY, item: ANY, '...items': ANY },
      returns: 'boolean',
      nulls: 'Null for a null value, or where nothing matches and an item is null.',
      doc: 'Whether the value equals one of the items.',
      examples: { "'US' IN ('CA', 'US')": 'true', '3 IN (1, NULL)': null },
      build: isIn,
    },
  ],
};
