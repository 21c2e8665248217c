// Making structs, and reaching into structs, arrays and maps.
import { failData } from '../../../base/errors';
import { wrap, type Integer } from '../../../base/integer';
import { SqlError } from '../../errors';
import { mapLookupFor, failIndexOfZero } from '../../runtime/collections';
import { callHelper, constant, structOf, type Expr } from '../../tree';
import { INT, isIntegral, typeName, VOID, type MapType, type Value } from '../../types';
import { cast } from '../../typing/cast';
import { tightestCommonType, widerType } from '../../typing/common-type';
import { ANY, ANY_ARRAY, ANY_MAP, exactly, implicitCast, oneOf } from '../../typing/parameters';
import type { SqlSettings } from '../../typing/settings';
import { extractField, numberedStruct } from '../../typing/structs';
import { firstArgument, type FunctionFamily } from '../definition';
import { orderingOf } from '../logic/comparisons';
import { arrayTypeOf, writtenItemsOf } from './elements';

function wrongKey(container: Expr, key: Expr): never {
  throw new SqlError(
    'DATATYPE_MISMATCH',
    `${typeName(container.type)} cannot be looked into with ${typeName(key.type)}`,
  );
}

function valueOfKey(map: Expr, key: Expr): Expr {
  const type = map.type as MapType;
  orderingOf(type.key);
  const find = mapLookupFor(type.key);
  return callHelper(
    type.value,
    (entries: Map<Value, Value>, wanted: Value) => find(entries, wanted) ?? null,
    [map, key],
    { returnsNull: true },
  );
}

function atIndex(items: Value[], index: number): Value {
  if (index >= 0 && index < items.length) return items[index];
  return failData(
    'INVALID_ARRAY_INDEX',
    `an array of ${items.length} has no index ${index}; get gives null instead`,
  );
}

function atPosition(items: Value[], position: number): Value {
  if (Math.abs(position) <= items.length) return atPositionOrNull(items, position);
  const problem = `an array of ${items.length} has no position ${position}; try_element_at gives null instead`;
  return failData('INVALID_ARRAY_INDEX_IN_ELEMENT_AT', problem);
}

function atPositionOrNull(items: Value[], position: number): Value {
  return position === 0 ? failIndexOfZero() : (items.at(position > 0 ? position - 1 : position) ?? null);
}

function subscript([base, key]: readonly Expr[], settings: SqlSettings): Expr {
  const { type } = base;
  if (type.kind === 'void') return constant(VOID, null);
  if (type.kind === 'map')
    return valueOfKey(base, implicitCast(key, type.key, settings) ?? wrongKey(base, key));
  const name = key.kind === 'constant' && typeof key.value === 'string' ? key.value : undefined;
  if (type.kind === 'array' && (name === undefined || type.element.kind !== 'struct')) {
    if (!isIntegral(key.type) && key.type.kind !== 'void') wrongKey(base, key);
    const written =
      key.kind === 'constant' && typeof key.value === 'number' && writtenItemsOf(base)?.[key.value];
    if (written) return written;
    return callHelper(type.element, atIndex, [base, lowBits(key)], { returnsNull: type.containsNull });
  }
  if (name !== undefined) return extractField(base, name).expr;
  if (type.kind === 'struct')
    throw new SqlError('INVALID_EXTRACT_FIELD_TYPE', 'the name of a field must be a constant string');
  throw new SqlError('INVALID_EXTRACT_BASE_FIELD_TYPE', `${typeName(type)} has no elements`);
}

/** Spark truncates a bigint index to its low 32 bits. */
function lowBits(index: Expr): Expr {
  return index.type.kind === 'bigint' ? callHelper(INT, (wide: Integer) => wrap(wide, 32), [index]) : index;
}

function elementAt([base, key]: readonly Expr[], settings: SqlSettings, nullOnError: boolean): Expr {
  const { type } = base;
  if (type.kind === 'map') {
    const common = widerType(type.key, key.type, tightestCommonType) ?? wrongKey(base, key);
    const map = common === type.key ? base : cast(base, { ...type, key: common }, settings);
    return valueOfKey(map, cast(key, common, settings));
  }
  if (!isIntegral(key.type) || key.type.kind === 'bigint') wrongKey(base, key);
  const { element, containsNull } = arrayTypeOf(base);
  return callHelper(element, nullOnError ? atPositionOrNull : atPosition, [base, key], {
    returnsNull: nullOnError || containsNull,
  });
}

