// What schema_of_json and schema_of_variant share: merging the types of an array's elements, and naming the result.
import { getOrAdd } from '../../../base/collections';
import { abs, type Integer } from '../../../base/integer';
import * as types from '../../types';
import type { DecimalType, SqlType, StructField } from '../../types';
import { byName } from './writer';

/** The smallest decimal type for a value, or a double if there is none. */
export function decimalTypeFor(unscaled: Integer, scale: number): SqlType {
  return decimalOrDouble(Math.max(String(abs(unscaled)).length, scale), scale);
}

function decimalOrDouble(precision: number, scale: number): SqlType {
  return precision > types.MAX_PRECISION ? types.DOUBLE : types.decimalType(precision, scale);
}

export function sortedStruct(fields: StructField[]): SqlType {
  return { kind: 'struct', fields: fields.sort(byName) };
}

/** The type that holds all of `all`. It is `fallback` wherever they have nothing in common. */
export function mergeTypes(all: readonly SqlType[], fallback: SqlType): SqlType {
  const known = all.filter(({ kind }) => kind !== 'void');
  if (known.length <= 1) return known[0] ?? types.VOID;
  if (known.every((type) => type.kind === 'struct')) return mergeStructs(known, fallback);
  if (!known.every((type) => type.kind === 'array'))
    return known.reduce((a, b) => mergeScalars(a, b) ?? fallback);
  const elements = known.map(({ element }) => element);
  return types.arrayType(mergeTypes(elements, fallback), true);
}

function mergeStructs(structs: readonly types.StructType[], fallback: SqlType): SqlType {
  // Spark matches names in any letter case only between structs that are otherwise alike.
  const [first] = structs;
  const isLikeFirst = ({ fields }: types.StructType): boolean =>
    fields.length === first.fields.length &&
    fields.every(({ name }, i) => name.toLowerCase() === first.fields[i].name.toLowerCase());
  const areAlike = structs.every(isLikeFirst);
  const typesByName = new Map<string, SqlType[]>();
  for (const { fields } of structs)
    fields.forEach(({ name, type }, i) =>
      getOrAdd(typesByName, areAlike ? first.fields[i].name : name, () => []).push(type),
    );
  return sortedStruct(
    Array.from(typesByName, ([name, found]) => ({ name, type: mergeTypes(found, fallback), nullable: true })),
  );
}

function mergeScalars(a: SqlType, b: SqlType): SqlType | undefined {
  const has = (kind: types.TypeKind): boolean => a.kind === kind || b.kind === kind;
  if (types.isNested(a) || types.isNested(b)) return undefined;
  if (a.kind === b.kind && a.kind !== 'decimal') return a;
  if (types.isDatetime(a) && types.isDatetime(b))
    return has('timestamp') ? types.TIMESTAMP : types.TIMESTAMP_NTZ;
  if (!types.isNumeric(a) || !types.isNumeric(b)) return undefined;
  if (has('float') && has('bigint')) return types.FLOAT;
  if (has('float') || has('double')) return types.DOUBLE;
  const [x, y] = [a, b].map((type): DecimalType =>
    type.kind === 'decimal' ? type : types.decimalType(20, 0),
  );
  const scale = Math.max(x.scale, y.scale);
  return decimalOrDouble(Math.max(x.precision - x.scale, y.precision - y.scale) + scale, scale);
}

export function schemaText(type: SqlType, structWord: 'STRUCT' | 'OBJECT'): string {
  if (type.kind === 'array') return `ARRAY<${schemaText(type.element, structWord)}>`;
  if (type.kind !== 'struct') return types.typeName(type).toUpperCase();
  const fields = type.fields.map(
    ({ name, type }) => `${quotedIfNeeded(name)}: ${schemaText(type, structWord)}`,
  );
  return `${structWord}<${fields.join(', ')}>`;
}

function quotedIfNeeded(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) ? name : `\`${name.replaceAll('`', '``')}\``;
}
