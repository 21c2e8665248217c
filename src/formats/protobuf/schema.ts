// A `.proto` file as a graph of messages and enums, in which a field points to its type.
import type { Value } from '../../sql/types';
import type { ScalarName } from './scalars';

export type Syntax = 'proto2' | 'proto3' | 'editions';
/** Both ends are included. */
export type Range = readonly [first: number, last: number];
export type Params = Readonly<Record<string, string>>;

/** Confluent's `field_meta` option and its kin, which every registry keeps. */
export interface Meta {
  readonly doc?: string;
  readonly tags?: readonly string[];
  readonly params?: Params;
}

export interface Field {
  name: string;
  number: number;
  type: ScalarName | NamedType;
  /** An `implicit` field has no presence: unset, it reads as its type's zero. */
  label: 'implicit' | 'optional' | 'required' | 'repeated';
  oneof?: string;
  /** The declared default, as a SQL value. */
  default?: Value;
  isPacked?: boolean;
  /** Its message lies between two tags, and has no length. */
  isGroup?: boolean;
  /** A string that is not UTF-8 makes the whole message unreadable, as in proto3. */
  checksUtf8?: boolean;
  isDeprecated?: boolean;
  jsonName?: string;
  meta?: Meta;
  /** Only other versions of the schema have the field, and they require it. */
  isMissing?: boolean;
}

interface Declaration {
  package: string;
  /** The name within the package, such as `Order.Item`. */
  name: string;
  /** Only for a well-known type, which a file imports and does not define. */
  importPath?: string;
  reserved: Range[];
  reservedNames: string[];
  meta?: Meta;
}

export interface Message extends Declaration {
  readonly kind: 'message';
  fields: Field[];
  /** It is the entry of a `map<key, value>` field, which the text does not name. */
  isMapEntry?: boolean;
  /** It is google.type.TimeOfDay, in a pipeline that has the type TIME. */
  isTime?: boolean;
}

export interface Enum extends Declaration {
  readonly kind: 'enum';
  values: { readonly name: string; readonly number: number }[];
  /** A number that it does not declare is an unknown field, as in proto2. */
  isClosed: boolean;
}

export type NamedType = Message | Enum;

export interface ProtoFile {
  readonly syntax: Syntax;
  readonly package: string;
  /** Those that tell code generators what to call things, such as `java_package`. */
  readonly options: Readonly<Record<string, string | boolean>>;
  /** In the order of their declarations, nested ones included. */
  readonly types: readonly NamedType[];
  /** The message that values have. */
  readonly main: Message;
  /** Makes the text differ from that of an earlier version which is otherwise the same. */
  readonly revision?: number;
}

export const MAX_FIELD_NUMBER = 2 ** 29 - 1;
/** The parameter that says what a message stands for: `wrapper`, `entry` or `interval`. */
export const ROLE_PARAM = 'tidemill.type';

export function newMessage(packageName: string, name: string, fields: Field[] = []): Message {
  return { kind: 'message', package: packageName, name, fields, reserved: [], reservedNames: [] };
}

export function fullNameOf(type: Pick<NamedType, 'package' | 'name'>): string {
  return type.package ? `${type.package}.${type.name}` : type.name;
}

export function simpleName(name: string): string {
  return name.slice(name.lastIndexOf('.') + 1);
}

/** What comes before the last dot, or the empty string. */
export function scopeOf(name: string): string {
  return name.slice(0, Math.max(0, name.lastIndexOf('.')));
}

export function isIdentifier(name: string): boolean {
  return /^[A-Za-z_]\w*$/.test(name);
}

export function pascalCase(name: string): string {
  return name.replace(/(?:^|_)+(.?)/g, (_, letter: string) => letter.toUpperCase());
}

export function messageIn({ type }: Pick<Field, 'type'>): Message | undefined {
  return typeof type !== 'string' && type.kind === 'message' ? type : undefined;
}

export function enumIn({ type }: Pick<Field, 'type'>): Enum | undefined {
  return typeof type !== 'string' && type.kind === 'enum' ? type : undefined;
}

export function roleOf(message: Message): string | undefined {
  return message.meta?.params?.[ROLE_PARAM];
}

/** The fields of a map's entries. A map whose keys Protobuf does not allow is a list of entries, with the same bytes. */
export function entryOf(field: Field): { key: Field; value: Field } | undefined {
  const entry = field.label === 'repeated' ? messageIn(field) : undefined;
  if (!entry || !(entry.isMapEntry || (roleOf(entry) === 'entry' && entry.fields.length === 2)))
    return undefined;
  return { key: entry.fields[0], value: entry.fields[1] };
}

/** The one field of a message that only wraps a value, such as google.protobuf.Int32Value. */
export function wrappedField(message: Message | undefined): Field | undefined {
  if (message?.fields.length !== 1) return undefined;
  const isWrapper = message.importPath === 'google/protobuf/wrappers.proto' || roleOf(message) === 'wrapper';
  return isWrapper && !messageIn(message.fields[0])?.fields.includes(message.fields[0])
    ? message.fields[0]
    : undefined;
}

export function isReserved({ reserved }: NamedType, number: number): boolean {
  return reserved.some(([first, last]) => number >= first && number <= last);
}

/** The roots in their order, and then all the types that they reach. */
export function typesIn(roots: readonly NamedType[]): Set<NamedType> {
  const types = new Set(roots);
  for (const type of types)
    if (type.kind === 'message')
      for (const field of type.fields) if (typeof field.type !== 'string') types.add(field.type);
  return types;
}

/** Copies the types that the roots reach. `copies` maps each to its copy, and may start with replacements. */
export function copyTypes(
  roots: readonly NamedType[],
  copies = new Map<NamedType, NamedType>(),
): Map<NamedType, NamedType> {
  const originals = [...typesIn(roots)].filter((type) => !copies.has(type));
  for (const type of originals) copies.set(type, { ...type });
  for (const original of originals) {
    const copy = copies.get(original)!;
    if (copy.kind === 'message')
      copy.fields = copy.fields.map((field) => ({
        ...field,
        type: typeof field.type === 'string' ? field.type : copies.get(field.type)!,
      }));
  }
  return copies;
}

/** A file whose types may be changed without affecting this one. */
export function copyFile(file: ProtoFile): ProtoFile {
  const copies = copyTypes([...file.types, file.main]);
  const types = file.types.map((type) => copies.get(type)!);
  return { ...file, types, main: copies.get(file.main) as Message };
}
