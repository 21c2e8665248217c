// Gives records a field that only other versions of their schema have, by writing its default into their bytes.
import type { ByteReader } from '../../../base/byte-reader';
import type { ByteWriter } from '../../../base/byte-writer';
import { js, lines, Program, type Code } from '../../../base/code';
import { getOrAdd } from '../../../base/collections';
import { without } from '../../../base/json';
import type { AddedColumn } from '../../format';
import { checkAtEnd } from '../checks';
import { Decoders } from '../decoders';
import { aliasesOf, withAliases } from '../same-schema';
import { branchesOf, childTypesOf, typesIn } from '../schema';
import type { AvroField, AvroRecord, AvroType } from '../schema';
import { fillerOf, hasDefault, optional } from './defaults';
import { isSameTypeName } from './resolution';

export class SchemaUpgrade {
  /** The new field list of each record in the writer's schema that has gained fields. */
  private readonly fields = new Map<AvroRecord, AvroField[]>();
  private readonly defaults = new Map<AvroField, Buffer>();
  /** For each record in the writer's schema, that record in each other version, newest first. */
  private readonly counterparts = new Map<AvroRecord, Map<AvroRecord, AvroType>>();
  /** The versions that have supplied a field. */
  readonly used = new Set<AvroType>();

  constructor(
    private readonly writer: AvroType,
    versions: readonly AvroType[],
  ) {
    for (const version of versions) this.matchRecords(writer, version, version);
  }

  /** Adds `name` wherever another version has it. Returns undefined if that changed nothing. */
  add(name: string): AddedColumn | undefined {
    const hasName = (field: AvroField): boolean => field.name.toLowerCase() === name.toLowerCase();
    let added: AddedColumn | undefined;
    for (const [record, counterparts] of this.counterparts) {
      const fields = this.fields.get(record) ?? record.fields;
      const other = [...counterparts.keys()].find((counterpart) => counterpart.fields.some(hasName));
      if (!other || fields.some(hasName)) continue;
      const field = other.fields.find(hasName)!;
      this.used.add(counterparts.get(other)!);

      const names = this.namesOf(field.name, record);
      const renamed = fields.find(
        (own) => names.has(own.name) && !other.fields.some((one) => one.name === own.name),
      );
      const json = renamed && withAliases(without(renamed.json, 'aliases'), aliasesOf(field));
      this.fields.set(
        record,
        json
          ? fields.map((own) => (own === renamed ? { ...own, name: field.name, json } : own))
          : this.withField(fields, other, field),
      );
      added = renamed ? { alias: renamed.name } : hasDefault(field) ? 'default' : 'missing';
    }
    return added;
  }

  /** All the names that a field has had, by the aliases in any version of its record. */
  private namesOf(name: string, record: AvroRecord): Set<string> {
    const names = new Set([name]);
    for (const known of names)
      for (const [version, schema] of [[record, this.writer] as const, ...this.counterparts.get(record)!]) {
        const linked = version.fields.map((field) => [field.name, ...aliasesOf(field)]);
        for (const other of linked.filter((all) => all.length > 1 && all.includes(known)).flat()) {
          names.add(other);
          this.used.add(schema);
        }
      }
    return names;
  }

  schema(): AvroType {
    const changed = this.changedTypes();
    const named = new Map<string, AvroType>();
    for (const type of typesIn(this.writer))
      if ('name' in type && !changed.has(type)) named.set(type.name, type);
    // An added field's types are copied too, so that each name keeps one definition.
    const copy = (type: AvroType): AvroType => {
      if (type.kind === 'union') return { ...type, branches: type.branches.map(copy) };
      if ('item' in type) return { ...type, item: copy(type.item) };
      if (!('name' in type)) return type;
      if (named.has(type.name)) return named.get(type.name)!;
      const fields: AvroField[] = [];
      named.set(type.name, type.kind === 'record' ? { ...type, fields } : type);
      if (type.kind === 'record') {
        for (const field of this.fields.get(type) ?? type.fields)
          fields.push({ ...field, type: copy(field.type) });
      }
      return named.get(type.name)!;
    };
    return copy(this.writer);
  }

