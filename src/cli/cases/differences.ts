// Finds where a result differs from what a test case expects. Values are compared by their types, not their
// spelling.
import { ByteReader } from '../../base/byte-reader';
import { ByteWriter } from '../../base/byte-writer';
import { DataError } from '../../base/errors';
import { isObject, jsonText } from '../../base/json';
import type { Schema } from '../../formats/format';
import type { Zone } from '../../sql/runtime/zone';

/** `expected` or `actual` is absent if that side has no such column. */
export interface Difference {
  readonly path: string;
  readonly expected?: string;
  readonly actual?: string;
}

export function differences(
  schema: Schema,
  expected: unknown,
  actual: unknown,
  zone: Zone,
  isExact: boolean,
  path = '',
): Difference[] {
  const fields = schema.fields();
  if (!fields || !isObject(expected) || !isObject(actual)) {
    const wanted = canonical(roundTripped(schema, expected, zone));
    const got = canonical(actual);
    return wanted === got ? [] : [{ path: path || 'value', expected: wanted, actual: got }];
  }
  const names = new Set([...Object.keys(expected), ...(isExact ? Object.keys(actual) : [])]);
  return [...names].flatMap((name) => {
    const field = fields.get(name);
    const inner = path ? `${path}.${name}` : name;
    if (!field) return undeclaredDifference(inner, expected[name], actual[name]);
    if (!Object.hasOwn(expected, name)) return { path: inner, actual: canonical(actual[name]) };
    return differences(field, expected[name], actual[name] ?? null, zone, isExact, inner);
  });
}

/** JSON passes on members that its schema does not declare. A side that lacks the member has undefined. */
function undeclaredDifference(path: string, ...sides: [expected: unknown, actual: unknown]): Difference[] {
  const [expected, actual] = sides.map((side) => (side === undefined ? undefined : canonical(side)));
  return expected === actual ? [] : [{ path, expected, actual }];
}

/** Encodes and decodes the value, to normalise it. A value that the schema cannot hold is returned unchanged. */
function roundTripped(schema: Schema, value: unknown, zone: Zone): unknown {
  try {
    const writer = new ByteWriter(64);
    schema.encode(value, writer, zone);
    return schema.decode(new ByteReader(writer.written()), zone);
  } catch (error) {
    if (error instanceof DataError) return value;
    throw error;
  }
}

/** Sorts the keys, since their order in a map means nothing. */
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
