// Reading and rebuilding structs. The row is a struct too.
import { didYouMean, nearest } from '../../base/suggest';
import { SqlError } from '../errors';
import {
  callHelper,
  caseOf,
  constant,
  input,
  isNull,
  named,
  or,
  structOf,
  type NamedExpr,
  type Expr,
  type ExprOf,
} from '../tree';
import { arrayType, typeName, type StructField, type Value } from '../types';

export function showName(name: string): string {
  return /^\w+$/.test(name) ? name : `\`${JSON.stringify(name).slice(1, -1)}\``;
}

export function showPath(path: readonly string[]): string {
  return path.map(showName).join('.');
}

const indexes = new WeakMap<readonly StructField[], Map<string, number[]>>();

/** The positions of the fields that a name matches, without regard to case. */
export function positionsOf(fields: readonly StructField[], name: string): number[] {
  let index = indexes.get(fields);
  if (!index) {
    indexes.set(fields, (index = new Map()));
    for (const [position, field] of fields.entries()) {
      const key = field.name.toLowerCase();
      index.set(key, [...(index.get(key) ?? []), position]);
    }
  }
  return index.get(name.toLowerCase()) ?? [];
}

export function fieldsOf(struct: Expr, path: string): readonly StructField[] {
  if (struct.type.kind === 'struct') return struct.type.fields;
  throw new SqlError(
    'INVALID_EXTRACT_BASE_FIELD_TYPE',
    `${path} is ${typeName(struct.type)}, which has no fields`,
  );
}

export function positionOfField(fields: readonly StructField[], name: string): number {
  const positions = positionsOf(fields, name);
  if (positions.length === 1) return positions[0];
  if (positions.length > 1) {
    const matches = positions.map((position) => showName(fields[position].name)).join(' and ');
    throw new SqlError('AMBIGUOUS_REFERENCE_TO_FIELDS', `${showName(name)} matches the fields ${matches}`);
  }
  const match = nearest(
    name,
    fields.map((field) => field.name),
  );
  throw new SqlError(
    'FIELD_NOT_FOUND',
    `there is no field ${showName(name)}.${didYouMean(match && showName(match))}`,
    undefined,
    name,
  );
}

/** One field, which is null wherever the struct is. */
export function fieldAt(struct: Expr, position: number): NamedExpr {
  if (struct.kind === 'struct') {
    const field = struct.fields[position];
    return struct.nullIf ? { ...field, expr: nullIfParentIs(struct, struct.nullIf, field.expr) } : field;
  }
  const source = struct.kind === 'input' ? struct.source.fields()?.[position] : undefined;
  if (source)
    return { name: source.name, expr: input(source, struct.nullable || source.nullable), origin: source };
  const { name, type, nullable } = fieldsOf(struct, 'this')[position];
  return {
    name,
    expr: callHelper(type, (values: Value[]) => values[position], [struct], { returnsNull: nullable }),
  };
}

function nullIfParentIs(parent: ExprOf<'struct'>, nullIf: Expr, value: Expr): Expr {
  if (value.kind === 'struct')
    return structOf(value.fields, value.nullIf ? or(nullIf, value.nullIf) : nullIf, value.origin);
  // A field of the input is already null under a null parent.
  if (value.kind === 'input' && parent.origin?.fields()?.includes(value.source))
    return input(value.source, true);
  return caseOf([{ when: nullIf, then: constant(value.type, null) }], value);
}

/** `.name` on a struct, on each struct of an array, or as the key of a map. */
export function extractField(base: Expr, name: string): NamedExpr {
  const { type } = base;
  if (type.kind === 'void') return { name, expr: base };
  if (type.kind === 'map' && type.key.kind === 'string') {
    const lookUp = (map: Map<Value, Value>): Value => map.get(name) ?? null;
    return { name, expr: callHelper(type.value, lookUp, [base], { returnsNull: true }) };
  }
  if (type.kind === 'array' && type.element.kind === 'struct') {
    const position = positionOfField(type.element.fields, name);
    const field = type.element.fields[position];
    const pluck = (items: (Value[] | null)[]): Value => items.map((item) => item && item[position]);
    return {
      name,
      expr: callHelper(arrayType(field.type, field.nullable || type.containsNull), pluck, [base]),
    };
  }
  return fieldAt(base, positionOfField(fieldsOf(base, `the value before .${showName(name)}`), name));
}

/**
 * Rewrites a struct value as a node with one expression for each field, so that fields can be changed. The
 * field expressions are valid only where the struct is not null.
 */
export function expandStruct(struct: Expr): ExprOf<'struct'> {
  if (struct.kind === 'struct') return struct;
  const shared = named('a struct', struct);
  const fields = fieldsOf(struct, 'this').map(({ nullable }, position) => {
    const field = fieldAt(shared, position);
    return { ...field, expr: { ...field.expr, nullable } };
  });
  return structOf(
    fields,
    struct.nullable ? isNull(shared) : undefined,
    struct.kind === 'input' ? struct.source : undefined,
  );
}

export function withFields(struct: ExprOf<'struct'>, fields: readonly NamedExpr[]): ExprOf<'struct'> {
  return structOf(fields, struct.nullIf, struct.origin);
}

/** A field without a name is named after its position, as in `col2`. */
export function numberedStruct(fields: readonly NamedExpr[]): Expr {
  return structOf(fields.map((field, i) => ({ ...field, name: field.name || `col${i + 1}` })));
}
