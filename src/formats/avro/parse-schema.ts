// Parses Avro schemas as leniently as registries do. It checks only what decoding relies on, and not names or
// defaults.
import { messageOf, quote, UsageError } from '../../base/errors';
import { isObject, parseJson, type Json, type JsonObject } from '../../base/json';
import { didYouMean, nearest } from '../../base/suggest';
import { fullName, ITEM_KEY, namespaceOf, primitive, PRIMITIVES } from './schema';
import type { AvroField, AvroType, NamedType, PrimitiveKind } from './schema';

const MAX_SCHEMA_DEPTH = 500;

/** Finds the JSON that defines a name, for a type that the schema uses and does not define. */
type DefinitionFinder = (fullName: string) => Json | undefined;

/** `references` define the names that `schema` uses, each after those that it needs itself. */
export function parseSchema(
  schema: unknown,
  references: readonly unknown[] = [],
  findDefinition?: DefinitionFinder,
): AvroType {
  const parser = new SchemaParser(findDefinition);
  for (const reference of references) parser.parseReference(asJson(reference));
  return parser.parse(asJson(schema), '', []);
}

/** A schema may come as JSON text, though a bare name such as `string` is a schema already. */
function asJson(schema: unknown): Json {
  if (typeof schema !== 'string' || /^[\w.]+$/.test(schema)) return schema as Json;
  try {
    return parseJson(schema.trim());
  } catch (error) {
    throw new UsageError('INVALID_SCHEMA', `the schema is not JSON: ${messageOf(error)}`);
  }
}

function invalid(path: readonly string[], problem: string): never {
  const location = path.length > 0 ? ` at the field ${quote(path.join('.'))}` : '';
  throw new UsageError('INVALID_SCHEMA', `the schema is not valid Avro${location}: ${problem}`);
}

function isPrimitive(name: unknown): name is PrimitiveKind {
  return PRIMITIVES.includes(name as PrimitiveKind);
}

class SchemaParser {
  private readonly named = new Map<string, NamedType>();
  /** Names from references, which several of them, or the schema itself, may define again. */
  private referenced = new Set<string>();
  private depth = 0;

  constructor(private readonly findDefinition?: DefinitionFinder) {}

  parseReference(json: Json): void {
    this.parse(json, '', []);
    this.referenced = new Set(this.named.keys());
  }

  parse(json: Json | undefined, namespace: string, path: readonly string[]): AvroType {
    if (++this.depth > MAX_SCHEMA_DEPTH) invalid([], `it nests more than ${MAX_SCHEMA_DEPTH} levels deep`);
    const type = this.parseAny(json, namespace, path);
    this.depth--;
    return type;
  }

  private parseAny(json: Json | undefined, namespace: string, path: readonly string[]): AvroType {
    if (isPrimitive(json)) return primitive(json);
    if (typeof json === 'string') return this.lookUp(json, namespace, path);
    if (Array.isArray(json)) {
      const branches = json.map((branch) => this.parse(branch, namespace, path));
      if (branches.some((branch) => branch.kind === 'union')) invalid(path, 'a union holds another union');
      return { kind: 'union', branches, json: { type: json } };
    }
    if (!isObject(json))
      invalid(path, json === null ? 'null must be in quotes, as "null"' : 'a type is missing');

    const { type } = json;
    if (isPrimitive(type)) return primitive(type, json);
    if (type === 'array' || type === 'map') {
      return { kind: type, item: this.parse(json[ITEM_KEY[type]], namespace, path), json };
    }
    if (type !== 'record' && type !== 'error' && type !== 'enum' && type !== 'fixed') {
      return this.parse(type, namespace, path);
    }
    if (typeof json.name !== 'string' || json.name === '') invalid(path, `a ${type} has no name`);
    const name = fullName(json.name, json.namespace ?? namespace);
    if (this.referenced.has(name)) return this.named.get(name)!;
    if (this.named.has(name)) invalid(path, `${quote(name)} is defined twice`);
    if (type === 'enum') return this.define(parseEnum(name, json, path));
    return type === 'fixed' ? this.define(parseFixed(name, json, path)) : this.parseRecord(name, json, path);
  }

  private define(type: NamedType): NamedType {
    this.named.set(type.name, type);
    return type;
  }

  private lookUp(name: string, namespace: string, path: readonly string[]): AvroType {
    const type = this.named.get(fullName(name, namespace)) ?? this.named.get(name);
    if (type) return type;
    const definition = this.findDefinition?.(fullName(name, namespace)) ?? this.findDefinition?.(name);
    if (definition) return this.parseExternal(definition, path);
    const hint = didYouMean(
      nearest(name, [...PRIMITIVES, 'record', 'array', 'enum', 'fixed', 'map', ...this.named.keys()]),
    );
    return invalid(path, `there is no type ${quote(name)}.${hint}`);
  }

  /** The other file may itself define a type that is known here already. */
  private parseExternal(definition: Json, path: readonly string[]): AvroType {
    this.referenced = new Set(this.named.keys());
    const type = this.parse(definition, '', path);
    this.referenced = new Set(this.named.keys());
    return type;
  }

  private parseRecord(name: string, json: JsonObject, path: readonly string[]): AvroType {
    if (!Array.isArray(json.fields)) invalid(path, `the record ${quote(name)} has no list of fields`);
    const fields: AvroField[] = [];
    const record = this.define({ kind: 'record', name, fields, json });
    const names = new Set<string>();
    for (const field of json.fields) {
      if (!isObject(field) || typeof field.name !== 'string')
        invalid(path, `a field of ${quote(name)} has no name`);
      if (names.has(field.name)) invalid(path, `${quote(name)} has two fields named ${quote(field.name)}`);
      names.add(field.name);
      const type = this.parse(field.type, namespaceOf(name), [...path, field.name]);
      fields.push({ name: field.name, type, json: field });
    }
    return record;
  }
}

function parseEnum(name: string, json: JsonObject, path: readonly string[]): NamedType {
  const { symbols } = json;
  const valid = Array.isArray(symbols) && symbols.every((symbol) => typeof symbol === 'string');
  return valid
    ? { kind: 'enum', name, symbols, json }
    : invalid(path, `${quote(name)} has no list of symbols`);
}

function parseFixed(name: string, json: JsonObject, path: readonly string[]): NamedType {
  const { size } = json;
  const valid = typeof size === 'number' && size >= 0 && (size | 0) === size;
  return valid ? { kind: 'fixed', name, size, json } : invalid(path, `${quote(name)} has no valid size`);
}
