// Operations on arrays and maps. As in Spark, elements and keys are compared by value.
import { failData, quote } from '../../base/errors';
import { isPrimitive, type SqlType, type Value } from '../types';
import { checkElements } from './limits';

/**
 * Maps a value to a key for a JavaScript `Map` or `Set`. Two keys are equal exactly where Spark's values are.
 */
export type KeyFunction = (value: Value) => unknown;

export function keyFunctionFor(type: SqlType): KeyFunction {
  return isPrimitive(type) ? (value) => value : canonicalText;
}

function canonicalText(value: Value): string {
  if (Array.isArray(value)) return `[${value.map(canonicalText).join()}]`;
  if (Buffer.isBuffer(value)) return value.toString('hex') + 'x';
  if (typeof value === 'string') return JSON.stringify(value);
  return typeof value === 'object' && value !== null ? canonicalText(Object.values(value)) : String(value);
}

/** The first occurrence of each value whose key passes `keep`. */
export function distinct(items: readonly Value[], toKey: KeyFunction, keep = (_: unknown) => true): Value[] {
  const seen = new Set<unknown>();
  const firsts = items.filter((item) => {
    const hashKey = toKey(item);
    return keep(hashKey) && !seen.has(hashKey) && seen.add(hashKey);
  });
  return firsts.map((item) => (item === 0 ? 0 : item)); // Spark turns -0.0 into 0.0 here.
}

export function buildMap(
  keys: readonly Value[],
  values: readonly Value[],
  toKey: KeyFunction,
): Map<Value, Value> {
  const seen = new Set<unknown>();
  for (const key of keys) {
    if (key === null) failData('NULL_MAP_KEY', 'a map cannot have a null key');
    const hashKey = toKey(key);
    if (seen.has(hashKey))
      failData('DUPLICATED_MAP_KEY', `the map would have the key ${quote(String(hashKey))} twice`);
    seen.add(hashKey);
  }
  return new Map(keys.map((key, i) => [key, values[i]]));
}

/** A function that looks a key up in a map, and gives undefined where it is missing. */
export function mapLookupFor(keyType: SqlType): (map: Map<Value, Value>, key: Value) => Value | undefined {
  if (isPrimitive(keyType)) return (map, key) => map.get(key);
  return (map, key) => {
    const wanted = canonicalText(key);
    return [...map].find(([other]) => canonicalText(other) === wanted)?.[1];
  };
}

export function failIndexOfZero(): never {
  return failData('INVALID_INDEX_OF_ZERO', 'positions count from 1, or from -1 at the end');
}

export function slice(items: Value[], position: number, length: number): Value[] {
  if (position === 0) failData('INVALID_PARAMETER_VALUE', 'positions count from 1, or from -1 at the end');
  if (length < 0) failData('INVALID_PARAMETER_VALUE', `a slice cannot have a length of ${length}`);
  const start = position < 0 ? items.length + position : position - 1;
  return start < 0 ? [] : items.slice(start, start + length);
}

/** Where the position is beyond either end, the gap is filled with nulls. */
export function insert(items: Value[], position: number, item: Value): Value[] {
  if (position === 0) failIndexOfZero();
  checkElements(Math.abs(position));
  const gap: Value[] = Array(Math.max(Math.abs(position) - items.length - 1, 0)).fill(null);
  const padded = position > 0 ? items.concat(gap) : gap.concat(items);
  return padded.toSpliced(position > 0 ? position - 1 : padded.length + position + 1, 0, item);
}
