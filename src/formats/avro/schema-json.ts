// From the graph back to JSON. A named type is defined where it is first used, and the original
// spelling is kept wherever it still means the same.
import { isObject, jsonText, without, type Json, type JsonObject } from '../../base/json';
import { fullName, ITEM_KEY, namespaceOf, simpleName, type AvroType, type NamedType } from './schema';

function schemaJson(root: AvroType): Json {
  const defined = new Set<AvroType>();

  function write(type: AvroType, spelling: Json | undefined, namespace: string): Json {
    if (type.kind === 'union') {
      const spellings = Array.isArray(type.json.type) ? type.json.type : [];
      return type.branches.map((branch, i) => write(branch, spellings[i], namespace));
    }
    if ('item' in type) {
      const key = ITEM_KEY[type.kind];
      return { type: type.kind, ...type.json, [key]: write(type.item, type.json[key], namespace) };
    }
    if (!('name' in type))
      return Object.keys(type.json).length === 0 ? type.kind : { type: type.kind, ...type.json };
    if (defined.has(type)) return reference(type, spelling, namespace);
    defined.add(type);
    const head = withName(type, namespace);
    if (type.kind !== 'record') return head;
    const fields = type.fields.map(({ name, type: fieldType, json }) => ({
      ...{ name, type: null, ...json },
      name,
      type: write(fieldType, json.type, namespaceOf(type.name)),
    }));
    return { ...head, fields };
  }

  return write(root, undefined, '');
}

export function schemaText(root: AvroType, indent?: number): string {
  return jsonText(schemaJson(root), indent);
}

function reference(type: NamedType, spelling: Json | undefined, namespace: string): Json {
  const name = isObject(spelling) ? spelling.type : spelling;
  return typeof name === 'string' && fullName(name, namespace) === type.name ? spelling! : type.name;
}

function withName({ kind, name, json }: NamedType, namespace: string): JsonObject {
  if (typeof json.name === 'string' && fullName(json.name, json.namespace ?? namespace) === name) return json;
  const named = { type: kind, name: simpleName(name), namespace: namespaceOf(name) };
  return { ...named, ...without(json, 'name', 'namespace') };
}
