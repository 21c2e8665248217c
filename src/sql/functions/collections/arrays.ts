import { lazily } from '../../../base/lazily';
import { SqlError } from '../../errors';
import { insert, slice } from '../../runtime/collections';
import { checkElements, checkLength, writtenLength } from '../../runtime/limits';
import { callHelper, constant, type Expr } from '../../tree';
import { arrayType, BOOLEAN, INT, STRING, typeName, type Value } from '../../types';
import {
  ANY,
  ANY_ARRAY,
  ARRAY_OR_NULL,
  exactly,
  LAMBDA,
  oneOf,
  STRING_OR_BINARY,
} from '../../typing/parameters';
import type { SqlSettings } from '../../typing/settings';
import {
  allArguments,
  arrayArguments,
  firstArgument,
  constantValue,
  type FunctionDefinition,
  type FunctionFamily,
} from '../definition';
import type * as Sorting from '../lambdas/sorting';
import { orderingOf } from '../logic/comparisons';
import { textOrBytes } from '../strings/string-or-binary';
import { arrayOf, arrayTypeOf, withElement } from './elements';
import { sequence } from './sequence';

// eslint-disable-next-line @typescript-eslint/no-require-imports
const sorting = lazily(() => require('../lambdas/sorting') as typeof Sorting);

const SAME_ARRAY = 'the type of `array`';

function inserted(
  [given, position, value]: readonly Expr[],
  settings: SqlSettings,
  leavesGaps: boolean,
): Expr {
  const [array, item] = withElement(given, value, settings);
  const type = arrayType(item.type, leavesGaps || item.nullable || arrayTypeOf(array).containsNull);
  const run = (items: Value[] | null, at: number | null, added: Value): Value =>
    items === null || at === null ? null : insert(items, at, added);
  return callHelper(type, run, [array, position, item], {
    acceptsNulls: true,
    returnsNull: array.nullable || position.nullable,
  });
}

function atEnd(name: string, end: string, position: number, result: string): FunctionDefinition {
  return {
    name,
    takes: { array: ANY_ARRAY, value: ANY },
    returns: 'an array',
    nulls: 'Null only for a null array.',
    doc: `The array with a value added at its ${end}.`,
    examples: { [`${name}(array(1, 2), 0)`]: result },
    moves: allArguments,
    build: ([array, value], settings) => inserted([array, constant(INT, position), value], settings, false),
  };
}

function sorted(array: Expr, direction: number, nullsFirst: boolean): Expr {
  const order = orderingOf(arrayTypeOf(array).element);
  const sort = (items: Value[]): Value[] => {
    const nulls: Value[] = items.filter((item) => item === null);
    const present: Value[] = items.filter((item) => item !== null).sort((a, b) => direction * order(a, b));
    return nullsFirst ? nulls.concat(present) : present.concat(nulls);
  };
  return callHelper(array.type, sort, [array]);
}

function repeated(value: Value, count: number | null): Value {
  if (count === null) return null;
  checkElements(count);
  checkLength(count * writtenLength(value));
  return Array<Value>(Math.max(count, 0)).fill(value);
}

