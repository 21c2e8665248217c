// What schema_of_json and schema_of_variant share: merging the types of an array's elements, and naming the result.
import { getOrAdd } from '../../../base/collections';
import { failData } from '../../../base/errors';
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

/** Deeply nested arrays can make the same fields merge again and again. */
const MAX_MERGED_FIELDS = 2 ** 20;

/** Finds the type that holds several others. One serves a whole value, and limits the work on it. */
export class TypeMerger {
  private mergedFields = 0;

  /** `fallback` stands wherever the types have nothing in common. */
  constructor(private readonly fallback: SqlType) {}

  arrayOf(elements: readonly SqlType[]): SqlType {
    return types.arrayType(this.merge(elements), true);
  }

  private merge(all: readonly SqlType[]): SqlType {
    const known = all.filter(({ kind }) => kind !== 'void');
    if (known.length <= 1) return known[0] ?? types.VOID;
    if (known.every((type) => type.kind === 'struct')) return this.mergeStructs(known);
    if (known.every((type) => type.kind === 'array'))
      return this.arrayOf(known.map(({ element }) => element));
    return known.reduce((a, b) => mergeScalars(a, b) ?? this.fallback);
  }

  private mergeStructs(structs: readonly types.StructType[]): SqlType {
    const typesByName = new Map<string, SqlType[]>();
    for (const { fields } of structs) {
      this.mergedFields += fields.length;
      if (this.mergedFields > MAX_MERGED_FIELDS)
        failData('VALUE_TOO_LARGE', `the schema would merge more than ${MAX_MERGED_FIELDS} fields`);
      const names = namesInAnyCase(fields, typesByName) ?? fields.map(({ name }) => name);
      fields.forEach(({ type }, i) => getOrAdd(typesByName, names[i], () => []).push(type));
    }
    return sortedStruct(
      Array.from(typesByName, ([name, all]) => ({ name, type: this.merge(all), nullable: true })),
    );
  }
}

/** The names so far, if `fields` are otherwise alike. Only then does Spark match names in any letter case. */
function namesInAnyCase(
  fields: readonly StructField[],
  earlier: Map<string, SqlType[]>,
): string[] | undefined {
  if (fields.length !== earlier.size) return undefined;
  const names = [...earlier.keys()].sort();
  const isAlike = fields.every(({ name, type }, i) => {
    const other = earlier.get(names[i])!.at(-1)!;
    const kinds = [type.kind, other.kind];
    const widens = kinds.includes('void') || (kinds.includes('bigint') && kinds.includes('double'));
    return name.toLowerCase() === names[i].toLowerCase() && (widens || type.kind === other.kind);
  });
  return isAlike ? names : undefined;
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
