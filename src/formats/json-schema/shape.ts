// What a schema says of its values once references are followed, `allOf` is merged, and null is taken out of choices.
import { isObject, LongNumber, without, type Json, type JsonObject } from '../../base/json';
import { isAssertion, listedValues } from './constraints';
import { invalidSchema } from './references';
import { asSubschema, isSame, NULL, Pairs, subschemasIn, UNCHECKED_KEY, UNDECLARED_KEY } from './subschema';
import type { Subschema } from './subschema';

/** `any` is for values of no single type. */
export type Kind = 'null' | 'boolean' | 'integer' | 'number' | 'string' | 'array' | 'object' | 'any';

export interface Shape {
  readonly kind: Kind;
  readonly allowsNull: boolean;
  /** All that applies to a value that is not null. */
  readonly keywords: Subschema;
  /** Where null is one branch of a choice: its keyword, and the annotations beside that. */
  readonly choice?: { readonly keyword: string; readonly annotations: JsonObject };
  /** It was merged from several schemas, which a registry compares one by one. */
  readonly isMerged?: boolean;
}

const shapes = new WeakMap<Subschema, Shape | 'pending'>();
const intersections = new Pairs<Subschema>();

export function shapeOf(schema: Subschema): Shape {
  const known = shapes.get(schema);
  if (known === 'pending') invalidSchema('a reference leads back to itself, with no object or array between');
  if (known) return known;
  shapes.set(schema, 'pending');
  const shape = flatten(schema);
  shapes.set(schema, shape);
  return shape;
}

/** A schema with these keywords, which allows null if `like` does, and in the same way. */
export function schemaLike(like: Shape, keywords: Subschema): Subschema {
  if (!like.allowsNull || !Object.keys(keywords).some(isAssertion)) return keywords;
  if (like.choice) {
    const outside = Object.keys(like.choice.annotations).filter((key) => key in keywords);
    const annotations = Object.fromEntries(outside.map((key) => [key, keywords[key]]));
    const branch = without(keywords, ...outside);
    if (Array.isArray(branch.enum)) branch.enum = branch.enum.filter((value) => value !== null);
    return { ...annotations, [like.choice.keyword]: [NULL, branch] };
  }
  const values = listedValues(keywords);
  return {
    ...without(keywords, 'const'),
    ...(keywords.type !== undefined && { type: [keywords.type, 'null'].flat() }),
    ...(values && { enum: [...new Set([...values, null])] }),
  };
}

/** Allows null in the form that Confluent's converter writes. */
export function orNull(schema: Subschema): Subschema {
  if (shapeOf(schema).allowsNull) return schema;
  // A validator sees no restriction in such a schema, so null would match both branches.
  if (UNCHECKED_KEY in schema)
    return { ...schema, [UNCHECKED_KEY]: subschemasIn(schema[UNCHECKED_KEY]).map(orNull) };
  return { oneOf: [NULL, without(schema, 'connect.index')] };
}

function flatten(schema: Subschema): Shape {
  const keyword = ['oneOf', 'anyOf'].find((one) => one in schema);
  const branches = keyword ? subschemasIn(schema[keyword]).map(shapeOf) : [];
  const values = branches.filter(({ kind }) => kind !== 'null');
  const isPlainChoice = keyword !== undefined && values.length === 1;
  const own = without(schema, '$ref', 'allOf', UNCHECKED_KEY, ...(isPlainChoice ? [keyword] : []));
  const parts = [schema.$ref, ...subschemasIn(schema.allOf), ...subschemasIn(schema[UNCHECKED_KEY])]
    .filter(isObject)
    .map(shapeOf);
  const allowsNull = branches.some((branch) => branch.allowsNull);
  const first = shapeOfOwn(own);
  if (isPlainChoice) {
    const annotations = without(own, ...Object.keys(own).filter(isAssertion));
    const choice = branches.length > 1 ? { keyword, annotations } : values[0].choice;
    parts.push({ ...values[0], allowsNull, choice });
  } else if (keyword)
    parts.push({ kind: commonKind(values.map(({ kind }) => kind)), allowsNull, keywords: {} });
  return parts.reduce(intersect, first);
}

