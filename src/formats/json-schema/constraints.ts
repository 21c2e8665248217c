// The keywords that restrict a value beyond its type.
import type { Json } from '../../base/json';
import { isSame, type Subschema } from './subschema';

const UPPER_BOUNDS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties'];
const LOWER_BOUNDS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'];

export const CONSTRAINTS = [
  ...UPPER_BOUNDS,
  ...LOWER_BOUNDS,
  ...['enum', 'const', 'multipleOf', 'pattern', 'format', 'contentMediaType', 'contentSchema'],
  ...['uniqueItems', 'contains', 'minContains', 'maxContains'],
  ...['prefixItems', 'additionalItems', 'unevaluatedItems'],
  ...['propertyNames', 'dependencies', 'dependentRequired', 'dependentSchemas'],
  ...['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else'],
];

const ASSERTIONS = new Set([
  ...CONSTRAINTS,
  ...['type', 'items', 'properties', 'required'],
  ...['additionalProperties', 'patternProperties', 'unevaluatedProperties'],
]);

export function isAssertion(keyword: string): boolean {
  return ASSERTIONS.has(keyword);
}

/** The constraints of `strict` that a value of `loose` may break. */
export function addedConstraints(loose: Subschema, strict: Subschema): string[] {
  return CONSTRAINTS.filter((keyword) => keyword in strict && !implies(loose, keyword, strict[keyword]!));
}

/** The values that the schema lists, if it does. */
export function listedValues(schema: Subschema): Json[] | undefined {
  return 'const' in schema ? [schema.const!] : (schema.enum as Json[] | undefined);
}

function implies(schema: Subschema, keyword: string, wanted: Json): boolean {
  const given = schema[keyword];
  if (isSame(given, wanted) || (keyword === 'uniqueItems' && wanted === false)) return true;
  if (keyword === 'enum' || keyword === 'const') {
    const allowed = listedValues({ [keyword]: wanted })!;
    const isAllowed = (value: Json): boolean => value === null || allowed.some((one) => isSame(one, value));
    return listedValues(schema)?.every(isAllowed) ?? false;
  }
  if (UPPER_BOUNDS.includes(keyword)) return Number(given) < Number(wanted);
  if (LOWER_BOUNDS.includes(keyword)) return Number(given) > Number(wanted);
  return keyword === 'multipleOf' && Number(given) % Number(wanted) === 0;
}
