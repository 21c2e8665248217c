// Random Avro schemas, and random changes to them. No field name is used twice, and a renamed `f3` is `f3_7`.
import { DATE } from '../avro';
import { times, type Random } from '../random';

export interface Field {
  name: string;
  type: Type;
  default?: unknown;
  aliases?: string[];
}

export type RecordType = { type: 'record'; name: string; fields: Field[] };
type EnumType = { type: 'enum'; name: string; symbols: string[]; default?: string };
type Container = { type: 'array'; items: Type } | { type: 'map'; values: Type };
export type Type = string | Type[] | RecordType | EnumType | Container | { type: string };

/** Somewhere that a type stands. */
interface Slot {
  type: Type;
  replace(type: Type): void;
  isBranch?: boolean;
}

const PRIMITIVES = ['int', 'int', 'long', 'float', 'double', 'string', 'bytes', 'boolean'];
/** From "Schema Resolution" in Avro's specification. */
const PROMOTIONS: Record<string, string[]> = {
  int: ['long', 'long', 'float', 'double'],
  long: ['float', 'double'],
  float: ['double'],
  string: ['bytes'],
  bytes: ['string'],
};

export const kindOf = (type: Type) =>
  typeof type === 'string' ? type : Array.isArray(type) ? 'union' : type.type;
export const isRecord = (type: Type): type is RecordType => kindOf(type) === 'record';
/** The name that a field had at first, or that the column was copied from. */
export const originOf = (name: string) => /f\d+/.exec(name)?.[0] ?? name;
export const isDrawn = ({ name }: Field) => /^f\d/.test(name);

function slotsIn(type: Type): Slot[] {
  const slot = (holder: object, key: string | number, isBranch = false) => {
    const inner = Reflect.get(holder, key) as Type;
    return [
      { type: inner, replace: (by: Type) => void Reflect.set(holder, key, by), isBranch },
      ...slotsIn(inner),
    ];
  };
  if (typeof type === 'string') return [];
  if (Array.isArray(type)) return type.flatMap((_, index) => slot(type, index, true));
  if (isRecord(type)) return type.fields.filter(isDrawn).flatMap((field) => slot(field, 'type'));
  return ['items', 'values'].filter((key) => key in type).flatMap((key) => slot(type, key));
}

const typesIn = (root: RecordType) => [root, ...slotsIn(root).map(({ type }) => type)];
export const fieldsIn = (root: RecordType) =>
  typesIn(root).flatMap((type) => (isRecord(type) ? type.fields : []));

/** Booleans apart, no drawn value equals one of these, so that a default cannot pass for a value. */
function defaultFor(type: Type): unknown {
  if (Array.isArray(type)) return defaultFor(type[0]);
  if (isRecord(type))
    return Object.fromEntries(type.fields.map(({ name, type }) => [name, defaultFor(type)]));
  if (kindOf(type) === 'enum') return (type as EnumType).symbols[0];
  const defaults = { null: null, boolean: true, string: 'none', bytes: 'none', array: [], map: {} };
  return kindOf(type) in defaults ? Reflect.get(defaults, kindOf(type)) : 7;
}

export class SchemaDrawer {
  private names = 0;

  constructor(private readonly random: Random) {}

  /** Steps can count on `id`, `day` and `text`. */
  first() {
    const stable = [
      { name: 'id', type: 'int' },
      { name: 'day', type: DATE },
      { name: 'text', type: 'string' },
    ];
    const fields = [...stable, ...times(this.random.int(2, 4), () => this.field(0))];
    return withValidDefaults({ type: 'record', name: 'drawn.Event', fields });
  }

  /** A changed copy, which need not be compatible. The change is skipped if nothing in the schema lends itself to it. */
  changed(schema: RecordType) {
    const copy: RecordType = JSON.parse(JSON.stringify(schema));
    const [change, apply] = this.random.pick(Object.entries(this.changesTo(copy)));
    apply();
    return { change, schema: withValidDefaults(copy) };
  }

