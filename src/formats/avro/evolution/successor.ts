// The next version of an output subject: one that holds what the steps make, and keeps what readers of the
// subject's latest version rely on.
import { without, type JsonObject } from '../../../base/json';
import type { SuccessorOptions } from '../../format';
import { withValidNames } from '../output/valid-names';
import { aliasesOf, answersTo, propertiesOf, REVISION_KEY, TypePairs, withAliases } from '../same-schema';
import { branchesOf, nonNullTypeOf, unionOf, valueBranchesOf } from '../schema';
import type { AvroField, AvroRecord, AvroType } from '../schema';
import { canRead, isPromotion } from './compatibility';
import { hasDefault, isValidDefault, optional } from './defaults';
import { isSameTypeName, Resolution } from './resolution';
import { hasSameBytes, isScalar, losslessConverter, promoter } from './scalars';

/** `computed` names the columns of `own` that do not simply pass through. */
export function successorOf(
  own: AvroType,
  latest: AvroType,
  computed: ReadonlySet<string>,
  options: SuccessorOptions,
): AvroType {
  return withValidNames(new Successor(computed, options).follow(own, latest, false, true));
}

class Successor {
  private readonly records = new TypePairs<AvroRecord>();
  private readonly members = new Resolution({ kind: 'promoting' });

  constructor(
    private readonly computed: ReadonlySet<string>,
    private readonly options: SuccessorOptions,
  ) {}

  /** Any type is taken as a union of its branches, and each branch follows its partner in the latest version. */
  follow(own: AvroType, latest: AvroType, isComputed: boolean, isTop = false): AvroType {
    if (isComputed && this.members.becomesMembers(own, latest)) return latest;
    const partners = partnersOf(own, latest, { isComputed, isTop, isOlder: this.options.isOlder });
    const followed = new Map(
      [...partners].map(([branch, partner]) => [partner, this.followBranch(branch, partner, isComputed)]),
    );
    const isRetyped =
      valueBranchesOf(own).length > 0 && !valueBranchesOf(own).some((branch) => partners.has(branch));
    if (isRetyped && (isTop || !this.options.isOlder)) return own;

    const inLatestOrder = branchesOf(latest).map((branch) => followed.get(branch) ?? branch);
    const added = branchesOf(own).filter((branch) => !partners.has(branch));
    if (added.length === 0) return latest.kind === 'union' ? unionOf(inLatestOrder) : inLatestOrder[0];
    if (this.options.isOlder) return unionOf([...inLatestOrder, ...added]);
    return unionOf([
      ...branchesOf(own).map((branch) => followed.get(partners.get(branch)!) ?? branch),
      ...branchesOf(latest).filter((branch) => !followed.has(branch)),
    ]);
  }

  private followBranch(own: AvroType, latest: AvroType, isComputed: boolean): AvroType {
    if (isScalar(own) || isScalar(latest)) return this.followScalar(own, latest, isComputed);
    if ('item' in own && 'item' in latest)
      return { ...(isComputed ? latest : own), item: this.follow(own.item, latest.item, isComputed) };
    return (
      this.records.get(own, latest) ?? this.followRecord(own as AvroRecord, latest as AvroRecord, isComputed)
    );
  }

  private followScalar(own: AvroType, latest: AvroType, isComputed: boolean): AvroType {
    const { isOlder } = this.options;
    if (!isScalar(own) || !isScalar(latest)) return own;
    if (hasSameBytes(own, latest) && hasSameBytes(latest, own) && !isOlder && answersTo(own, latest)) {
      // Only the properties differ. Those of a computed column are as they were, unless some had to go.
      const losesNone = Object.keys(propertiesOf(latest)).every((key) => key in own.json);
      return isComputed && losesNone ? latest : own;
    }
    if (losslessConverter(own, latest, isComputed)) return latest;
    if (
      own.kind === 'enum' &&
      latest.kind === 'enum' &&
      !latest.symbols.every((one) => own.symbols.includes(one))
    ) {
      const symbols = [...new Set([...latest.symbols, ...own.symbols])];
      return { ...latest, symbols, json: { ...latest.json, symbols } };
    }
    return isOlder && !canRead(own, latest) && promoter(own, latest) ? latest : own;
  }

