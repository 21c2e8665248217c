// From a JSON Schema to the description that the JSON reader and writer go by.
import { arrayType, STRING, VARIANT, type StructField } from '../../sql/types';
import type { SqlSettings } from '../../sql/typing/settings';
import { defaultValue } from '../json/declared/defaults';
import type { JsonMember, JsonNode } from '../json/description';
import { allowsAnything } from './alternatives';
import { defaultOf, isClosed, itemsOf, mapValuesOf, propertiesOf, type Property } from './properties';
import { formOf } from './scalars';
import { shapeOf, type Shape } from './shape';
import type { Subschema } from './subschema';

export type Settings = Pick<SqlSettings, 'timeType' | 'zone'>;
type Contents = Omit<JsonNode, 'nullable'>;

/** Marks the schema of a member that only other versions have, and that has no default there. */
export const IS_MISSING = Symbol('missing');

/** Tells this format's nodes from those of the other JSON formats. */
export class PropertySource {
  constructor(readonly property: Property) {}
}

export function shapeOfNode({ source }: JsonNode): Shape | undefined {
  return source instanceof PropertySource ? shapeOf(source.property.schema) : undefined;
}

/** An object that says nothing of its members is a map within a value. As a whole value it is a row of any columns. */
export function isFreeForm(shape: Shape): boolean {
  const values = mapValuesOf(shape);
  return values !== undefined && allowsAnything(shapeOf(values));
}

export function describe(root: Subschema, settings: Settings): JsonNode {
  const structs = new Map<Shape, Contents>();
  const nodes: [JsonNode, Subschema][] = [];

  /** `enclosing` are the arrays and maps since the last struct. */
  function nodeOf(property: Property, enclosing: readonly Shape[], given?: Contents): JsonNode {
    const { schema, isRequired } = property;
    const shape = shapeOf(schema);
    const contents = given ?? formOf(shape, settings.timeType) ?? containerOf(shape, enclosing);
    const needsNull = !isRequired && !hasUsableDefault(schema, contents);
    const node = {
      ...contents,
      nullable: shape.allowsNull || needsNull,
      isRequired,
      omitsNull: needsNull && !shape.allowsNull,
      isMissing: IS_MISSING in schema,
      source: new PropertySource(property),
    };
    nodes.push([node, schema]);
    return node;
  }

  /** That of a struct cannot be tried yet, since a recursive one may still lack members. */
  function hasUsableDefault(schema: Subschema, contents: Contents): boolean {
    const json = defaultOf(schema);
    return (
      !holdsStruct(contents) &&
      defaultValue(json, { ...contents, nullable: false }, settings.zone) !== undefined
    );
  }

  function containerOf(shape: Shape, enclosing: readonly Shape[]): Contents {
    // Only a struct can contain itself in SQL.
    if (enclosing.includes(shape)) return { type: VARIANT };
    const schema = shape.kind === 'array' ? itemsOf(shape) : mapValuesOf(shape);
    if (!schema) return structOf(shape);
    const element = nodeOf({ schema, isRequired: true }, [...enclosing, shape]);
    if (shape.kind === 'array') return { type: arrayType(element.type, element.nullable), element };
    const key = { type: STRING, nullable: false };
    return {
      type: { kind: 'map', key: STRING, value: element.type, containsNull: element.nullable },
      key,
      element,
    };
  }

  function structOf(shape: Shape): Contents {
    if (structs.has(shape)) return structs.get(shape)!;
    const fields: StructField[] = [];
    const members: JsonMember[] = [];
    structs.set(shape, { type: { kind: 'struct', fields }, members, isOpen: !isClosed(shape) });
    for (const [name, property] of propertiesOf(shape)) {
      const node = nodeOf(property, []);
      members.push({ name, node });
      fields.push({ name, type: node.type, nullable: node.nullable });
    }
    return structs.get(shape)!;
  }

  const shape = shapeOf(root);
  const isRow = shape.kind === 'object' && (isFreeForm(shape) || !mapValuesOf(shape)) && !formOf(shape);
  const described = nodeOf({ schema: root, isRequired: true }, [], isRow ? structOf(shape) : undefined);
  for (const [node, schema] of nodes)
    Object.assign(node, { default: defaultValue(defaultOf(schema), node, settings.zone) });
  // An object whose `type` is only implied does not make the whole value optional.
  return isRow && !('type' in shape.keywords) ? { ...described, nullable: false } : described;
}

function holdsStruct({ members, element }: Contents): boolean {
  return members !== undefined || (element !== undefined && holdsStruct(element));
}
