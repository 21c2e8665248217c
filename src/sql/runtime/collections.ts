// Arrays and maps, whose elements and keys are equal by value, as Spark has it.
import { failData, quote } from '../../base/errors';
import { isPrimitive, type SqlType, type Value } from '../types';
import { checkElements } from './limits';

/** Gives what JavaScript's own `Map` and `Set` take for the same, exactly where Spark does. */
export type Identity = (value: Value) => unknown;

export function identityFor(type: SqlType): Identity {
  return isPrimitive(type) ? (value) => value : spelledOut;
}

function spelledOut(value: Value): string {
  if (Array.isArray(value)) return `[${value.map(spelledOut).join()}]`;
  if (Buffer.isBuffer(value)) return value.toString('hex') + 'x';
  if (typeof value === 'string') return JSON.stringify(value);
  return typeof value === 'object' && value !== null ? spelledOut(Object.values(value)) : String(value);
}

/** The first of each value, of those that `keep` takes. */
export function distinct(items: readonly Value[], identify: Identity, keep = (_: unknown) => true): Value[] {
  const seen = new Set<unknown>();
  const firsts = items.filter((item) => {
    const identity = identify(item);
    return keep(identity) && !seen.has(identity) && seen.add(identity);
  });
  return firsts.map((item) => (item === 0 ? 0 : item)); // Spark turns -0.0 into 0.0 here.
}

export function buildMap(
  keys: readonly Value[],
  values: readonly Value[],
  identify: Identity,
): Map<Value, Value> {
  const seen = new Set<unknown>();
  for (const key of keys) {
    if (key === null) failData('NULL_MAP_KEY', 'a map cannot have a null key');
    const identity = identify(key);
    if (seen.has(identity))
      failData('DUPLICATED_MAP_KEY', `the map would have the key ${quote(String(identity))} twice`);
    seen.add(identity);
  }
  return new Map(keys.map((key, i) => [key, values[i]]));
}

/** Finds a key's value, or undefined. */
export function finderFor(keyType: SqlType): (map: Map<Value, Value>, key: Value) => Value | undefined {
  if (isPrimitive(keyType)) return (map, key) => map.get(key);
  return (map, key) => {
    const wanted = spelledOut(key);
    return [...map].find(([other]) => spelledOut(other) === wanted)?.[1];
  };
}

export function indexOfZero(): never {
  return failData('INVALID_INDEX_OF_ZERO', 'positions count from 1, or from -1 at the end');
}

export function slice(items: Value[], position: number, length: number): Value[] {
  if (position === 0) failData('INVALID_PARAMETER_VALUE', 'positions count from 1, or from -1 at the end');
  if (length < 0) failData('INVALID_PARAMETER_VALUE', `a slice cannot have a length of ${length}`);
  const start = position < 0 ? items.length + position : position - 1;
  return start < 0 ? [] : items.slice(start, start + length);
}

/** A position past either end is reached by adding nulls. */
export function insert(items: Value[], position: number, item: Value): Value[] {
  if (position === 0) indexOfZero();
  checkElements(Math.abs(position));
  const gap: Value[] = Array(Math.max(Math.abs(position) - items.length - 1, 0)).fill(null);
  const padded = position > 0 ? items.concat(gap) : gap.concat(items);
  return padded.toSpliced(position > 0 ? position - 1 : padded.length + position + 1, 0, item);
}
