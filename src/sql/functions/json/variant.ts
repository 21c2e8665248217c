import { SqlError } from '../../errors';
import { fitsVariant, toVariant } from '../../runtime/variant/casts';
import { parseVariant, tryParseVariant } from '../../runtime/variant/from-json';
import { parsePath, variantAt, type Step } from '../../runtime/variant/paths';
import { variantSchema } from '../../runtime/variant/schema';
import { VARIANT_NULL, type Variant } from '../../runtime/variant/variant';
import { callHelper, type Expr } from '../../tree';
import { BOOLEAN, isNested, STRING, typeName, VARIANT, type Value } from '../../types';
import { cast, tryCast } from '../../typing/cast';
import { ANY, exactly } from '../../typing/parameters';
import {
  cachedParser,
  constantValue,
  type Examples,
  type FunctionDefinition,
  type FunctionFamily,
} from '../definition';
import { schemaArgument } from '../text-formats/schema-argument';
import { variantEdits } from './variant-edits';

const TEXT = exactly(STRING);
const ANY_VARIANT = exactly(VARIANT);

function getter(name: string, convert: typeof tryCast, doc: string, examples: Examples): FunctionDefinition {
  return {
    name,
    takes: { variant: ANY_VARIANT, path: TEXT, 'type?': ANY },
    returns: 'the type, or variant',
    nulls: 'Null for a null argument, where the path finds nothing, and for a JSON null that is cast.',
    doc,
    examples,
    build([variant, path, type], settings) {
      const stepsOf = cachedParser(path, (text) => parsePath(text, 'INVALID_VARIANT_GET_PATH'));
      const find = (root: Variant, text: string): Value => variantAt(root, stepsOf(text));
      const found = callHelper(VARIANT, find, [variant, path], { returnsNull: true });
      return type ? convert(found, schemaArgument(type), settings) : found;
    },
  };
}

function followSteps([variant, ...steps]: readonly Expr[]): Expr {
  if (variant.type.kind !== 'variant') {
    const problem = `a colon reaches into a VARIANT, but this is ${typeName(variant.type)}`;
    throw new SqlError(
      'COLUMN_IS_NOT_VARIANT_TYPE',
      `${problem}; for JSON in a string, write parse_json(text):name`,
    );
  }
  const path = steps.map((step) => constantValue(step, 'a step') as Step);
  return callHelper(VARIANT, (root: Variant) => variantAt(root, path), [variant], { returnsNull: true });
}

function toVariantObject([value]: readonly Expr[]): Expr {
  const { type } = value;
  if (isNested(type) && fitsVariant(type, true))
    return callHelper(VARIANT, (nested: Value) => toVariant(nested, type), [value]);
  const wanted = 'a struct, an array or a map, with strings for keys, and no intervals or untyped NULLs';
  throw new SqlError('DATATYPE_MISMATCH', `to_variant_object takes ${wanted}, but this is ${typeName(type)}`);
}

export const family: FunctionFamily = {
  title: 'VARIANT',
  functions: [
    {
      name: 'parse_json',
      takes: { json: TEXT },
      returns: VARIANT,
      doc:
        'Reads strict JSON as a variant. Bad text, or a name that comes twice in an object, is an error. A number of up ' +
        'to 38 digits with no exponent stays exact. A variant can be cast to any type but an interval.',
      examples: { [`parse_json('{"qty": 2, "price": 1.50}')`]: '{"price":1.5,"qty":2}' },
      run: parseVariant,
    },
    {
      name: 'try_parse_json',
      takes: { json: TEXT },
      returns: VARIANT,
      nullWhen: 'the text is not valid',
      doc: '`parse_json`, or null.',
      examples: { "try_parse_json('[1, 2')": null },
      run: tryParseVariant,
    },
    {
      name: ':',
      syntax: 'variant:name.name[index]',
      takes: { variant: ANY, '...steps': ANY },
      returns: 'variant',
      nulls: 'Null for null, and where the path finds nothing.',
      doc: "A part of a variant. Names must match in letter case, and may also be written `['name']`.",
      examples: { [`parse_json('{"items": [{"qty": 2}]}'):items[0].qty::INT`]: '2' },
      build: followSteps,
    },
    getter(
      'variant_get',
      cast,
      "What `path` finds, cast to the type that a constant string names. A path is `$` and then steps: `.name`, `['name']` or `[0]`.",
      { [`variant_get(parse_json('{"qty": "2"}'), '$.qty', 'int')`]: '2' },
    ),
    getter('try_variant_get', tryCast, '`variant_get`, with null for each part that cannot be cast.', {
      [`try_variant_get(parse_json('[2, "n/a"]'), '$', 'array<int>')`]: '[2, null]',
    }),
    {
      name: 'is_variant_null',
      takes: { variant: ANY_VARIANT },
      returns: 'boolean',
      nulls: 'Never null.',
      doc: 'Whether the variant is a JSON null. It is false for a SQL null.',
      examples: { [`is_variant_null(parse_json('{"due": null}'):due)`]: 'true' },
      build: (args) =>
        callHelper(BOOLEAN, (variant: Value) => variant === VARIANT_NULL, args, { acceptsNulls: true }),
    },
    {
      name: 'is_valid_variant',
      takes: { variant: ANY_VARIANT },
      returns: BOOLEAN,
      doc: 'True for any variant. Only one that Spark reads in its binary form can be malformed.',
      examples: { "is_valid_variant(parse_json('[]'))": 'true' },
      run: () => true,
    },
    {
      name: 'schema_of_variant',
      takes: { variant: ANY_VARIANT },
      returns: STRING,
      doc: 'The type of what the variant holds.',
      examples: { [`schema_of_variant(parse_json('{"at": [1, "x"]}'))`]: 'OBJECT<at: ARRAY<VARIANT>>' },
      run: variantSchema,
    },
    {
      name: 'to_variant_object',
      takes: { value: ANY },
      returns: 'variant',
      doc: 'A struct, a map or an array as a variant. A cast does the same for scalars and arrays of them.',
      examples: { "to_variant_object(named_struct('qty', 2, 'id', 7))": '{"id":7,"qty":2}' },
      build: toVariantObject,
    },
    ...variantEdits,
  ],
};
