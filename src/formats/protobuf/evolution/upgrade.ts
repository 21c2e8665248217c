// Gives a schema the fields that only its other versions have. The bytes need no change: a field that is absent has its
// default, and one that a producer sent after all is then read, or dropped, by its number.
import type { AddedColumn } from '../../format';
import { withValidNames } from '../names';
import { newNumberFor, wireKindOf } from '../output/field-numbers';
import {
  copyFile,
  copyTypes,
  fullNameOf,
  typesIn,
  type Field,
  type Message,
  type NamedType,
  type ProtoFile,
} from '../schema';
import { counterpartIn, eachMessagePair } from './compatibility';

export class SchemaUpgrade {
  /** The versions that have supplied a field. */
  readonly used = new Set<ProtoFile>();
  private readonly upgraded: ProtoFile;

  /** `versions` come newest first. */
  constructor(
    own: ProtoFile,
    private readonly versions: readonly ProtoFile[],
  ) {
    this.upgraded = copyFile(own);
  }

  /** Adds `name` wherever another version has it. Returns undefined if that changed nothing. */
  add(name: string): AddedColumn | undefined {
    const hasName = (field: Field): boolean => field.name.toLowerCase() === name.toLowerCase();
    let added: AddedColumn | undefined;
    for (const version of this.versions) {
      const counterpart = counterpartIn(version, this.upgraded.main);
      if (!counterpart) continue;
      eachMessagePair(this.upgraded.main, counterpart, (own, other) => {
        const field = other.fields.find(hasName);
        if (!field || own.importPath || own.fields.some(hasName)) return;
        this.used.add(version);
        added = this.addField(own, field, other);
      });
    }
    return added;
  }

  file(): ProtoFile {
    return withValidNames(this.upgraded);
  }

  private addField(own: Message, field: Field, other: Message): AddedColumn {
    const holder = own.fields.find(({ number }) => number === field.number);
    if (
      holder &&
      wireKindOf(holder) === wireKindOf(field) &&
      !other.fields.some(({ name }) => name === holder.name)
    ) {
      const alias = holder.name;
      holder.name = field.name;
      return { alias };
    }
    const isMissing = field.label === 'required' && field.default === undefined;
    const added: Field = {
      ...field,
      number: holder ? newNumberFor(field, own) : field.number,
      type: typeof field.type === 'string' ? field.type : this.adopt(field.type),
      label: field.label === 'required' ? 'optional' : field.label,
      isMissing,
    };
    // The field goes where the other version has it, so that both can give the same output schema.
    const later = new Set(other.fields.slice(other.fields.indexOf(field)).map(({ name }) => name));
    const position = own.fields.findIndex(({ name }) => later.has(name));
    own.fields = own.fields.toSpliced(position < 0 ? own.fields.length : position, 0, added);
    return isMissing ? 'missing' : 'default';
  }

  /** A copy of another version's type, in which a type that this version has too is this version's. */
  private adopt(type: NamedType): NamedType {
    const own = [...typesIn([...this.upgraded.types, this.upgraded.main])];
    const shared = [...typesIn([type])].flatMap((other): [NamedType, NamedType][] => {
      const same = own.find(
        (one) => one.kind === other.kind && one.name !== '' && fullNameOf(one) === fullNameOf(other),
      );
      return same ? [[other, same]] : [];
    });
    return copyTypes([type], new Map(shared)).get(type)!;
  }
}
