// The members of an object's schema.
import { isObject, without, type Json } from '../../base/json';
import { shapeOf, type Shape } from './shape';
import { asSubschema, UNDECLARED_KEY, type Subschema } from './subschema';

/** A schema in its place. One that is not a member's counts as required. */
export interface Property {
  readonly schema: Subschema;
  readonly isRequired: boolean;
  /** It stands under `tidemill.properties`, so validators and registries do not see it. */
  readonly isUndeclared?: boolean;
}

/** The keywords that say which undeclared members an object may have. */
export const CONTENT_MODEL = ['additionalProperties', 'patternProperties', 'unevaluatedProperties'];
const INDEX_KEY = 'connect.index';
const known = new WeakMap<Shape, Map<string, Property>>();

/** In the order of their `connect.index`, if all have one. */
export function propertiesOf(shape: Shape): ReadonlyMap<string, Property> {
  if (!known.has(shape)) known.set(shape, listProperties(shape));
  return known.get(shape)!;
}

function listProperties({ keywords }: Shape): Map<string, Property> {
  const required = new Set(keywords.required as Json[] | undefined);
  const entries = ['properties', UNDECLARED_KEY].flatMap((keyword) =>
    Object.entries(asSubschema(keywords[keyword])).map(([name, schema]): [string, Property] => [
      name,
      {
        schema: asSubschema(schema),
        isRequired: required.has(name),
        isUndeclared: keyword === UNDECLARED_KEY,
      },
    ]),
  );
  const indexOf = ([, { schema }]: [string, Property]): number => Number(schema[INDEX_KEY]);
  if (entries.every((entry) => indexOf(entry) >= 0)) entries.sort((a, b) => indexOf(a) - indexOf(b));
  return new Map(entries);
}

/** An object's keywords, with these members in place of its own. */
export function withProperties(keywords: Subschema, members: ReadonlyMap<string, Property>): Subschema {
  // Confluent's converter loses a field unless each has an index of its own.
  const isIndexed = [...members.values()].some(({ schema }) => INDEX_KEY in schema);
  const all = [...members].map(([name, property], i) => ({
    ...property,
    name,
    schema: isIndexed ? { ...property.schema, [INDEX_KEY]: i } : property.schema,
  }));
  const byName = (some: typeof all): Subschema =>
    Object.fromEntries(some.map(({ name, schema }) => [name, schema]));
  const declared = all.filter(({ isUndeclared }) => !isUndeclared);
  const required = declared.filter(({ isRequired }) => isRequired).map(({ name }) => name);
  return {
    ...without(keywords, 'required', UNDECLARED_KEY),
    properties: byName(declared),
    ...(required.length > 0 && { required }),
    // Without this, an object that has no members would be taken for a map.
    ...((declared.length < all.length || all.length === 0) && {
      [UNDECLARED_KEY]: byName(all.filter(({ isUndeclared }) => isUndeclared)),
    }),
  };
}

/** The schema of members that no name or pattern covers, or false if there may be none. */
export function additionalOf({ keywords }: Shape): Subschema | false {
  const additional = keywords.additionalProperties ?? keywords.unevaluatedProperties;
  return additional !== false && asSubschema(additional);
}

export function hasPatterns({ keywords }: Shape): boolean {
  return Object.keys(asSubschema(keywords.patternProperties)).length > 0;
}

export function isClosed(shape: Shape): boolean {
  return additionalOf(shape) === false && !hasPatterns(shape);
}

/** The schema of the values, for an object that is a map. */
export function mapValuesOf(shape: Shape): Subschema | undefined {
  if (shape.kind !== 'object' || UNDECLARED_KEY in shape.keywords || propertiesOf(shape).size > 0)
    return undefined;
  const additional = additionalOf(shape);
  if (!hasPatterns(shape)) return additional || undefined;
  const patterns = Object.values(asSubschema(shape.keywords.patternProperties));
  return asSubschema(!additional && patterns.length === 1 ? patterns[0] : true);
}

/** The schema of the elements. Those of a tuple have no single one. */
export function itemsOf({ keywords }: Shape): Subschema {
  return asSubschema(isObject(keywords.items) && !keywords.prefixItems ? keywords.items : true);
}

/** What a missing member stands for. A default of null says nothing more than none does. */
export function defaultOf(schema: Subschema): Json | undefined {
  return shapeOf(schema).keywords.default ?? undefined;
}
