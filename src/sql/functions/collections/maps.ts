import { failData } from '../../../base/errors';
import { SqlError } from '../../errors';
import { buildMap, mapLookupFor, keyFunctionFor } from '../../runtime/collections';
import { callHelper, constant, type Expr } from '../../tree';
import {
  arrayType,
  BOOLEAN,
  containsType,
  STRING,
  typeName,
  type MapType,
  type SqlType,
  type Value,
} from '../../types';
import { cast } from '../../typing/cast';
import { searchCommonType, unify, widerType } from '../../typing/common-type';
import { ANY, ANY_ARRAY, ANY_MAP, ARRAY_OR_NULL, MAP_OR_NULL } from '../../typing/parameters';
import { allArguments, type FunctionDefinition, type FunctionFamily } from '../definition';
import { arrayOf, arrayTypeOf, refuseUntypedNull } from './elements';

type Entries = Map<Value, Value>;

export function mapType(key: SqlType, value: SqlType, containsNull: boolean): MapType {
  if (containsType(key, ({ kind }) => kind === 'map' || kind === 'variant'))
    throw new SqlError('DATATYPE_MISMATCH', 'the key of a map cannot hold a map or a variant');
  return { kind: 'map', key, value, containsNull };
}

function fromArrays([keys, values]: readonly Expr[]): Expr {
  const type = mapType(
    arrayTypeOf(keys).element,
    arrayTypeOf(values).element,
    arrayTypeOf(values).containsNull,
  );
  const toKey = keyFunctionFor(type.key);
  const pairUp = (allKeys: Value[], allValues: Value[]): Entries =>
    allKeys.length === allValues.length
      ? buildMap(allKeys, allValues, toKey)
      : failData(
          'MAP_KEY_VALUE_DIFF_SIZES',
          `there are ${allKeys.length} keys, but ${allValues.length} values`,
        );
  return callHelper(type, pairUp, [keys, values]);
}

function fromPairs(pairs: readonly Value[][], { key }: MapType): Entries {
  return buildMap(
    pairs.map((pair) => pair[0]),
    pairs.map((pair) => pair[1]),
    keyFunctionFor(key),
  );
}

function mapToArray(
  name: string,
  doc: string,
  typeFor: (map: MapType) => SqlType,
  list: (map: Entries) => Value,
  result: string,
): FunctionDefinition {
  return {
    name,
    takes: { map: MAP_OR_NULL },
    returns: 'an array',
    doc,
    examples: { [`${name}(map('a', 1, 'b', 2))`]: result },
    build: ([map]) => callHelper(typeFor(map.type as MapType), list, [map]),
  };
}

function entriesType({ key, value, containsNull }: MapType): SqlType {
  const fields = [
    { name: 'key', type: key, nullable: false },
    { name: 'value', type: value, nullable: containsNull },
  ];
  return arrayType({ kind: 'struct', fields }, false);
}

export const family: FunctionFamily = {
  title: 'Maps',
  functions: [
    {
      name: 'map',
      syntax: 'map(key, value, ...)',
      takes: { '...pairs': ANY },
      returns: 'a map',
      nulls: 'Never null.',
      doc: 'A map from keys, each followed by its value. A null or repeated key is an error, in every function that makes a map.',
      examples: { "map('a', 1, 'b', NULL)": '{a -> 1, b -> null}' },
      moves: (args) => args.filter((_, i) => i % 2 === 1),
      build(args, settings) {
        if (args.length % 2 !== 0) throw new SqlError('WRONG_NUM_ARGS', 'map takes a value after each key');
        return fromArrays(
          ['the keys', 'the values'].map((what, side) =>
            arrayOf(
              args.filter((_, i) => i % 2 === side),
              what,
              settings,
            ),
          ),
        );
      },
    },
    {
      name: 'map_from_arrays',
      takes: { keys: ARRAY_OR_NULL, values: ARRAY_OR_NULL },
      returns: 'a map',
      doc: 'A map from two arrays of one length.',
      examples: { "map_from_arrays(array('a'), array(1))": '{a -> 1}' },
      moves: ([, values]) => [values],
      build: fromArrays,
    },
    {
      name: 'map_from_entries',
      takes: { entries: ANY_ARRAY },
      returns: 'a map',
      nulls: 'Null if the array is, or an entry.',
      doc: 'A map from structs of a key and a value.',
      examples: { "map_from_entries(array(struct('a', 1)))": '{a -> 1}' },
      build([entries]) {
        const { element, containsNull } = arrayTypeOf(entries);
        if (element.kind !== 'struct' || element.fields.length !== 2) {
          throw new SqlError(
            'DATATYPE_MISMATCH',
            `the entries must be structs of two fields, but are ${typeName(element)}`,
          );
        }
        const [key, value] = element.fields;
        const type = mapType(key.type, value.type, value.nullable);
        const run = (pairs: (Value[] | null)[]): Value =>
          pairs.includes(null) ? null : fromPairs(pairs as Value[][], type);
        return callHelper(type, run, [entries], { returnsNull: containsNull });
      },
    },
    {
      name: 'map_concat',
      takes: { '...maps': ANY_MAP },
      returns: 'a map',
      doc: 'The entries of all the maps.',
      examples: { "map_concat(map('a', 1), map('b', 2))": '{a -> 1, b -> 2}' },
      moves: allArguments,
      build(args, settings) {
        if (args.length === 0) return constant(mapType(STRING, STRING, false), new Map());
        const all = unify(args, 'the maps', settings);
        const type = all[0].type as MapType;
        return callHelper(
          type,
          (...given: Entries[]) =>
            fromPairs(
              given.flatMap((map) => [...map]),
              type,
            ),
          all,
        );
      },
    },
    mapToArray(
      'map_keys',
      'The keys, in their order.',
      ({ key }) => arrayType(key, false),
      (map) => [...map.keys()],
      '[a, b]',
    ),
    {
      ...mapToArray(
        'map_values',
        'The values, in their order.',
        (type) => arrayType(type.value, type.containsNull),
        (map) => [...map.values()],
        '[1, 2]',
      ),
      moves: allArguments,
    },
    mapToArray(
      'map_entries',
      'The entries, as structs of `key` and `value`.',
      entriesType,
      (map) => [...map],
      '[{a, 1}, {b, 2}]',
    ),
    {
      name: 'map_contains_key',
      takes: { map: ANY_MAP, key: ANY },
      returns: 'boolean',
      doc: 'Whether the map has the key, whatever its value.',
      examples: { "map_contains_key(map('a', NULL), 'a')": 'true' },
      build([map, key], settings) {
        refuseUntypedNull(key);
        const type = map.type as MapType;
        const common = widerType(type.key, key.type, searchCommonType);
        if (!common)
          throw new SqlError(
            'DATATYPE_MISMATCH',
            `the keys are ${typeName(type.key)}, not ${typeName(key.type)}`,
          );
        const find = mapLookupFor(common);
        const args = [cast(map, { ...type, key: common }, settings), cast(key, common, settings)];
        return callHelper(
          BOOLEAN,
          (entries: Entries, wanted: Value) => find(entries, wanted) !== undefined,
          args,
        );
      },
    },
  ],
};