function shapeOfOwn(schema: Subschema): Shape {
  const values = listedValues(schema);
  const declared = schema.type === undefined ? undefined : ([schema.type].flat() as Kind[]);
  const kinds = (declared ?? values?.map(kindOfValue) ?? [impliedKind(schema)]).filter(
    (kind) => kind !== 'null',
  );
  const allowsNull = (declared?.includes('null') ?? true) && (values?.includes(null) ?? true);
  const kind = commonKind(kinds);
  const isSingle = declared && kind !== 'any';
  return { kind, allowsNull, keywords: isSingle ? { ...schema, type: kind } : schema };
}

/** Authors often leave out a type that the other keywords make plain. */
function impliedKind(schema: Subschema): Kind {
  if ('properties' in schema) return 'object';
  return 'items' in schema ? 'array' : 'any';
}

function kindOfValue(value: Json): Kind {
  if (value === null) return 'null';
  if (typeof value === 'number' || value instanceof LongNumber)
    return /^-?\d+$/.test(String(value)) ? 'integer' : 'number';
  return typeof value === 'object' ? 'any' : (typeof value as Kind);
}

function isNumber(kind: Kind): boolean {
  return kind === 'integer' || kind === 'number';
}

function commonKind(kinds: readonly Kind[]): Kind {
  if (kinds.length === 0) return 'null';
  if (kinds.length === 1) return kinds[0];
  if (kinds.includes('object') || kinds.includes('array')) return 'any';
  if (kinds.every((kind) => kind === kinds[0])) return kinds[0];
  return kinds.every(isNumber) ? 'number' : 'any';
}

function intersect(outer: Shape, inner: Shape): Shape {
  const isNarrower = outer.kind === 'any' || (outer.kind === 'number' && inner.kind === 'integer');
  const kind = isNarrower ? inner.kind : outer.kind;
  const keywords = { ...inner.keywords, ...outer.keywords };
  for (const [keyword, value] of Object.entries(inner.keywords))
    if (keyword in outer.keywords) keywords[keyword] = merged(keyword, outer.keywords[keyword]!, value!);
  if ('type' in keywords && kind !== 'any') keywords.type = kind;
  const asserts = (shape: Shape): boolean => Object.keys(shape.keywords).some(isAssertion);
  return {
    kind,
    allowsNull: outer.allowsNull && inner.allowsNull,
    keywords,
    choice: inner.choice ?? outer.choice,
    isMerged: outer.isMerged || inner.isMerged || (asserts(outer) && asserts(inner)),
  };
}

/** Of two constraints of one kind only the outer is kept, which allows more values and never fewer. */
function merged(keyword: string, outer: Json, inner: Json): Json {
  if (keyword === 'required') return [...new Set([outer, inner].flat())];
  if (keyword === 'title' && /^(org\.apache\.kafka|io\.debezium)\./.test(String(inner))) return inner;
  if (!isObject(outer) || !isObject(inner)) return outer;
  if (keyword === 'items') return both(outer, inner);
  if (keyword !== 'properties' && keyword !== UNDECLARED_KEY) return outer;
  const properties = new Map(Object.entries(outer));
  for (const [name, schema] of Object.entries(inner))
    properties.set(name, properties.has(name) ? both(asSubschema(outer[name]), asSubschema(schema)) : schema);
  return Object.fromEntries(properties);
}

/** The same pair gives the same object, so that merging recursive schemas comes to an end. */
function both(a: Subschema, b: Subschema): Subschema {
  if (isSame(a, b)) return a;
  return intersections.get(a, b) ?? intersections.set(a, b, { allOf: [a, b] });
}