export const family: FunctionFamily = {
  title: 'Arrays',
  functions: [
    {
      name: 'array',
      takes: { '...values': ANY },
      returns: 'an array of the type that holds all values',
      nulls: 'Never null.',
      doc: 'An array of the values.',
      examples: { 'array(1, 2.5, NULL)': '[1.0, 2.5, null]' },
      moves: allArguments,
      build: (values, settings) => arrayOf(values, 'the elements', settings),
    },
    {
      name: 'array_size',
      takes: { array: exactly(ANY_ARRAY) },
      returns: INT,
      doc: '`size`, for arrays only.',
      examples: { 'array_size(array())': '0' },
      run: (items: Value[]) => items.length,
    },
    {
      name: 'slice',
      takes: { array: ARRAY_OR_NULL, position: INT, length: INT },
      returns: SAME_ARRAY,
      doc: 'The elements from a position, which counts from 1, or from -1 at the end.',
      examples: { 'slice(array(1, 2, 3), -2, 5)': '[2, 3]' },
      moves: firstArgument,
      build: (args) => callHelper(args[0].type, slice, args),
    },
    atEnd('array_append', 'end', -1, '[1, 2, 0]'),
    atEnd('array_prepend', 'start', 1, '[0, 1, 2]'),
    {
      name: 'array_insert',
      takes: { array: ANY_ARRAY, position: INT, value: ANY },
      returns: 'an array',
      nulls: 'Null for a null array or position.',
      doc: 'The array with a value added so that it has that position. Nulls fill any gap.',
      examples: { 'array_insert(array(1), 3, 9)': '[1, null, 9]' },
      moves: ([array, , value]) => [array, value],
      build: (args, settings) => inserted(args, settings, true),
    },
    {
      name: 'array_compact',
      takes: { array: ARRAY_OR_NULL },
      returns: SAME_ARRAY,
      doc: 'The array without its nulls.',
      examples: { 'array_compact(array(1, NULL))': '[1]' },
      moves: firstArgument,
      build: ([array]) =>
        callHelper(
          arrayType(arrayTypeOf(array).element, false),
          (items: Value[]) => items.filter((item) => item !== null),
          [array],
        ),
    },
    {
      name: 'flatten',
      takes: { arrays: ANY_ARRAY },
      returns: 'an array',
      nulls: 'Null if the array is, or one inside it.',
      doc: 'The arrays in an array, joined.',
      examples: { 'flatten(array(array(1), array(2, 3)))': '[1, 2, 3]' },
      moves: firstArgument,
      build([outer]) {
        const { element, containsNull } = arrayTypeOf(outer);
        if (element.kind !== 'array')
          throw new SqlError(
            'DATATYPE_MISMATCH',
            `flatten takes an array of arrays, not ${typeName(outer.type)}`,
          );
        const flatten = (inner: (Value[] | null)[]): Value =>
          inner.includes(null) ? null : (inner as Value[][]).flat();
        return callHelper(element, flatten, [outer], { returnsNull: containsNull });
      },
    },
    {
      name: 'reverse',
      takes: { value: oneOf(STRING_OR_BINARY, ANY_ARRAY) },
      returns: 'the type of `value`',
      doc: 'The elements, characters or bytes in the opposite order.',
      examples: { 'reverse(array(1, 2))': '[2, 1]', "reverse('tide')": 'edit' },
      moves: arrayArguments,
      build: ([value], settings) =>
        value.type.kind === 'array'
          ? callHelper(value.type, (items: Value[]) => items.toReversed(), [value])
          : textOrBytes(STRING, (text: string) => [...text].reverse().join(''))([value], settings),
    },
    {
      name: 'sort_array',
      takes: { array: ARRAY_OR_NULL, 'ascending?': exactly(BOOLEAN) },
      returns: SAME_ARRAY,
      doc: 'The elements in order, with nulls first; with a constant `false`, the reverse.',
      examples: { 'sort_array(array(2, NULL, 1))': '[null, 1, 2]' },
      moves: firstArgument,
      build([array, given = constant(BOOLEAN, true)]) {
        const ascending = constantValue(given, 'the direction') as boolean | null;
        return ascending === null ? constant(array.type, null) : sorted(array, ascending ? 1 : -1, ascending);
      },
    },
    {
      name: 'array_sort',
      takes: { array: ANY_ARRAY, 'compare?': LAMBDA },
      returns: SAME_ARRAY,
      doc: 'The elements in order, with nulls last. A lambda gives another order: an int below, at or above 0 for two elements.',
      examples: {
        'array_sort(array(2, NULL, 1))': '[1, 2, null]',
        'array_sort(array(1, 3, 2), (a, b) -> b - a)': '[3, 2, 1]',
      },
      moves: firstArgument,
      build: ([array, compare]) => (compare ? sorting().sortedBy(array, compare) : sorted(array, 1, false)),
    },
    {
      name: 'array_repeat',
      takes: { value: ANY, count: INT },
      returns: 'an array',
      nulls: 'Null only for a null count.',
      doc: 'An array that holds a value so many times.',
      examples: { "array_repeat('a', 2)": '[a, a]' },
      moves: firstArgument,
      build: ([value, count]) =>
        callHelper(arrayType(value.type, value.nullable), repeated, [value, count], {
          acceptsNulls: true,
          returnsNull: count.nullable,
        }),
    },
    sequence,
  ],
};
