// Finds the parts of a subject's latest version that those of a new schema continue.
import { aliasesOf } from '../same-schema';
import { branchesOf, valueBranchesOf, type AvroField, type AvroType } from '../schema';
import { isPromotion } from './compatibility';
import { isSameTypeName } from './resolution';
import { isScalar, losslessConverter, promoter } from './scalars';

/** Pairs each branch of `own` with the branch of `latest` that it is a version of, if there is one. */
export function partnersOf(
  own: AvroType,
  latest: AvroType,
  { isComputed, isTop, isOlder }: Record<'isComputed' | 'isTop' | 'isOlder', boolean>,
): Map<AvroType, AvroType> {
  const isOnlyPair = valueBranchesOf(own).length === 1 && valueBranchesOf(latest).length === 1;
  const tests: ((a: AvroType, b: AvroType) => unknown)[] = [
    (a, b) => a.kind === b.kind && ('name' in a && 'name' in b ? a.name === b.name : true),
    (a, b) => a.kind === b.kind && isSameTypeName(a, b),
    (a, b) => a.kind === b.kind && isOnlyPair && (!isTop || (a.kind === 'record' && a.isNamedByUser)),
    (a, b) => isScalar(a) && isScalar(b) && losslessConverter(a, b, isComputed),
    (a, b) => isPromotion(b, a) || (isPromotion(a, b) && (!isOlder || promoter(a, b))),
  ];
  const partners = new Map<AvroType, AvroType>();
  const free = new Set(branchesOf(latest));
  for (const isPartner of tests)
    for (const branch of branchesOf(own).filter((one) => !partners.has(one))) {
      const partner = [...free].find((other) => isPartner(branch, other));
      if (partner && free.delete(partner)) partners.set(branch, partner);
    }
  return partners;
}

/** The field that this one was before the input or a step renamed it, or that it has since been renamed to. */
export function renamedPartner(field: AvroField, others: readonly AvroField[]): AvroField | undefined {
  const names = [field.name, field.inputName, ...aliasesOf(field)];
  const alike = others.filter(({ type }) =>
    valueBranchesOf(type).some((a) => valueBranchesOf(field.type).some((b) => isRelated(a, b))),
  );
  return (
    alike.find(({ name }) => names.includes(name)) ??
    alike.find((other) => aliasesOf(other).some((alias) => names.includes(alias)))
  );
}

function isRelated(a: AvroType, b: AvroType): boolean {
  return a.kind === b.kind || isPromotion(a, b) || isPromotion(b, a);
}
