import type { Integer } from '../../../base/integer';
import { arrayType, VARIANT, type SqlType } from '../../types';
import { decimalTypeFor, mergeTypes, schemaText, sortedStruct } from '../json/inferred-types';
import { VariantArray, VariantObject, type Variant } from './variant';

export function variantSchema(variant: Variant): string {
  return schemaText(typeOf(variant), 'OBJECT');
}

function typeOf(variant: Variant): SqlType {
  if (variant instanceof VariantArray) return arrayType(mergeTypes(variant.items.map(typeOf), VARIANT), true);
  if (variant instanceof VariantObject)
    return sortedStruct(
      Array.from(variant.members, ([name, item]) => ({ name, type: typeOf(item), nullable: true })),
    );
  const { type, value } = variant;
  return type.kind === 'decimal' ? decimalTypeFor(value as Integer, type.scale) : type;
}