  private changesTo(root: RecordType): Record<string, () => unknown> {
    const { random } = this;
    const withOne = <T>(choices: T[], change: (choice: T) => unknown) =>
      choices.length > 0 && change(random.pick(choices));
    const slots = slotsIn(root);
    const records = typesIn(root).filter(isRecord);
    const fields = fieldsIn(root).filter(isDrawn);
    const add = ({ fields }: RecordType, field: Field) =>
      fields.splice(random.int(0, fields.length), 0, field);
    const unionsAndOthers = slots.filter(({ isBranch }) => !isBranch);

    return {
      'add a column': () => add(root, this.field(0, 0.8)),
      'add a field': () => add(random.pick(records), this.field(1, 0.8)),
      'remove a field': () =>
        withOne(
          records.filter(({ fields }) => fields.length > 1),
          (record) =>
            withOne(record.fields.filter(isDrawn), (gone) =>
              record.fields.splice(record.fields.indexOf(gone), 1),
            ),
        ),
      'give or take a default': () =>
        withOne(fields, (field) => ('default' in field ? delete field.default : (field.default = null))),
      promote: () =>
        withOne(
          slots.filter(({ type }) => kindOf(type) in PROMOTIONS),
          ({ type, replace }) => replace(random.pick(PROMOTIONS[kindOf(type)])),
        ),
      'promote the id': () => (root.fields.find(({ name }) => name === 'id')!.type = 'long'),
      'make nullable': () =>
        withOne(unionsAndOthers, ({ type, replace }) =>
          replace((random.chance(0.7) ? ['null', type] : [type, 'null']).flat()),
        ),
      'add a symbol': () =>
        withOne(typesIn(root).filter((type) => kindOf(type) === 'enum') as EnumType[], ({ symbols }) =>
          symbols.splice(random.int(1, symbols.length), 0, `S${this.names++}`),
        ),
      'add a branch': () =>
        withOne(unionsAndOthers, ({ type, replace }) => {
          const branches = [type].flat();
          const branch = random.chance(0.7) ? random.pick(PRIMITIVES) : this.record(2);
          replace(branches.toSpliced(random.int(0, branches.length), 0, branch));
        }),
      reorder: () => withOne(records, (record) => (record.fields = random.shuffled(record.fields))),
      rename: () =>
        withOne(fields, (field) => {
          field.aliases = [...(field.aliases ?? []), field.name];
          field.name = `${originOf(field.name)}_${this.names++}`;
        }),
    };
  }

  private field(depth: number, chanceOfDefault = 0.5): Field {
    const field = { name: `f${this.names++}`, type: this.type(depth) };
    return this.random.chance(chanceOfDefault) ? { ...field, default: null } : field;
  }

  private record(depth: number): RecordType {
    const name = `R${this.names++}`;
    return { type: 'record', name, fields: times(this.random.int(1, 3), () => this.field(depth + 1)) };
  }

  private enum(): EnumType {
    const type: EnumType = { type: 'enum', name: `E${this.names++}`, symbols: ['OTHER', 'A', 'B'] };
    return this.random.chance(0.7) ? { ...type, default: 'OTHER' } : type;
  }

  private type(depth: number): Type {
    const { random } = this;
    const primitive = () => random.pick(PRIMITIVES);
    const item = () => (random.chance(0.6) ? this.record(depth + 1) : this.type(depth + 1));
    const flat = [
      primitive,
      primitive,
      () => this.enum(),
      () => ['null', primitive()],
      () => ['int', 'string'],
    ];
    const nested: (() => Type)[] = [
      () => this.record(depth),
      () => ['null', this.record(depth)],
      () => ({ type: 'array', items: item() }),
      () => ({ type: 'map', values: item() }),
    ];
    return random.pick<() => Type>(depth < 2 ? [...flat, ...nested] : flat)();
  }
}

function withValidDefaults(root: RecordType) {
  for (const field of fieldsIn(root)) if ('default' in field) field.default = defaultFor(field.type);
  return root;
}

/** On one short line, such as `Event{id: int, f1_4 (was f1): null | string = null}`. */
export function outline(type: Type): string {
  if (typeof type === 'string') return type;
  if (Array.isArray(type)) return type.map(outline).join(' | ');
  if ('symbols' in type)
    return `${type.name}(${type.symbols.join(' ')})${'default' in type ? ' or other' : ''}`;
  if ('items' in type) return `array<${outline(type.items)}>`;
  if ('values' in type) return `map<${outline(type.values)}>`;
  if (!isRecord(type)) return type.type;
  const fields = type.fields.map((field) => {
    const aliases = field.aliases ? ` (was ${field.aliases.join(', ')})` : '';
    const otherwise = 'default' in field ? ` = ${JSON.stringify(field.default)}` : '';
    return `${field.name}${aliases}: ${outline(field.type)}${otherwise}`;
  });
  return `${type.name}{${fields.join(', ')}}`;
}
