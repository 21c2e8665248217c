// Values of drawn schemas, and how to tell that one has changed. Types are avsc's, with every union wrapped.
import { inspect } from 'node:util';
import avsc from 'avsc';
import { times, type Random } from '../random';
import { typeOf } from './history';
import { fieldsIn, originOf, type RecordType } from './schemas';

export type Row = Record<string, unknown>;

const { ArrayType, EnumType, MapType, RecordType: AvscRecord, WrappedUnionType } = avsc.types;

/** With `fitsFloat`, whole numbers are ones that Avro's promotion to a float does not round. */
export function drawValue(random: Random, type: avsc.Type, fitsFloat: boolean): unknown {
  const draw = (inner: unknown) => drawValue(random, inner as avsc.Type, fitsFloat);
  if (type instanceof AvscRecord)
    return Object.fromEntries(type.fields.map(({ name, type }) => [name, draw(type)]));
  if (type instanceof ArrayType) return times(random.int(0, 2), () => draw(type.itemsType));
  if (type instanceof MapType)
    return Object.fromEntries(times(random.int(0, 2), (index) => [`k${index}`, draw(type.valuesType)]));
  if (type instanceof EnumType) return random.pick(type.symbols.slice(1));
  if (type instanceof WrappedUnionType) {
    const branch = random.pick(type.types);
    return branch.typeName === 'null' ? null : { [branch.branchName!]: draw(branch) };
  }
  const digits = random.int(8, 2 ** 20) * random.pick([1, -1]);
  const odd = fitsFloat ? 0 : 1;
  const primitives: Row = {
    boolean: random.chance(),
    int: digits * 2 ** 10 + odd,
    long: BigInt(digits) * 2n ** 42n + BigInt(odd),
    float: Math.fround(digits / 3),
    double: digits / 3,
    string: `é${digits}`,
    bytes: Buffer.from(`ß${digits}`),
  };
  return primitives[type.branchName!];
}

/** What a value is, whichever type holds it: no union's wrapper, bytes as text, and whole numbers as BigInts. */
export function meaningOf(type: avsc.Type, value: unknown): unknown {
  if (value === null) return null;
  if (type instanceof WrappedUnionType) {
    const [[name, inner]] = Object.entries(value as Row);
    return meaningOf(
      type.types.find(({ branchName }) => branchName === name)!,
      inner,
    );
  }
  if (type instanceof AvscRecord)
    return Object.fromEntries(
      type.fields.map(({ name, type }) => [name, meaningOf(type, (value as Row)[name])]),
    );
  if (type instanceof ArrayType) return (value as unknown[]).map((item) => meaningOf(type.itemsType, item));
  if (type instanceof MapType)
    return new Map(
      Object.entries(value as Row).map(([key, item]) => [key, meaningOf(type.valuesType as avsc.Type, item)]),
    );
  if (Buffer.isBuffer(value)) return value.toString();
  return Number.isInteger(value) ? BigInt(value as number) : value;
}

/** Stands for a column that has to be there, with its default. */
export const ITS_DEFAULT = Symbol('its default');

export const isRow = (value: unknown): value is Row =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Map);

export class Comparer {
  /** All that each field has had, by its first name. */
  private readonly defaults = new Map<string, unknown[]>();

  constructor(versions: RecordType[]) {
    for (const field of versions.flatMap(fieldsIn).filter((field) => 'default' in field)) {
      const [parsed] = (
        typeOf({ type: 'record', name: 'drawn.Holder', fields: [field] }) as avsc.types.RecordType
      ).fields;
      const origin = originOf(field.name);
      this.defaults.set(origin, [
        ...(this.defaults.get(origin) ?? []),
        meaningOf(parsed.type, parsed.defaultValue()),
      ]);
    }
  }

  differences(expected: unknown, actual: unknown, path = ''): string[] {
    if (isRow(expected) && isRow(actual)) return this.differencesInRow(expected, actual, path);
    const [wanted, got] = [expected, actual].map((value) =>
      Array.isArray(value) ? new Map(value.entries()) : value,
    );
    if (wanted instanceof Map && got instanceof Map && wanted.size === got.size)
      return [...wanted].flatMap(([key, item]) => this.differences(item, got.get(key), `${path}[${key}]`));
    return expected === actual ? [] : [`${path} is ${inspect(actual)}, not ${inspect(expected)}`];
  }

  /** A value may be under another of its field's names. Any other field must be null, or have its default. */
  private differencesInRow(expected: Row, actual: Row, path: string) {
    const unexplained = new Set(Object.keys(actual));
    const withoutRenames = (name: string) => name.replace(/_\d+$/, '');
    const changed = Object.entries(expected).flatMap(([name, value]) => {
      const differencesAt = (key: string) =>
        value === ITS_DEFAULT && this.isDefault(key, actual[key])
          ? []
          : this.differences(value, actual[key], `${path}.${key}`);
      const keys = [
        name,
        ...Object.keys(actual).filter((key) => withoutRenames(key) === withoutRenames(name)),
      ];
      const key =
        keys.find((key) => differencesAt(key).length === 0) ?? keys.find((key) => key in actual) ?? name;
      unexplained.delete(key);
      // A renamed field may be there under both names.
      for (const other of keys) if (differencesAt(other).length === 0) unexplained.delete(other);
      return differencesAt(key);
    });
    const invented = [...unexplained].filter(
      (key) => actual[key] !== null && !this.isDefault(key, actual[key]),
    );
    return [
      ...changed,
      ...invented.map((key) => `${path}.${key} is ${inspect(actual[key])}, which it was not given`),
    ];
  }

  private isDefault(name: string, value: unknown) {
    return this.defaults.get(originOf(name))?.some((known) => this.differences(known, value).length === 0);
  }
}

/** The types whose values each type can take, besides its own. */
const ALSO_HOLDS: Record<string, string[]> = {
  long: ['int'],
  float: ['int', 'long'],
  double: ['int', 'long', 'float'],
  string: ['bytes'],
  bytes: ['string'],
};

/** One entry, such as `.f1[].f2:long`, for each field and each kind of value that it can hold. */
export function capacityOf(type: avsc.Type, path = ''): string[] {
  if (type instanceof WrappedUnionType) return type.types.flatMap((branch) => capacityOf(branch, path));
  if (type instanceof AvscRecord)
    return type.fields.flatMap(({ name, type }) => [
      `${path}.${name}:`,
      ...capacityOf(type, `${path}.${name}`),
    ]);
  if (type instanceof ArrayType) return capacityOf(type.itemsType, `${path}[]`);
  if (type instanceof MapType) return capacityOf(type.valuesType as avsc.Type, `${path}[]`);
  const kinds =
    type instanceof EnumType ? type.symbols : [type.branchName!, ...(ALSO_HOLDS[type.branchName!] ?? [])];
  return kinds.map((kind) => `${path}:${kind}`);
}
