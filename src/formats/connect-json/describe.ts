// From a Connect schema, as JsonConverter writes it, to the description that the JSON reader and writer go by.
import { quote, UsageError } from '../../base/errors';
import { isObject, jsonText, type Json, type JsonObject } from '../../base/json';
import { arrayType, VARIANT } from '../../sql/types';
import type { SqlSettings } from '../../sql/typing/settings';
import { CONNECT_PRIMITIVES, logicalFormOf } from '../json/declared/connect-forms';
import { defaultValue } from '../json/declared/defaults';
import { structTypeOf, type JsonNode } from '../json/description';

export type Settings = Pick<SqlSettings, 'timeType' | 'zone'>;

/** Tells this format's nodes from those of the other JSON formats. */
export class ConnectSource {
  constructor(readonly schema: JsonObject) {}
}

/** Throws a `UsageError` for what JsonConverter would not take for a schema. */
export function describe(
  schema: Json | undefined,
  settings: Settings,
  path: readonly string[] = [],
): JsonNode {
  if (!isObject(schema)) return invalid(path, 'is not an object');
  const nullable = schema.optional === true;
  const node = { ...describeType(schema, settings, path), nullable, source: new ConnectSource(schema) };
  // Where a converter replaces nulls with defaults it does so in writing too, so a null that it has written is meant.
  return { ...node, default: defaultValue(schema.default, node, settings.zone), nullMeansDefault: !nullable };
}

/** A payload whose schema is null has any members. These are the ones that the steps name. */
export function describeSchemaless(names: readonly string[]): JsonNode {
  const members = names.map((name) => ({ name, node: { type: VARIANT, nullable: true } }));
  return { type: structTypeOf(members), nullable: true, members, isOpen: true };
}

function describeType(
  schema: JsonObject,
  settings: Settings,
  path: readonly string[],
): Omit<JsonNode, 'nullable'> {
  const { type, name, parameters } = schema;
  const logical = logicalFormOf({ type, name, parameters }, settings.timeType);
  if (logical) return logical;
  if (CONNECT_PRIMITIVES.has(type)) return { type: CONNECT_PRIMITIVES.get(type)! };
  if (type === 'array') {
    const element = describe(schema.items, settings, [...path, 'items']);
    return { type: arrayType(element.type, element.nullable), element };
  }
  if (type === 'map') {
    const key = describe(schema.keys, settings, [...path, 'keys']);
    const element = describe(schema.values, settings, [...path, 'values']);
    const isPairs = (schema.keys as JsonObject).type !== 'string';
    return {
      type: { kind: 'map', key: key.type, value: element.type, containsNull: element.nullable },
      ...{ key, element, isPairs },
    };
  }
  if (type !== 'struct') return invalid(path, `has the unknown type ${jsonText(type ?? null)}`);
  if (!Array.isArray(schema.fields)) return invalid(path, 'is a struct with no "fields"');
  const members = schema.fields.map((field) => {
    if (!isObject(field) || typeof field.field !== 'string') return invalid(path, 'has a field with no name');
    return { name: field.field, node: describe(field, settings, [...path, field.field]) };
  });
  if (new Set(members.map((member) => member.name)).size < members.length)
    invalid(path, 'has two fields of one name');
  return { type: structTypeOf(members), members };
}

function invalid(path: readonly string[], problem: string): never {
  const subject = path.length > 0 ? quote(path.join('.')) : 'it';
  throw new UsageError('INVALID_SCHEMA', `this is not a Connect schema: ${subject} ${problem}`);
}
