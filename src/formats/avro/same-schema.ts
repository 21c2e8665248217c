// Whether two schemas say the same, however each is spelled.
import { isDeepStrictEqual } from 'node:util';
import { without, type JsonObject } from '../../base/json';
import { childTypesOf, simpleName, type AvroField, type AvroType } from './schema';

/** Tells a schema from an earlier version with the same content, which a registry would not make the latest again. */
export const REVISION_KEY = 'tidemill.revision';
const STRUCTURAL_KEYS = [
  'type',
  'name',
  'namespace',
  'fields',
  'items',
  'values',
  'symbols',
  'size',
  REVISION_KEY,
];

/** What a type or a field has besides its structure: logical type, default, doc and so on. */
export function propertiesOf({ json }: { readonly json: JsonObject }): JsonObject {
  return without(json, ...STRUCTURAL_KEYS);
}

/** Unless `comparesRecordNames`, records are compared by their fields alone. */
export function sameSchema(left: AvroType, right: AvroType, comparesRecordNames = true): boolean {
  const visited = new TypePairs<true>();
  const same = (a: AvroType, b: AvroType): boolean => {
    if (a === b || visited.get(a, b)) return true;
    visited.set(a, b, true);
    const others = childTypesOf(b);
    return (
      isDeepStrictEqual(outline(a), outline(b)) &&
      childTypesOf(a).length === others.length &&
      childTypesOf(a).every((child, i) => same(child, others[i]))
    );
  };
  const outline = (type: AvroType): unknown[] => {
    const fields = type.kind === 'record' && type.fields.map((field) => [field.name, propertiesOf(field)]);
    if (fields && !comparesRecordNames) return fields;
    const detail = type.kind === 'enum' ? type.symbols : type.kind === 'fixed' ? type.size : fields;
    return [type.kind, 'name' in type && type.name, detail, propertiesOf(type)];
  };
  return same(left, right);
}

export function aliasesOf({ json }: AvroType | AvroField): string[] {
  return Array.isArray(json.aliases) ? json.aliases.filter((alias) => typeof alias === 'string') : [];
}

/** Adds these aliases, if there are any. */
export function withAliases(json: JsonObject, aliases: readonly string[]): JsonObject {
  return aliases.length > 0 ? { ...json, aliases: [...new Set(aliases)] } : json;
}

/** Whether Avro lets `reader` stand for `writer` by name: namespaces do not count, and the reader's aliases do. */
export function answersTo(reader: AvroType, writer: AvroType): boolean {
  if (!('name' in reader) || !('name' in writer)) return true;
  return [reader.name, ...aliasesOf(reader)].some((name) => simpleName(name) === simpleName(writer.name));
}

/** Remembers something for each pair of types, which also ends the walk of a recursive schema. */
export class TypePairs<T> {
  private readonly values = new Map<AvroType, Map<AvroType, T>>();

  get(a: AvroType, b: AvroType): T | undefined {
    return this.values.get(a)?.get(b);
  }

  set(a: AvroType, b: AvroType, value: T): T {
    this.values.set(a, (this.values.get(a) ?? new Map<AvroType, T>()).set(b, value));
    return value;
  }

  /** While `compute` runs, the pair has the value `assumed`. */
  once(a: AvroType, b: AvroType, assumed: T, compute: () => T): T {
    const known = this.get(a, b);
    if (known !== undefined) return known;
    this.set(a, b, assumed);
    return this.set(a, b, compute());
  }
}
