// Makes the next version of a subject. It starts as a copy of the latest, so that every name and number stays.
import { getOrAdd } from '../../../base/collections';
import { isNumeric } from '../../../sql/types';
import type { SuccessorOptions } from '../../format';
import { isDeclared, withValidNames } from '../names';
import { withSpellableGroups } from '../output/derived-schema';
import { newNumberFor, wireKindOf } from '../output/field-numbers';
import { copyFile, enumIn, fullNameOf, isReserved, messageIn, roleOf } from '../schema';
import type { Enum, Field, Message, NamedType, ProtoFile } from '../schema';
import { itemTypeOf, sqlTypeOf, structMessageOf } from '../sql-types';
import { holdsType, innermostField, nestAlike } from './compatibility';

/**
 * Registries differ in what they refuse. Apicurio lets no field change its type or its label, and both it and
 * Confluent's refuse to lose some fields. So with `addsOptionalColumns`, which is asked for after a refusal, fields stay
 * as they are, and one that has no column any more is only marked as deprecated.
 */
export function successorOf(own: ProtoFile, latest: ProtoFile, options: SuccessorOptions): ProtoFile {
  const next = copyFile(latest);
  const merger = new Merger(next.types, options);
  const main = merger.adopt(own.main) as Message;
  merger.retireUnfilled();
  return withSpellableGroups(withValidNames({ ...next, main, revision: undefined }));
}

class Merger {
  private readonly byName: Map<string, NamedType>;
  private readonly merged = new Map<Message, Set<Message>>();
  /** For each message that was merged into, the fields that have a column. */
  private readonly filled = new Map<Message, Set<Field>>();
  private readonly isCautious: boolean;

  constructor(
    types: readonly NamedType[],
    private readonly options: SuccessorOptions,
  ) {
    this.byName = new Map(types.map((type) => [`${type.kind} ${type.name}`, type]));
    this.isCautious = options.addsOptionalColumns;
  }

  /** The type that stands for `own` in the new version. */
  adopt(own: NamedType): NamedType {
    if (own.importPath) return own;
    if (own.kind === 'message' && (own.isMapEntry || roleOf(own)))
      return { ...own, fields: own.fields.map((field) => this.adopted(field)) };
    const key = `${own.kind} ${own.name}`;
    const type = getOrAdd(this.byName, key, () =>
      own.kind === 'enum' ? { ...own } : { ...own, fields: [], reserved: [] },
    );
    if (own.kind === 'enum') this.mergeEnum(own, type as Enum);
    else this.mergeMessage(own, type as Message);
    return type;
  }

  retireUnfilled(): void {
    const { isOlder, keepsColumn } = this.options;
    for (const [message, filled] of this.filled)
      for (const field of message.fields.filter((one) => !filled.has(one))) {
        const isKept = isOlder || field.isDeprecated || keepsColumn(field.name, field.label !== 'required');
        if (!isKept && !this.isCautious) this.retire(field, message);
        else if (!isKept || field.label === 'required')
          Object.assign(field, {
            isDeprecated: !isKept || field.isDeprecated,
            label: field.label === 'required' ? 'optional' : field.label,
          });
      }
  }

  private retire(field: Field, message: Message): void {
    message.fields = message.fields.filter((other) => other !== field);
    message.reserved = [...message.reserved, [field.number, field.number]];
  }

  private adopted(field: Field): Field {
    return { ...field, type: typeof field.type === 'string' ? field.type : this.adopt(field.type) };
  }

  private mergeEnum(own: Enum, target: Enum): void {
    const isNew = ({ name, number }: Enum['values'][number]): boolean =>
      !target.values.some((value) => value.name === name || value.number === number);
    const renamed = (value: Enum['values'][number]): Enum['values'][number] => {
      const isGone = !this.options.isOlder && !own.values.some(({ name }) => name === value.name);
      const heir = own.values.find(
        ({ name, number }) => number === value.number && !target.values.some((one) => one.name === name),
      );
      return isGone && heir ? heir : value;
    };
    target.values = [...new Set(target.values.map(renamed)), ...own.values.filter(isNew)];
  }

