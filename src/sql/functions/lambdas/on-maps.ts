import { js } from '../../../base/code';
import { getOrAdd } from '../../../base/collections';
import { SqlError } from '../../errors';
import { buildMap, keyFunctionFor, type KeyFunction } from '../../runtime/collections';
import { mapKeepingRepeats } from '../../runtime/repeated-keys';
import type { Expr } from '../../tree';
import { typeName, type MapType, type Value } from '../../types';
import { cast } from '../../typing/cast';
import { widerType, withoutStringPromotion } from '../../typing/common-type';
import { ANY_MAP, LAMBDA } from '../../typing/parameters';
import type { SqlSettings } from '../../typing/settings';
import { checkedKeyFunction } from '../collections/elements';
import { mapType } from '../collections/maps';
import type { FunctionFamily } from '../definition';
import {
  bodyOf,
  collecting,
  conditionOf,
  entryOf,
  forEachEntry,
  forEachIndex,
  loop,
  variable,
} from './loops';

type Entries = Map<Value, Value>;

function mapFilter([map, lambda]: readonly Expr[], settings: SqlSettings): Expr {
  const variables = entryOf(map);
  const test = conditionOf(lambda, variables, settings);
  return loop({
    type: map.type,
    collections: [map],
    bodies: [test],
    variables,
    move: { sources: [map] },
    emit(emitter, result, [entries]) {
      const kept = emitter.declare(js`[]`);
      forEachEntry(emitter, entries, variables, (key, value) =>
        emitter.add(js`if (${emitter.value(test)}) ${kept}.push([${key}, ${value}]);`),
      );
      emitter.add(js`${result} = ${emitter.program.bind(mapKeepingRepeats)}(${kept});`);
    },
  });
}

function transformKeys([map, lambda]: readonly Expr[]): Expr {
  const variables = entryOf(map);
  const body = bodyOf(lambda, variables);
  const toKey = keyFunctionFor(body.type);
  const withKeys = (entries: Entries, keys: Value[]): Entries => buildMap(keys, [...entries.values()], toKey);
  return loop({
    type: mapType(body.type, variables[1].type, variables[1].nullable),
    collections: [map],
    bodies: [body],
    variables,
    move: { sources: [map] },
    emit(emitter, result, [entries]) {
      const next = collecting(emitter, body);
      const keys = emitter.declare(js`[]`);
      forEachEntry(emitter, entries, variables, () => emitter.add(js`${keys}.push(${next()});`));
      emitter.add(js`${result} = ${emitter.program.bind(withKeys)}(${entries}, ${keys});`);
    },
  });
}

function transformValues([map, lambda]: readonly Expr[]): Expr {
  const variables = entryOf(map);
  const body = bodyOf(lambda, variables);
  return loop({
    type: mapType(variables[0].type, body.type, body.nullable),
    collections: [map],
    bodies: [body],
    variables,
    move: { sources: [body], container: map },
    emit(emitter, result, [entries]) {
      const next = collecting(emitter, body);
      const made = emitter.declare(js`[]`);
      forEachEntry(emitter, entries, variables, (key) => emitter.add(js`${made}.push([${key}, ${next()}]);`));
      emitter.add(js`${result} = ${emitter.program.bind(mapKeepingRepeats)}(${made});`);
    },
  });
}

/** Each key of either map with its two values, those of the first map first. Of a repeated key, the first value counts. */
function joinedEntries(left: Entries, right: Entries, toKey: KeyFunction): Value[][] {
  const rows = new Map<unknown, (Value | undefined)[]>();
  for (const [side, entries] of [left, right].entries())
    for (const [key, value] of entries) {
      const row = getOrAdd(rows, toKey(key), () => [key, undefined, undefined]);
      if (row[side + 1] === undefined) row[side + 1] = value;
    }
  return Array.from(rows.values(), (row) => row.map((value) => value ?? null));
}

function mapZipWith([a, b, lambda]: readonly Expr[], settings: SqlSettings): Expr {
  const types = [a.type, b.type] as MapType[];
  const key = widerType(types[0].key, types[1].key, withoutStringPromotion);
  if (!key)
    throw new SqlError(
      'DATATYPE_MISMATCH',
      `the keys are ${typeName(types[0].key)} and ${typeName(types[1].key)}`,
    );
  const maps = [a, b].map((map, i) => cast(map, { ...types[i], key }, settings));
  const toKey = checkedKeyFunction(key);
  const join = (left: Entries, right: Entries): Value[][] => joinedEntries(left, right, toKey);
  const variables = [variable(key, false), ...maps.map((map, i) => variable(types[i].value, true, map))];
  const body = bodyOf(lambda, variables);
  return loop({
    type: mapType(key, body.type, body.nullable),
    collections: maps,
    bodies: [body],
    variables,
    move: { sources: [body] },
    emit(emitter, result, [left, right]) {
      const next = collecting(emitter, body);
      const rows = emitter.declare(js`${emitter.program.bind(join)}(${left}, ${right})`);
      emitter.add(js`${result} = new Map();`);
      forEachIndex(emitter, js`${rows}.length`, (index) => {
        for (const [i, one] of variables.entries())
          emitter.bind(one, emitter.declare(js`${rows}[${index}][${i}]`));
        emitter.add(js`${result}.set(${emitter.value(variables[0])}, ${next()});`);
      });
    },
  });
}

const ON_A_MAP = { takes: { map: ANY_MAP, lambda: LAMBDA }, returns: 'a map', nulls: 'Null for a null map.' };

export const family: FunctionFamily = {
  title: 'Lambdas on maps',
  functions: [
    {
      ...ON_A_MAP,
      name: 'map_filter',
      doc: 'The entries for whose key and value the lambda is true.',
      examples: { "map_filter(map('a', 1, 'b', 7), (name, n) -> n > 5)": '{b -> 7}' },
      build: mapFilter,
    },
    {
      ...ON_A_MAP,
      name: 'transform_keys',
      doc: 'Replaces each key with the lambda’s result for the entry. A null key, or the same one twice, is an error.',
      examples: { "transform_keys(map('a', 1), (name, n) -> upper(name))": '{A -> 1}' },
      build: transformKeys,
    },
    {
      ...ON_A_MAP,
      name: 'transform_values',
      doc: 'Replaces each value with the lambda’s result for the entry.',
      examples: { "transform_values(map('a', 1), (name, n) -> n * 10)": '{a -> 10}' },
      build: transformValues,
    },
    {
      ...ON_A_MAP,
      name: 'map_zip_with',
      takes: { a: ANY_MAP, b: ANY_MAP, lambda: LAMBDA },
      doc: 'The lambda’s result for each key of either map, and its value in each. A value that a map lacks is null.',
      examples: {
        "map_zip_with(map('a', 1), map('a', 2, 'b', 3), (name, x, y) -> x + y)": '{a -> 3, b -> null}',
      },
      build: mapZipWith,
    },
  ],
};
