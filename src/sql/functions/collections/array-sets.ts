import { distinct, type KeyFunction } from '../../runtime/collections';
import { minOrMax } from '../../runtime/ordering';
import { callHelper, type Expr } from '../../tree';
import { BIGINT, BOOLEAN, type SqlType, type Value } from '../../types';
import { searchCommonType, tightestCommonType, unify } from '../../typing/common-type';
import { ANY, ANY_ARRAY, ARRAY_OR_NULL } from '../../typing/parameters';
import {
  allArguments,
  firstArgument,
  type Examples,
  type FunctionDefinition,
  type FunctionFamily,
} from '../definition';
import { orderingOf } from '../logic/comparisons';
import { arrayTypeOf, checkedKeyFunction, refuseUntypedNull, withElement } from './elements';

/**
 * Builds a search of an array for a value. `run` gets a predicate that tests an element against that value.
 */
function search(
  type: SqlType,
  args: readonly Expr[],
  run: (items: Value[], isWanted: (item: Value) => boolean) => Value,
  returnsNull = false,
): Expr {
  const order = orderingOf(args[1].type);
  return callHelper(
    type,
    (items: Value[], wanted: Value) => run(items, (item) => item !== null && order(item, wanted) === 0),
    args,
    { returnsNull },
  );
}

function setOperation(
  name: string,
  doc: string,
  combine: (a: Value[], b: Value[], toKey: KeyFunction) => Value[],
  result: string,
): FunctionDefinition {
  return {
    name,
    takes: { a: ANY_ARRAY, b: ANY_ARRAY },
    returns: 'an array',
    doc: `${doc}, each once.`,
    examples: { [`${name}(array(1, 2, 2), array(2, 3))`]: result },
    moves: allArguments,
    build(args, settings) {
      const both = unify(args, 'the arrays', settings, tightestCommonType);
      const toKey = checkedKeyFunction(arrayTypeOf(both[0]).element);
      return callHelper(both[0].type, (a: Value[], b: Value[]) => combine(a, b, toKey), both);
    },
  };
}

function filterByMembership(shared: boolean): (a: Value[], b: Value[], toKey: KeyFunction) => Value[] {
  return (a, b, toKey) => {
    const others = new Set(b.map(toKey));
    return distinct(a, toKey, (hashKey) => others.has(hashKey) === shared);
  };
}

function extreme(name: string, which: string, sign: number, examples: Examples): FunctionDefinition {
  return {
    name,
    takes: { array: ARRAY_OR_NULL },
    returns: 'the type of the elements',
    nulls: 'Null elements are skipped. Null where there is no other.',
    doc: `The ${which} element.`,
    examples,
    moves: firstArgument,
    build([array]) {
      const { element } = arrayTypeOf(array);
      const better = minOrMax(orderingOf(element), sign);
      return callHelper(element, (items: Value[]) => items.reduce(better, null), [array], {
        returnsNull: true,
      });
    },
  };
}

export const family: FunctionFamily = {
  title: 'Searching and comparing arrays',
  functions: [
    {
      name: 'array_contains',
      takes: { array: ANY_ARRAY, value: ANY },
      returns: 'boolean',
      nulls: 'Null for a null argument, or where nothing matches and an element is null.',
      doc: 'Whether an element equals the value.',
      examples: { "array_contains(array('a', 'b'), 'b')": 'true' },
      build([array, value], settings) {
        refuseUntypedNull(value);
        const contains = (items: Value[], isWanted: (item: Value) => boolean): Value =>
          items.some(isWanted) || (items.includes(null) ? null : false);
        return search(
          BOOLEAN,
          withElement(array, value, settings, searchCommonType),
          contains,
          arrayTypeOf(array).containsNull,
        );
      },
    },
    {
      name: 'array_position',
      takes: { array: ANY_ARRAY, value: ANY },
      returns: 'bigint',
      doc: 'The position of the first element that equals the value, from 1, or 0.',
      examples: { "array_position(array('a', 'b'), 'b')": '2' },
      build([array, value], settings) {
        const args = withElement(array, value, settings);
        refuseUntypedNull(args[1]);
        return search(BIGINT, args, (items, isWanted) => items.findIndex(isWanted) + 1);
      },
    },
    {
      name: 'array_remove',
      takes: { array: ANY_ARRAY, value: ANY },
      returns: 'an array',
      doc: 'The array without the elements that equal the value.',
      examples: { 'array_remove(array(1, 2, 1), 1)': '[2]' },
      moves: firstArgument,
      build([array, value], settings) {
        const args = withElement(array, value, settings);
        return search(args[0].type, args, (items, isWanted) => items.filter((item) => !isWanted(item)));
      },
    },
    extreme('array_min', 'least', -1, { 'array_min(array(2, NULL, 1))': '1' }),
    extreme('array_max', 'greatest', 1, { 'array_max(array(2, NULL, 1))': '2' }),
    {
      name: 'array_distinct',
      takes: { array: ARRAY_OR_NULL },
      returns: 'the type of `array`',
      doc: 'The first of each value.',
      examples: { 'array_distinct(array(2, 1, 2))': '[2, 1]' },
      moves: firstArgument,
      build([array]) {
        const toKey = checkedKeyFunction(arrayTypeOf(array).element);
        return callHelper(array.type, (items: Value[]) => distinct(items, toKey), [array]);
      },
    },
    setOperation(
      'array_union',
      'The values in either array',
      (a, b, toKey) => distinct(a.concat(b), toKey),
      '[1, 2, 3]',
    ),
    setOperation('array_intersect', 'The values in both arrays', filterByMembership(true), '[2]'),
    setOperation('array_except', 'The values in `a` and not in `b`', filterByMembership(false), '[1]'),
    {
      name: 'arrays_overlap',
      takes: { a: ANY_ARRAY, b: ANY_ARRAY },
      returns: 'boolean',
      nulls: 'Null for a null argument, or where nothing is shared, neither is empty and an element is null.',
      doc: 'Whether the arrays share a value that is not null.',
      examples: { 'arrays_overlap(array(1, 2), array(2, 3))': 'true' },
      build(args, settings) {
        const both = unify(args, 'the arrays', settings, tightestCommonType);
        const { element, containsNull } = arrayTypeOf(both[0]);
        const toKey = checkedKeyFunction(element);
        const overlap = (a: Value[], b: Value[]): Value => {
          if (filterByMembership(true)(a, b, toKey).some((item) => item !== null)) return true;
          return a.length > 0 && b.length > 0 && (a.includes(null) || b.includes(null)) ? null : false;
        };
        return callHelper(BOOLEAN, overlap, both, { returnsNull: containsNull });
      },
    },
  ],
};
