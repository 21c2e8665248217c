// Gives older records a field that only a newer schema has, by writing its default into their bytes.
import type { ByteReader } from '../../base/byte-reader';
import { ByteWriter } from '../../base/byte-writer';
import { js, lines, Program, type Code } from '../../base/code';
import { checkAtEnd } from './checks';
import { Decoders } from './decoders';
import { encodeDefault } from './plain/encode';
import { branchesOf, childTypesOf, primitive, simpleName, typesIn } from './schema';
import type { AvroField, AvroRecord, AvroType } from './schema';

export class SchemaUpgrade {
  /** The new field list of each record in the writer's schema that has gained fields. */
  private readonly fields = new Map<AvroRecord, AvroField[]>();
  private readonly defaults = new Map<AvroField, Buffer>();
  private readonly counterparts = new Map<AvroRecord, AvroRecord[]>();

  constructor(
    private readonly writer: AvroType,
    newer: readonly AvroType[],
  ) {
    for (const schema of newer) this.matchRecords(writer, schema);
  }

  /** Adds `name` wherever a newer schema has it, and says whether that changed anything. */
  add(name: string, valueIsNeeded: boolean): boolean {
    const hasName = (field: AvroField): boolean => field.name.toLowerCase() === name.toLowerCase();
    let changed = false;
    for (const [record, counterparts] of this.counterparts) {
      const fields = this.fields.get(record) ?? record.fields;
      const newer = counterparts.find((counterpart) => counterpart.fields.some(hasName));
      const upgraded =
        newer &&
        !fields.some(hasName) &&
        this.withField(fields, newer, newer.fields.find(hasName)!, valueIsNeeded);
      if (upgraded) this.fields.set(record, upgraded);
      changed ||= Boolean(upgraded);
    }
    return changed;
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

  private withField(
    fields: readonly AvroField[],
    newer: AvroRecord,
    field: AvroField,
    valueIsNeeded: boolean,
  ): AvroField[] | undefined {
    const aliases = Array.isArray(field.json.aliases) ? field.json.aliases : [];
    const renamed = fields.findIndex(({ name }) => aliases.includes(name));
    if (renamed >= 0) return fields.with(renamed, { ...fields[renamed], name: field.name });

    if (field.json.default === undefined && valueIsNeeded) return undefined;
    const added = field.json.default === undefined ? { ...field, type: primitive('null') } : { ...field };
    const bytes = new ByteWriter(16);
    encodeDefault(added.type, field.json.default ?? null, bytes, [field.name]);
    this.defaults.set(added, bytes.written());
    // The field goes where the newer schema has it, so that both versions can give the same output schema.
    const later = new Set(newer.fields.slice(newer.fields.indexOf(field)).map(({ name }) => name));
    const position = fields.findIndex(({ name }) => later.has(name));
    return fields.toSpliced(position < 0 ? fields.length : position, 0, added);
  }

  private matchRecords(older: AvroType, newer: AvroType): void {
    for (const a of branchesOf(older)) {
      const alike = branchesOf(newer).filter((branch) => branch.kind === a.kind);
      const named = (branch: AvroType): boolean =>
        'name' in branch && 'name' in a && simpleName(branch.name) === simpleName(a.name);
      const b = alike.length === 1 ? alike[0] : alike.find(named);
      if (b && 'item' in a && 'item' in b) this.matchRecords(a.item, b.item);
      if (a.kind !== 'record' || b?.kind !== 'record' || this.counterparts.get(a)?.includes(b)) continue;
      this.counterparts.set(a, [...(this.counterparts.get(a) ?? []), b]);
      const byName = new Map(b.fields.map((field) => [field.name, field.type]));
      for (const { name, type } of a.fields) if (byName.has(name)) this.matchRecords(type, byName.get(name)!);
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