  /** Turns one whole body of the writer's schema into one of `schema()`. */
  converter(): (reader: ByteReader, writer: ByteWriter) => void {
    const program = new Program();
    const decoders = new Decoders(program);
    const changed = this.changedTypes();
    const helpers = new Map<AvroType, Code>();
    const copied = (skip: Code): Code =>
      js`{ const start = reader.at; ${skip} writer.copy(reader, start, reader.at); }`;
    const convertField = (field: AvroField): Code =>
      this.defaults.has(field)
        ? js`writer.raw(${program.bind(this.defaults.get(field))});`
        : convert(field.type);

    const convert = (type: AvroType): Code => {
      if (!changed.has(type)) return copied(decoders.skip(type));
      if (type.kind === 'union')
        return decoders.branches(type, (branch, i) => js`writer.int(${i}); ${convert(branch)}`);
      if ('item' in type) {
        const key = type.kind === 'map' ? copied(js`reader.take(reader.int());`) : js``;
        return js`${decoders.blocks(type, js`${key} ${convert(type.item)}`, js`writer.long(count);`)} writer.byte(0);`;
      }
      const fields = this.fields.get(type as AvroRecord) ?? (type as AvroRecord).fields;
      const body = (): Code => lines([decoders.enterRecord(), ...fields.map(convertField)]);
      return js`${program.helper(helpers, type, js`upgrade`, js`reader, writer, depth`, body)}(reader, writer, depth);`;
    };
    const body = js`const depth = 0; reader.seek(reader.at); ${convert(this.writer)} ${program.bind(checkAtEnd)}(reader);`;
    return program.build(js`function upgrade(reader, writer) { ${body} }`);
  }

  private withField(fields: readonly AvroField[], other: AvroRecord, field: AvroField): AvroField[] {
    const added = hasDefault(field) ? { ...field } : { ...optional(field), isMissing: true };
    this.defaults.set(added, fillerOf(added)!);
    // The field goes where the other version has it, so that both can give the same output schema.
    const later = new Set(other.fields.slice(other.fields.indexOf(field)).map(({ name }) => name));
    const position = fields.findIndex(({ name }) => later.has(name));
    return fields.toSpliced(position < 0 ? fields.length : position, 0, added);
  }

  private matchRecords(own: AvroType, other: AvroType, version: AvroType): void {
    for (const a of branchesOf(own)) {
      const alike = branchesOf(other).filter((branch) => branch.kind === a.kind);
      const isOnlyPair =
        alike.length === 1 && branchesOf(own).filter(({ kind }) => kind === a.kind).length === 1;
      const b = isOnlyPair ? alike[0] : alike.find((branch) => isSameTypeName(a, branch));
      if (b && 'item' in a && 'item' in b) this.matchRecords(a.item, b.item, version);
      if (a.kind !== 'record' || b?.kind !== 'record' || this.counterparts.get(a)?.has(b)) continue;
      getOrAdd(this.counterparts, a, () => new Map()).set(b, version);
      const byName = new Map(
        b.fields.flatMap((field) => [...aliasesOf(field), field.name].map((name) => [name, field.type])),
      );
      for (const field of a.fields) {
        const name = [field.name, ...aliasesOf(field)].find((one) => byName.has(one));
        if (name !== undefined) this.matchRecords(field.type, byName.get(name)!, version);
      }
    }
  }

  /** The records that have changed, and every type that holds one. */
  private changedTypes(): Set<AvroType> {
    const changed = new Set<AvroType>(this.fields.keys());
    const all = [...typesIn(this.writer)];
    for (const type of changed)
      for (const holder of all) if (childTypesOf(holder).includes(type)) changed.add(holder);
    return changed;
  }
}
