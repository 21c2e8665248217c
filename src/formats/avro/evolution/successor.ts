// The next version of an output subject: one that holds what the steps make, and keeps what readers of the
// subject's latest version rely on.
import { getOrAdd } from '../../../base/collections';
import { UsageError } from '../../../base/errors';
import { without } from '../../../base/json';
import type { SuccessorOptions } from '../../format';
import { canonicalForm } from '../fingerprint';
import { logicalTypeOf } from '../logical-types';
import { DerivedRecords } from '../output/derived-records';
import { withValidNames } from '../output/valid-names';
import {
  aliasesOf,
  answersTo,
  propertiesOf,
  REVISION_KEY,
  sameSchema,
  TypePairs,
  withAliases,
} from '../same-schema';
import { admitsNull, branchesOf, nonNullTypeOf, typesIn, unionOf, valueBranchesOf } from '../schema';
import type { AvroField, AvroRecord, AvroType } from '../schema';
import { sqlTypeOf } from '../sql-types';
import { canRead } from './compatibility';
import { hasDefault, optional, withDefault } from './defaults';
import { partnersOf, renamedPartner } from './partners';
import { Resolution } from './resolution';
import { hasSameBytes, isScalar, losslessConverter, promoter } from './scalars';

/** `computed` names the columns of `own` that do not simply pass through. */
export function successorOf(
  own: AvroType,
  latest: AvroType,
  computed: ReadonlySet<string>,
  options: SuccessorOptions,
): AvroType {
  const first = new Successor(computed, options, false);
  const next = first.follow(own, latest, false, true);
  return withValidNames(
    first.foundPlainTypes ? new Successor(computed, options, true).follow(own, latest, false, true) : next,
  );
}

class Successor {
  /** Whether the subject gives values that are only moved a plain type or name, as release 0.1.0 did. */
  foundPlainTypes = false;
  private readonly records = new TypePairs<AvroRecord>();
  private readonly firstUses = new Map<AvroRecord, { record: AvroRecord; fields: AvroField[] }>();
  private readonly members = new Resolution({ kind: 'promoting' });

  /** With `addsPlainTypes`, new columns get plain types too, so that a copy of that release can still write to the subject. */
  constructor(
    private readonly computed: ReadonlySet<string>,
    private readonly options: SuccessorOptions,
    private readonly addsPlainTypes: boolean,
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
    if (isComputed && !sameSchema(own, latest) && sameSchema(plainTypeOf(own), latest))
      this.foundPlainTypes = true;
    if (hasSameBytes(own, latest) && hasSameBytes(latest, own) && !isOlder && answersTo(own, latest)) {
      // Only the properties differ. Those of a computed column are as they were, unless some had to go.
      const losesNone =
        logicalTypeOf(latest) || Object.keys(propertiesOf(latest)).every((key) => key in own.json);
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
    return (isOlder || this.options.promotesNumbers) && !canRead(own, latest) && promoter(own, latest)
      ? latest
      : own;
  }

  private followRecord(own: AvroRecord, latest: AvroRecord, isComputed: boolean): AvroRecord {
    const { isOlder, keepsColumn } = this.options;
    const fields: AvroField[] = [];
    const record = this.records.set(own, latest, { ...this.headOf(own, latest), fields });
    const ownNames = new Set(own.fields.map(({ name }) => name));
    const byName = new Map(latest.fields.map((field) => [field.name, field]));
    const unclaimed = new Set(latest.fields.filter(({ name }) => !ownNames.has(name)));

    for (const field of own.fields) {
      const partner = byName.get(field.name) ?? renamedPartner(field, [...unclaimed]);
      const isFieldComputed = isComputed || this.computed.has(field.name);
      if (partner) unclaimed.delete(partner);
      fields.push(
        partner
          ? this.followField(field, partner, isFieldComputed, ownNames)
          : this.newField(field, isFieldComputed),
      );
    }
    const taken = new Set(fields.map(({ name }) => name.toLowerCase()));
    for (const field of unclaimed) {
      // Many readers cannot tell two names apart that differ only in case.
      const isKept =
        isOlder || (keepsColumn(field.name, hasDefault(field)) && !taken.has(field.name.toLowerCase()));
      if (isKept) fields.push(hasDefault(field) ? field : optional(field));
    }
    return this.records.set(own, latest, this.shared(record, fields, latest));
  }

  /**
   * Where steps only take an annotation off one use of a record, as off `after` but not `before`, both lose it.
   * The other way is a second record with another name, which some readers would refuse.
   */
  private shared(record: AvroRecord, fields: AvroField[], latest: AvroRecord): AvroRecord {
    const first = getOrAdd(this.firstUses, latest, () => ({ record, fields }));
    const layoutOf = ({ name, type }: AvroField): string =>
      name + canonicalForm(type, (one) => logicalTypeOf(one)?.name ?? null);
    if (first.record === record || first.fields.map(layoutOf).join() !== fields.map(layoutOf).join())
      return record;
    const annotationsOf = ({ type }: AvroField): number =>
      [...typesIn(type)].flatMap((one) => Object.keys(propertiesOf(one))).length;
    for (const [i, field] of fields.entries())
      if (annotationsOf(field) < annotationsOf(first.fields[i])) first.fields[i] = field;
    return record.name === latest.name
      ? Object.assign(first.record, { name: record.name, json: record.json })
      : first.record;
  }

  private newField(own: AvroField, isComputed: boolean): AvroField {
    const plain: AvroField | undefined =
      this.addsPlainTypes && isComputed
        ? { name: own.name, type: plainTypeOf(own.type, own.name), json: {} }
        : undefined;
    const field = plain && admitsNull(own.type) ? optional(plain) : (plain ?? own);
    return this.options.addsOptionalColumns && field.json.default === undefined ? optional(field) : field;
  }

  /** The record's name and properties. Readers know a record by its name, so that changes only when it was meant to. */
  private headOf(own: AvroRecord, latest: AvroRecord): Omit<AvroRecord, 'fields'> {
    const keepsLatestName = !own.isNamedByUser && (!answersTo(own, latest) || own.inputName === latest.name);
    if (keepsLatestName) this.foundPlainTypes = true;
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

/** The type of a computed column with these values, or the type itself where there is none. */
function plainTypeOf(type: AvroType, column = ''): AvroType {
  try {
    return new DerivedRecords().typeFor(sqlTypeOf(type), [column]);
  } catch (error) {
    if (error instanceof UsageError) return type;
    throw error;
  }
}