function namedStruct(args: readonly Expr[]): Expr {
  if (args.length % 2 !== 0)
    throw new SqlError('WRONG_NUM_ARGS', 'named_struct takes a value after each name');
  const fields = args.flatMap((name, i) => {
    if (i % 2 === 1) return [];
    if (name.kind === 'constant' && typeof name.value === 'string')
      return [{ name: name.value, expr: args[i + 1] }];
    throw new SqlError(
      'DATATYPE_MISMATCH',
      `argument ${i + 1} of named_struct is a name, and must be a constant string`,
    );
  });
  return structOf(fields);
}

const CONTAINER = oneOf(ANY_ARRAY, ANY_MAP);

export const family: FunctionFamily = {
  title: 'Nested data',
  functions: [
    {
      name: '[]',
      syntax: 'value[key]',
      takes: { value: ANY, key: ANY },
      returns: 'the type of the element',
      nulls: 'Null for a null argument, or a key that a map lacks.',
      doc: 'An element of an array, from 0, a value of a map, or a field of a struct. An index outside the array is an error.',
      examples: { "array('a', 'b')[1]": 'b', "map('k', 1)['x']": null },
      moves: firstArgument,
      build: subscript,
    },
    {
      name: 'get',
      takes: { array: ANY_ARRAY, index: INT },
      returns: 'the type of the element',
      nulls: 'Null for a null argument, or an index outside the array.',
      doc: 'An element of an array, from 0.',
      examples: { "get(array('a'), 1)": null },
      moves: firstArgument,
      build: (args) =>
        callHelper(
          arrayTypeOf(args[0]).element,
          (items: Value[], index: number) => items[index] ?? null,
          args,
          {
            returnsNull: true,
          },
        ),
    },
    {
      name: 'element_at',
      takes: { value: CONTAINER, key: ANY },
      returns: 'the type of the element',
      nulls: 'Null for a null argument, or a key that a map lacks.',
      doc: 'An element of an array, from 1, or from -1 at the end, or a value of a map. A position outside the array is an error.',
      examples: { "element_at(array('a', 'b'), -1)": 'b' },
      moves: firstArgument,
      build: (args, settings) => elementAt(args, settings, false),
    },
    {
      name: 'try_element_at',
      takes: { value: CONTAINER, key: ANY },
      returns: 'the type of the element',
      nulls: 'Null for a null argument, and where there is no such element.',
      doc: '`element_at`, with null for a position outside the array. Position 0 is still an error.',
      examples: { "try_element_at(array('a'), 2)": null },
      moves: firstArgument,
      build: (args, settings) => elementAt(args, settings, true),
    },
    {
      name: 'size',
      aliases: ['cardinality'],
      takes: { value: exactly(CONTAINER) },
      returns: INT,
      doc: 'The number of elements in an array, or of entries in a map.',
      examples: { 'size(array(1, NULL))': '2' },
      run: (value: Value[] | Map<Value, Value>) => (Array.isArray(value) ? value.length : value.size),
    },
    {
      name: 'struct',
      takes: { '...fields': ANY },
      returns: 'a struct',
      nulls: 'Never null.',
      doc: 'A struct of the values. A field is named by `AS`, after its column, or else `col1`, `col2` and so on.',
      examples: { "struct(1 AS id, 'a').col2": 'a' },
      build: (values) => numberedStruct(values.map((expr) => ({ name: '', expr }))),
    },
    {
      name: 'named_struct',
      syntax: 'named_struct(name, value, ...)',
      takes: { '...pairs': ANY },
      returns: 'a struct',
      nulls: 'Never null.',
      doc: 'A struct from constant names, each followed by its value.',
      examples: { "named_struct('id', 7, 'tag', 'a').id": '7' },
      build: namedStruct,
    },
  ],
};