  private mergeMessage(own: Message, target: Message): void {
    const sources = getOrAdd(this.merged, target, () => new Set());
    if (sources.has(own)) return;
    sources.add(own);
    const filled = getOrAdd(this.filled, target, () => new Set());
    const isFresh = target.fields.length === 0;
    const unplaced = own.fields.filter((field) => {
      const old =
        target.fields.find(({ name }) => name === field.name) ?? this.renamedFrom(field, own, target);
      const updated = old && this.update(old, field);
      if (updated) filled.add(updated);
      else if (old) this.retire(old, target);
      return !updated;
    });
    // Those that can keep their numbers go first, so that no new number takes one of them.
    const keepsNumber = ({ number }: Field): boolean =>
      !target.fields.some((field) => field.number === number) &&
      (this.options.isOlder || !isReserved(target, number));
    for (const field of [...unplaced.filter(keepsNumber), ...unplaced.filter((one) => !keepsNumber(one))]) {
      const number = keepsNumber(field) ? field.number : newNumberFor(field, target);
      const label = field.label === 'required' && !isFresh ? 'optional' : field.label;
      const added = { ...field, number, label };
      target.fields = [...target.fields, added];
      filled.add(added);
      added.type = this.adopted(field).type;
    }
    if (!this.options.isOlder || isFresh) target.reserved = [...target.reserved, ...own.reserved];
  }

  /** The field that has this one's number and type, under a name that no column has any more. */
  private renamedFrom(field: Field, own: Message, target: Message): Field | undefined {
    const old = target.fields.find(({ number }) => number === field.number);
    const isRenamed =
      old &&
      wireKindOf({ ...old }) === wireKindOf(field) &&
      !own.fields.some(({ name }) => name === old.name) &&
      !this.filled.get(target)!.has(old);
    return isRenamed ? old : undefined;
  }

  /** Makes `old` hold the values of `own`, and returns it. Undefined if it cannot do so under its number. */
  private update(old: Field, own: Field): Field | undefined {
    const inner = innermostField(old);
    const ownInner = innermostField(own);
    const isAlike = nestAlike(sqlTypeOf(own), sqlTypeOf(copyOf(old)));
    if (!isAlike || !this.updateType(inner, ownInner, inner === old || isOwnWrapper(old))) return undefined;
    const { isOlder } = this.options;
    const losesNulls =
      own.label === 'optional' &&
      own.default === undefined &&
      (old.label !== 'optional' || old.default !== undefined);
    const mayBeUnset = old.label === 'required' && own.label !== 'required';
    return Object.assign(old, {
      ...(!isOlder && { name: own.name, isDeprecated: own.isDeprecated }),
      ...(old.label !== 'repeated' &&
        (losesNulls || mayBeUnset) &&
        !this.isCautious && { label: 'optional', default: undefined }),
      ...(!this.isCautious && own.oneof === undefined && { oneof: undefined }),
    });
  }

  private updateType(old: Field, own: Field, mayChange: boolean): boolean {
    const [oldType, ownType] = [old.type, own.type];
    if (typeof oldType !== 'string' && typeof ownType !== 'string' && isDeclared(oldType)) {
      const areStructs = structMessageOf(own) && structMessageOf(copyOf(old));
      if (areStructs) this.mergeMessage(messageIn(own)!, messageIn(old)!);
      if (enumIn(own) && enumIn(old)) this.mergeEnum(enumIn(own)!, enumIn(old)!);
      if (areStructs || (enumIn(own) && enumIn(old))) return true;
    }
    const from = itemTypeOf(own);
    const to = itemTypeOf(copyOf(old));
    const isSameType =
      typeof oldType === 'string' || typeof ownType === 'string'
        ? oldType === ownType
        : fullNameOf(oldType) === fullNameOf(ownType);
    // An unsigned field lacks the negative half of its SQL type, and an enum most strings.
    const isPartial =
      !isSameType && (typeof oldType === 'string' ? /^(uint|fixed)/.test(oldType) : oldType.kind === 'enum');
    if (from.kind === 'struct' ? isSameType : holdsType(to, from) && !isPartial) return true;
    if (this.isCautious && isNumeric(from) && isNumeric(to)) return true;
    if (!mayChange || wireKindOf({ ...old, label: own.label, isGroup: own.isGroup }) !== wireKindOf(own))
      return false;
    Object.assign(old, {
      type: this.adopted(own).type,
      meta: own.meta,
      checksUtf8: own.checksUtf8,
      default: undefined,
    });
    return true;
  }
}

/** SQL types are remembered for each field, and this one may yet change. */
function copyOf(field: Field): Field {
  return { ...field };
}

/** Whether the field's values lie in a message that this file defines, and so may change. */
function isOwnWrapper(field: Field): boolean {
  return messageIn(field)?.importPath === undefined;
}
