import { distinct, type Identity } from '../../runtime/collections';
import { furthest } from '../../runtime/ordering';
import { call, type Expr } from '../../tree';
import { BIGINT, BOOLEAN, type SqlType, type Value } from '../../types';
import { forSearch, tightest, unify } from '../../typing/common-type';
import { ANY, ANY_ARRAY } from '../../typing/parameters';
import type { Examples, FunctionDefinition, FunctionFamily } from '../definition';
import { orderingOf } from '../logic/comparisons';
import { arrayTypeOf, identityOf, refuseUntypedNull, withElement } from './elements';

/** For a function of an array and one value. `run` gets the test for an element that equals the value. */
function search(
  type: SqlType,
  args: readonly Expr[],
  run: (items: Value[], isWanted: (item: Value) => boolean) => Value,
  givesNull = false,
): Expr {
  const order = orderingOf(args[1].type);
  return call(
    type,
    (items: Value[], wanted: Value) => run(items, (item) => item !== null && order(item, wanted) === 0),
    args,
    { givesNull },
  );
}

function combination(
  name: string,
  doc: string,
  combine: (a: Value[], b: Value[], identify: Identity) => Value[],
  result: string,
): FunctionDefinition {
  return {
    name,
    takes: { a: ANY_ARRAY, b: ANY_ARRAY },
    returns: 'an array',
    doc: `${doc}, each once.`,
    examples: { [`${name}(array(1, 2, 2), array(2, 3))`]: result },
    build(args, settings) {
      const both = unify(args, 'the arrays', settings, tightest);
      const identify = identityOf(arrayTypeOf(both[0]).element);
      return call(both[0].type, (a: Value[], b: Value[]) => combine(a, b, identify), both);
    },
  };
}

function selecting(shared: boolean): (a: Value[], b: Value[], identify: Identity) => Value[] {
  return (a, b, identify) => {
    const others = new Set(b.map(identify));
    return distinct(a, identify, (identity) => others.has(identity) === shared);
  };
}

function extreme(name: string, which: string, sign: number, examples: Examples): FunctionDefinition {
  return {
    name,
    takes: { array: ANY_ARRAY },
    returns: 'the type of the elements',
    nulls: 'Null elements are skipped. Null where there is no other.',
    doc: `The ${which} element.`,
    examples,
    build([array]) {
      const { element } = arrayTypeOf(array);
      const better = furthest(orderingOf(element), sign);
      return call(element, (items: Value[]) => items.reduce(better, null), [array], { givesNull: true });
    },
  };
}

export const arraySets: FunctionFamily = {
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
          withElement(array, value, settings, forSearch),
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
      build([array, value], settings) {
        const args = withElement(array, value, settings);
        return search(args[0].type, args, (items, isWanted) => items.filter((item) => !isWanted(item)));
      },
    },
    extreme('array_min', 'least', -1, { 'array_min(array(2, NULL, 1))': '1' }),
    extreme('array_max', 'greatest', 1, { 'array_max(array(2, NULL, 1))': '2' }),
    {
      name: 'array_distinct',
      takes: { array: ANY_ARRAY },
      returns: 'the type of `array`',
      doc: 'The first of each value.',
      examples: { 'array_distinct(array(2, 1, 2))': '[2, 1]' },
      build([array]) {
        const identify = identityOf(arrayTypeOf(array).element);
        return call(array.type, (items: Value[]) => distinct(items, identify), [array]);
      },
    },
    combination(
      'array_union',
      'The values in either array',
      (a, b, identify) => distinct(a.concat(b), identify),
      '[1, 2, 3]',
    ),
    combination('array_intersect', 'The values in both arrays', selecting(true), '[2]'),
    combination('array_except', 'The values in `a` and not in `b`', selecting(false), '[1]'),
    {
      name: 'arrays_overlap',
      takes: { a: ANY_ARRAY, b: ANY_ARRAY },
      returns: 'boolean',
      nulls: 'Null for a null argument, or where nothing is shared, neither is empty and an element is null.',
      doc: 'Whether the arrays share a value that is not null.',
      examples: { 'arrays_overlap(array(1, 2), array(2, 3))': 'true' },
      build(args, settings) {
        const both = unify(args, 'the arrays', settings, tightest);
        const { element, containsNull } = arrayTypeOf(both[0]);
        const identify = identityOf(element);
        const overlap = (a: Value[], b: Value[]): Value => {
          if (selecting(true)(a, b, identify).some((item) => item !== null)) return true;
          return a.length > 0 && b.length > 0 && (a.includes(null) || b.includes(null)) ? null : false;
        };
        return call(BOOLEAN, overlap, both, { givesNull: containsNull });
      },
    },
  ],
};
