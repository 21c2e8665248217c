// Reading and rebuilding structs. The row is a struct too.
import { didYouMean, nearest } from '../../base/suggest';
import { SqlError } from '../errors';
import {
  callHelper,
  caseOf,
  constant,
  input,
  isNull,
  isNullConstant,
  named,
  or,
  structOf,
  type NamedExpr,
  type Expr,
  type ExprOf,
  type UndeclaredMembers,
} from '../tree';
import { arrayType, typeName, type SqlType, type StructField, type Value } from '../types';
import { alternativesOf, asChoice, commonOrigin, mapResults, moving, originOfStruct } from './choices';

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

const NO_FIELDS_HINTS: Partial<Record<SqlType['kind'], string>> = {
  array: '; to change its elements, use transform(…, i -> struct(…))',
  variant: '; read one with a colon, as in v:name, or declare a STRUCT in columns to change one',
};

export function fieldsOf(struct: Expr, path: string): readonly StructField[] {
  if (struct.type.kind === 'struct') return struct.type.fields;
  const hint = NO_FIELDS_HINTS[struct.type.kind] ?? '';
  throw new SqlError(
    'INVALID_EXTRACT_BASE_FIELD_TYPE',
    `${path} is ${typeName(struct.type)}, which has no fields${hint}`,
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
  const choice = asChoice(struct);
  if (choice) {
    // Choosing among the fields leaves the rest of each struct undecoded, and lets the field's bytes be copied.
    const fieldOf = (result: Expr): Expr =>
      isNullConstant(result) ? constant(type, null) : fieldAt(result, position).expr;
    const origin = commonOrigin(alternativesOf(choice).map((result) => fieldAt(result, position).origin));
    return { name, expr: mapResults(choice, fieldOf, struct.nullable || nullable), origin };
  }
  const field = callHelper(type, (values: Value[]) => values[position], [struct], { returnsNull: nullable });
  return { name, expr: moving(field, { sources: [struct], field: position }) };
}

function nullIfParentIs(parent: ExprOf<'struct'>, nullIf: Expr, value: Expr): Expr {
  if (value.kind === 'struct')
    return structOf(
      value.fields,
      value.nullIf ? or(nullIf, value.nullIf) : nullIf,
      value.origin,
      value.undeclared,
    );
  // A field of the input is already null under a null parent.
  if (value.kind === 'input' && testsInputsOnly(nullIf) && parent.origin?.fields()?.includes(value.source))
    return input(value.source, true);
  return caseOf([{ when: nullIf, then: constant(value.type, null) }], value);
}

function testsInputsOnly(nullIf: Expr): boolean {
  if (nullIf.kind === 'logic') return testsInputsOnly(nullIf.left) && testsInputsOnly(nullIf.right);
  return nullIf.kind === 'is-null' && nullIf.value.kind === 'input';
}

/** `.name` on a struct, on each struct of an array, or as the key of a map. */
export function extractField(base: Expr, name: string): NamedExpr {
  const { type } = base;
  if (type.kind === 'void') return { name, expr: base };
  if (type.kind === 'map' && type.key.kind === 'string') {
    const lookUp = (map: Map<Value, Value>): Value => map.get(name) ?? null;
    const value = callHelper(type.value, lookUp, [base], { returnsNull: true });
    return { name, expr: moving(value, { sources: [base] }) };
  }
  if (type.kind === 'array' && type.element.kind === 'struct') {
    const position = positionOfField(type.element.fields, name);
    const field = type.element.fields[position];
    const pluck = (items: (Value[] | null)[]): Value => items.map((item) => item && item[position]);
    const values = callHelper(arrayType(field.type, field.nullable || type.containsNull), pluck, [base]);
    return { name, expr: moving(values, { sources: [base], field: position }) };
  }
  return fieldAt(base, positionOfField(fieldsOf(base, `the value before .${showName(name)}`), name));
}

/**
 * Rewrites a struct value as a node with one expression for each field, so that fields can be changed. The
 * field expressions are valid only where the struct is not null.
 */
export function expandStruct(struct: Expr): ExprOf<'struct'> {
  if (struct.kind === 'struct') return struct;
  const shared = named('', struct);
  const fields = fieldsOf(struct, 'this').map(({ nullable }, position) => {
    const field = fieldAt(shared, position);
    return { ...field, expr: { ...field.expr, nullable } };
  });
  return structOf(
    fields,
    struct.nullable ? isNull(shared) : undefined,
    originOfStruct(struct),
    undeclaredMembersOf(struct),
  );
}

export function undeclaredMembersOf(struct: Expr): UndeclaredMembers | undefined {
  if (struct.kind === 'struct') return struct.undeclared;
  const isOpen = (expr: Expr): boolean =>
    expr.kind === 'input'
      ? expr.source.isOpen === true
      : expr.kind === 'struct' && expr.undeclared !== undefined;
  const hasAny = asChoice(struct) ? alternativesOf(struct).some(isOpen) : isOpen(struct);
  return hasAny ? { sources: [struct], hidden: [], leading: [] } : undefined;
}

export function withFields(struct: ExprOf<'struct'>, fields: readonly NamedExpr[]): ExprOf<'struct'> {
  const { nullIf, origin, undeclared } = struct;
  if (!undeclared) return structOf(fields, nullIf, origin);
  const kept = new Set(fields.map(({ name }) => name));
  const gone = struct.fields.map(({ name }) => name).filter((name) => !kept.has(name));
  return structOf(fields, nullIf, origin, { ...undeclared, hidden: [...undeclared.hidden, ...gone] });
}

/** A field without a name is named after its position, as in `col2`. */
export function numberedStruct(fields: readonly NamedExpr[]): Expr {
  return structOf(fields.map((field, i) => ({ ...field, name: field.name || `col${i + 1}` })));
}
