// Where a result is not what a test case expects. Values are compared as their types read them.
import { decodePlain } from '../../formats/avro/plain/decode';
import { encodePlain } from '../../formats/avro/plain/encode';
import { fromReadable, toReadable } from '../../formats/avro/plain/readable';
import { coreOf, type AvroType } from '../../formats/avro/schema';
import { ByteReader } from '../../base/byte-reader';
import { ByteWriter } from '../../base/byte-writer';
import { DataError } from '../../base/errors';
import { isObject, jsonText } from '../../base/json';
import type { Zone } from '../../sql/runtime/zone';

/** A side is absent where it has no such column. */
export interface Difference {
  readonly path: string;
  readonly expected?: string;
  readonly actual?: string;
}

export function differences(
  type: AvroType,
  expected: unknown,
  actual: unknown,
  zone: Zone,
  isExact: boolean,
  path = '',
): Difference[] {
  const record = coreOf(type);
  if (record.kind !== 'record' || !isObject(expected) || !isObject(actual)) {
    const [wanted, got] = [canonical(inUsualForm(type, expected, zone)), canonical(actual)];
    return wanted === got ? [] : [{ path: path || 'value', expected: wanted, actual: got }];
  }
  const names = new Set([...Object.keys(expected), ...(isExact ? Object.keys(actual) : [])]);
  return [...names].flatMap((name) => {
    const [field, inner] = [
      record.fields.find((field) => field.name === name),
      path ? `${path}.${name}` : name,
    ];
    if (!field) return { path: inner, expected: canonical(expected[name]) };
    if (!Object.hasOwn(expected, name)) return { path: inner, actual: canonical(actual[name]) };
    return differences(field.type, expected[name], actual[name], zone, isExact, inner);
  });
}

/** One that the type cannot hold stays as it is, and so differs. */
function inUsualForm(type: AvroType, value: unknown, zone: Zone): unknown {
  try {
    const writer = new ByteWriter(64);
    encodePlain(type, value, writer, fromReadable(zone));
    return decodePlain(type, new ByteReader(writer.written()), toReadable(zone));
  } catch (error) {
    if (error instanceof DataError) return value;
    throw error;
  }
}

/** The order of a map's keys means nothing. */
function canonical(value: unknown): string {
  const sorted = (item: unknown): unknown => {
    if (Array.isArray(item)) return item.map(sorted);
    return isObject(item)
      ? Object.fromEntries(
          Object.keys(item)
            .sort()
            .map((key) => [key, sorted(item[key])]),
        )
      : item;
  };
  return jsonText(sorted(value));
}
