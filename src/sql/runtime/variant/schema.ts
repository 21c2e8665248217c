import type { Integer } from '../../../base/integer';
import { VARIANT, type SqlType } from '../../types';
import { decimalTypeFor, schemaText, sortedStruct, TypeMerger } from '../json/inferred-types';
import { VariantArray, VariantObject, type Variant } from './variant';

export function variantSchema(root: Variant): string {
  const merger = new TypeMerger(VARIANT);
  const typeOf = (variant: Variant): SqlType => {
    if (variant instanceof VariantArray) return merger.arrayOf(variant.items.map(typeOf));
    if (variant instanceof VariantObject)
      return sortedStruct(
        Array.from(variant.members, ([name, item]) => ({ name, type: typeOf(item), nullable: true })),
      );
    const { type, value } = variant;
    return type.kind === 'decimal' ? decimalTypeFor(value as Integer, type.scale) : type;
  };
  return schemaText(typeOf(root), 'OBJECT');
}
