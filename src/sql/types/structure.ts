// Compares types, and looks inside nested ones.
import { arrayType, hasOrder, isNested, type NestedType, type SqlType, type StructField } from './kinds';
import { typeName } from './names';

/** Nullability inside nested types is not compared. */
export function sameType(a: SqlType, b: SqlType): boolean {
  return typesMatch(a, b, 'names', []);
}

/** Whether the types are the same apart from the names of their fields. */
export function sameShape(a: SqlType, b: SqlType): boolean {
  return typesMatch(a, b, 'shape', []);
}

/** Whether the types are the same, and `type` allows a null wherever `other` does. */
export function acceptsType(type: SqlType, other: SqlType): boolean {
  return typesMatch(type, other, 'names and nulls', []);
}

/** As `acceptsType`, but a time of any precision fits any other, as a timestamp fits a field of any unit. */
export function storesType(type: SqlType, other: SqlType): boolean {
  return typesMatch(type, other, 'storage', []);
}

/** `visited` holds the pairs of structs met so far, which ends the walk of a recursive type. */
function typesMatch(
  a: SqlType,
  b: SqlType,
  compared: 'shape' | 'names' | 'names and nulls' | 'storage',
  visited: [SqlType, SqlType][],
): boolean {
  if (a === b) return true;
  if (a.kind === 'time' && compared === 'storage') return b.kind === 'time';
  if (!isNested(a)) return a.kind === b.kind && typeName(a) === typeName(b);
  const inner = (x: SqlType, xHasNull: boolean, y: SqlType, yHasNull: boolean): boolean =>
    (compared === 'shape' || compared === 'names' || xHasNull || !yHasNull) &&
    typesMatch(x, y, compared, visited);
  switch (a.kind) {
    case 'array':
      return b.kind === 'array' && inner(a.element, a.containsNull, b.element, b.containsNull);
    case 'map':
      if (b.kind !== 'map') return false;
      return inner(a.key, false, b.key, false) && inner(a.value, a.containsNull, b.value, b.containsNull);
    case 'struct':
      if (b.kind !== 'struct' || a.fields.length !== b.fields.length) return false;
      if (visited.some(([x, y]) => x === a && y === b)) return true;
      visited.push([a, b]);
      return a.fields.every(({ name, type, nullable }, i) => {
        const other = b.fields[i];
        return (
          (compared === 'shape' || name === other.name) && inner(type, nullable, other.type, other.nullable)
        );
      });
  }
}

/** Whether `type`, or a type inside it at any depth, passes `test`. */
export function containsType(
  type: SqlType,
  test: (type: SqlType) => boolean,
  seen = new Set<SqlType>(),
): boolean {
  if (test(type)) return true;
  if (!isNested(type) || seen.has(type)) return false;
  seen.add(type);
  return childTypes(type).some((child) => containsType(child, test, seen));
}

export function holdsVariant(type: SqlType): boolean {
  return containsType(type, ({ kind }) => kind === 'variant');
}

/** The same type, with nulls allowed in all its elements and fields. */
export function withNullsAllowed(type: SqlType, known = new Map<SqlType, SqlType>()): SqlType {
  if (!isNested(type) || known.has(type)) return known.get(type) ?? type;
  if (type.kind === 'array') return arrayType(withNullsAllowed(type.element, known), true);
  if (type.kind === 'map') return { ...type, value: withNullsAllowed(type.value, known), containsNull: true };
  const fields: StructField[] = [];
  known.set(type, { kind: 'struct', fields });
  for (const { name, type: inner } of type.fields)
    fields.push({ name, type: withNullsAllowed(inner, known), nullable: true });
  return known.get(type)!;
}

function childTypes(type: NestedType): SqlType[] {
  switch (type.kind) {
    case 'array':
      return [type.element];
    case 'map':
      return [type.key, type.value];
    case 'struct':
      return type.fields.map((field) => field.type);
  }
}

export function isOrderable(type: SqlType): boolean {
  return !containsType(type, (inner) => !hasOrder(inner));
}
