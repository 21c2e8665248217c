// Makes the JSON Schemas of an output's columns.
import { without } from '../../../base/json';
import { isIntegral, typeName, type NestedType, type SqlType } from '../../../sql/types';
import { decimalParameters } from '../../json/declared/connect-forms';
import type { Field, SchemaBuilder } from '../../json/declared/derivation';
import type { JsonNode } from '../../json/description';
import { CONNECT_DECIMAL } from '../../logical-types/connect';
import { CONSTRAINTS, isAssertion } from '../constraints';
import { PropertySource } from '../describe';
import { matches } from '../evolution/compatibility';
import { CONTENT_MODEL, defaultOf, propertiesOf, withProperties, type Property } from '../properties';
import { boundsOf, labelOf, SPARK_TYPE_KEY } from '../scalars';
import { orNull, schemaLike, shapeOf, type Shape } from '../shape';
import { asSubschema, isSame, REVISION_KEY, UNDECLARED_KEY, type Subschema } from '../subschema';

type Scalar = Exclude<SqlType, NestedType>;

/** What may no longer be true once a value has been changed. */
const PROMISES = [...CONSTRAINTS, 'default', 'examples', 'example', REVISION_KEY];

const PLAIN_TYPES: Partial<Record<Scalar['kind'], Subschema>> = {
  void: { type: 'null' },
  boolean: { type: 'boolean' },
  float: { type: 'number', 'connect.type': 'float32' },
  double: { type: 'number' },
  string: { type: 'string' },
  binary: { type: 'string', contentEncoding: 'base64', 'connect.type': 'bytes' },
  date: { type: 'string', format: 'date' },
  timestamp: { type: 'string', format: 'date-time' },
  variant: {},
};

const IN_MILLIS: Partial<Record<Scalar['kind'], Subschema>> = {
  timestamp: { type: 'integer', title: 'org.apache.kafka.connect.data.Timestamp', 'connect.type': 'int64' },
  timestamp_ntz: { type: 'integer', title: 'io.debezium.time.Timestamp', 'connect.type': 'int64' },
  time: { type: 'integer', title: 'org.apache.kafka.connect.data.Time', 'connect.type': 'int32' },
};

export class PropertyBuilder implements SchemaBuilder<Property> {
  constructor(private readonly timestamps: 'micros' | 'millis' = 'micros') {}

  sourceOf({ source }: JsonNode): Property | undefined {
    return source instanceof PropertySource ? source.property : undefined;
  }

  scalar(type: Scalar, original: JsonNode | undefined): Property {
    const property = original && this.sourceOf(original);
    if (!property) return { schema: this.newScalar(type), isRequired: true };
    const shape = shapeOf(property.schema);
    const { format } = shape.keywords;
    if (type.kind === 'variant')
      return {
        ...property,
        schema: without(shape.keywords, ...PROMISES, ...Object.keys(shape.keywords).filter(isAssertion)),
      };
    // A title that SQL knows nothing of, such as that of Debezium's enums, is a promise too.
    const unknownLabel =
      labelOf(shape) && !original.codec ? ['title', 'connect.version', 'connect.parameters'] : [];
    const meaning = { type: shape.kind, ...((format === 'date' || format === 'date-time') && { format }) };
    const bounds = 'connect.type' in shape.keywords ? {} : boundsOf(type);
    return changed(property, { ...meaning, ...bounds }, unknownLabel);
  }

  array(element: Property, original?: Property): Property {
    return changed(original, { type: 'array', items: element.schema });
  }

  map(_key: Property, value: Property, original?: Property): Property {
    const contents = {
      type: 'object',
      additionalProperties: value.schema,
      ...(!original && { 'connect.type': 'map' }),
    };
    return changed(original, contents, CONTENT_MODEL);
  }

  struct(
    fields: readonly Field<Property>[],
    original?: Property,
    undeclaredFrom: readonly Property[] = [],
  ): Property {
    const members = new Map(fields.map(({ name, schema }) => [name, { ...schema, isUndeclared: false }]));
    const isOwnModel = undeclaredFrom.length > 0 && undeclaredFrom.every((one) => one === original);
    const keepsModel = isOwnModel && !breaksPatterns(shapeOf(original!.schema), members);
    const contents = withProperties({ type: 'object' }, members);
    if (undeclaredFrom.length === 0) contents.additionalProperties = false;
    const stale = ['required', UNDECLARED_KEY, ...(keepsModel ? [] : CONTENT_MODEL)];
    return changed(original, contents, stale);
  }

  withNull(property: Property): Property {
    const { schema, isRequired } = property;
    const shape = shapeOf(schema);
    const hasDefault = defaultOf(schema) !== undefined;
    // A member that may be left out has a way to be null already.
    if (!isRequired && !hasDefault) return property;
    if (shape.allowsNull)
      return shape.kind === 'any' && !hasDefault ? { schema, isRequired: false } : property;
    return { schema: orNull(hasDefault ? without(shape.keywords, 'default') : schema), isRequired: false };
  }

  areAlike(a: Property, b: Property): boolean {
    return (
      a.isRequired === b.isRequired &&
      isSame(without(a.schema, 'connect.index'), without(b.schema, 'connect.index'))
    );
  }

  asRoot({ schema }: Property, name: string | undefined): Property {
    const keywords = without(shapeOf(schema).keywords, 'connect.index', 'default');
    return {
      schema: { ...(name !== undefined && { title: name }), ...without(keywords, 'title') },
      isRequired: true,
    };
  }

  nameOf({ schema }: Property): string | undefined {
    return nameOf(schema);
  }

  private newScalar(type: Scalar): Subschema {
    if (type.kind === 'decimal')
      return {
        type: 'number',
        title: CONNECT_DECIMAL,
        'connect.type': 'bytes',
        'connect.parameters': decimalParameters(type),
      };
    if (isIntegral(type)) return { type: 'integer', ...boundsOf(type) };
    const known = (this.timestamps === 'millis' ? IN_MILLIS[type.kind] : undefined) ?? PLAIN_TYPES[type.kind];
    return known ?? { type: 'string', [SPARK_TYPE_KEY]: typeName(type) };
  }
}

export function nameOf(schema: Subschema): string | undefined {
  const { kind, keywords } = shapeOf(schema);
  return kind === 'object' && typeof keywords.title === 'string' ? keywords.title : undefined;
}

/** Keeps the original's annotations and its way of being null. */
function changed(
  original: Property | undefined,
  contents: Subschema,
  stale: readonly string[] = [],
): Property {
  if (!original) return { schema: contents, isRequired: true };
  const shape = shapeOf(original.schema);
  const keywords = { ...without(shape.keywords, ...PROMISES, ...stale), ...contents };
  return { schema: schemaLike(shape, keywords), isRequired: original.isRequired };
}

/** A pattern applies to declared members too, so it cannot stay if it matches one that is new or changed. */
function breaksPatterns(object: Shape, members: ReadonlyMap<string, Property>): boolean {
  const patterns = Object.keys(asSubschema(object.keywords.patternProperties));
  const originals = propertiesOf(object);
  return [...members].some(
    ([name, { schema }]) =>
      originals.get(name)?.schema !== schema && patterns.some((pattern) => matches(pattern, name)),
  );
}