  private followRecord(own: AvroRecord, latest: AvroRecord, isComputed: boolean): AvroRecord {
    const { isOlder, addsOptionalColumns, keepsColumn } = this.options;
    const fields: AvroField[] = [];
    const record = this.records.set(own, latest, { ...this.headOf(own, latest), fields });
    const ownNames = new Set(own.fields.map(({ name }) => name));
    const byName = new Map(latest.fields.map((field) => [field.name, field]));
    const unclaimed = new Set(latest.fields.filter(({ name }) => !ownNames.has(name)));

    for (const field of own.fields) {
      const partner = byName.get(field.name) ?? renamedPartner(field, [...unclaimed]);
      if (partner) unclaimed.delete(partner);
      if (partner)
        fields.push(this.followField(field, partner, isComputed || this.computed.has(field.name), ownNames));
      else fields.push(addsOptionalColumns && field.json.default === undefined ? optional(field) : field);
    }
    const taken = new Set(fields.map(({ name }) => name.toLowerCase()));
    for (const field of unclaimed) {
      // Many readers cannot tell two names apart that differ only in case.
      const isKept =
        isOlder || (keepsColumn(field.name, hasDefault(field)) && !taken.has(field.name.toLowerCase()));
      if (isKept) fields.push(hasDefault(field) ? field : optional(field));
    }
    return record;
  }

  /** The record's name and properties. Readers know a record by its name, so that changes only when it was meant to. */
  private headOf(own: AvroRecord, latest: AvroRecord): Omit<AvroRecord, 'fields'> {
    const keepsLatestName = !own.isNamedByUser && (!answersTo(own, latest) || own.inputName === latest.name);
    const { name, json } = keepsLatestName ? latest : own;
    const formerNames = own.isNamedByUser
      ? [...aliasesOf(latest), ...(answersTo(own, latest) ? [] : [latest.name])]
      : [];
    return { kind: 'record', name, json: withAliases(without(json, REVISION_KEY), formerNames) };
  }

  private followField(
    own: AvroField,
    latest: AvroField,
    isComputed: boolean,
    takenNames: ReadonlySet<string>,
  ): AvroField {
    const type = this.follow(own.type, latest.type, isComputed);
    const value = nonNullTypeOf(type);
    const keepsEncoding = !isScalar(value) || hasSameBytes(nonNullTypeOf(own.type), value);
    const { isOlder } = this.options;
    const name = isOlder && aliasesOf(latest).includes(own.name) ? latest.name : own.name;
    const json =
      isOlder || isComputed || !keepsEncoding
        ? withDefault(latest.json, undefined, type)
        : withDefault(own.json, latest, type);
    // Readers of the latest version find older records' values by these names.
    const aliases = [...aliasesOf(own), ...aliasesOf(latest), latest.name].filter(
      (alias) => alias !== name && (alias === own.name || !takenNames.has(alias)),
    );
    return { name, type, json: withAliases(without(json, 'aliases'), aliases) };
  }
}

/** Pairs each branch of `own` with the branch of `latest` that it is a version of, if there is one. */
function partnersOf(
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
function renamedPartner(field: AvroField, others: readonly AvroField[]): AvroField | undefined {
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

/** Keeps the field's default if it suits `type`, or else takes that of `fallback` if that does. */
function withDefault(json: JsonObject, fallback: AvroField | undefined, type: AvroType): JsonObject {
  const given = [json.default, fallback?.json.default].filter((value) => value !== undefined);
  const valid = [...given, ...(given.length > 0 ? [null] : [])].find((value) => isValidDefault(type, value));
  return valid === undefined ? without(json, 'default') : { ...json, default: valid };
}
