// A parsed JSON Schema is a graph of plain objects, in which each `$ref` holds the schema that it points to and not
// an address. So parts of several documents can be put together freely. print.ts turns a graph back into a document.
import { isObject, LongNumber, type Json, type JsonObject } from '../../base/json';

export type Subschema = JsonObject;

export const ANYTHING: Subschema = {};
export const NULL: Subschema = { type: 'null' };
const NOTHING: Subschema = { not: {} };

/** Describes members of an open object that a registry would refuse in `properties`. Validators ignore it. */
export const UNDECLARED_KEY = 'tidemill.properties';
/** Describes a value whose schema a registry would only let become the empty one. Validators ignore it. */
export const UNCHECKED_KEY = 'tidemill.schema';
export const REVISION_KEY = 'tidemill.revision';

/** The keywords whose value is a schema or a list of them. */
const APPLICATORS = new Set([
  ...['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else', UNCHECKED_KEY],
  ...['items', 'prefixItems', 'additionalItems', 'unevaluatedItems', 'contains', 'contentSchema'],
  ...['additionalProperties', 'unevaluatedProperties', 'propertyNames'],
]);
/** The keywords whose value has a schema for each name. */
const SCHEMA_MAPS = new Set([
  'properties',
  'patternProperties',
  'dependencies',
  'dependentSchemas',
  UNDECLARED_KEY,
]);

/** The names under which the targets of references were defined. */
export const definitionNames = new WeakMap<Subschema, string>();

/** Gives the object that means the same as a boolean schema, or as none. */
export function asSubschema(value: Json | undefined): Subschema {
  if (isObject(value)) return value;
  return value === false ? NOTHING : ANYTHING;
}

export function subschemasIn(list: Json | undefined): Subschema[] {
  return Array.isArray(list) ? list.map(asSubschema) : [];
}

export function mapValues(
  object: JsonObject,
  change: (value: Json, key: string) => Json | undefined,
): JsonObject {
  const entries = Object.entries(object).map(([key, value]) => [key, change(value!, key)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** A copy in which `change` has replaced each direct subschema. It does not follow `$ref`. */
export function mapSubschemas(schema: Subschema, change: (child: Subschema) => Subschema): Subschema {
  const one = (value: Json): Json => (isObject(value) ? change(value) : value);
  return mapValues(schema, (value, keyword) => {
    if (APPLICATORS.has(keyword)) return Array.isArray(value) ? value.map(one) : one(value);
    return SCHEMA_MAPS.has(keyword) && isObject(value) ? mapValues(value, one) : value;
  });
}

/** Remembers something about pairs of schemas, so that a walk over two recursive ones ends. */
export class Pairs<T> {
  private readonly rows = new WeakMap<object, WeakMap<object, T>>();

  get(a: object, b: object): T | undefined {
    return this.rows.get(a)?.get(b);
  }

  set(a: object, b: object, value: T): T {
    this.rows.set(a, (this.rows.get(a) ?? new WeakMap()).set(b, value));
    return value;
  }
}

/** Compares schemas or values, whatever the order of their keys. */
export function isSame(a: Json | undefined, b: Json | undefined, assumed = new Pairs<true>()): boolean {
  if (a === b) return true;
  if (a instanceof LongNumber) return b instanceof LongNumber && a.text === b.text;
  if (Array.isArray(a))
    return Array.isArray(b) && a.length === b.length && a.every((item, i) => isSame(item, b[i], assumed));
  if (!isObject(a) || !isObject(b)) return false;
  if (assumed.get(a, b)) return true;
  assumed.set(a, b, true);
  const keys = new Set([...Object.keys(a), ...Object.keys(b)]);
  return [...keys].every((key) => key === REVISION_KEY || isSame(a[key], b[key], assumed));
}
