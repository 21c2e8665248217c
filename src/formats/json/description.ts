// The formats that are written in JSON share one reader and one writer. Each format turns its schema into a
// description, a tree of `JsonNode`s, and passes that to these:
//
// - `jsonReader(program, root, { zone, envelopeMember?, recordName? })`, in value-reader.ts, is a `ValueReader`.
//   A root that is not a struct is a row of one column, `value`. A nullable struct has a second variant, with no row.
// - `jsonNodeOf(column)`, in input-member.ts, gives the node, and so the `source`, of an input column.
// - `writeJson(variant, context, target, { zone, before?, after? })`, in row-writer.ts, is a `ValueWriter`'s `write`.
//   Columns are matched to the target's members by name, and cast to their types. A column with no member is left
//   out. A target that is not a struct takes the row's only column.
// - `decodeJson(root, reader, { readableIn?, envelopeMember? })` and `encodeJson(root, value, writer, zone)`, in
//   plain.ts, are a `Schema`'s `decode` and `encode`.
//
// A `Schema` gets the zone for its reader through `under`.
import type { ByteWriter } from '../../base/byte-writer';
import type { JsonScanner } from '../../base/json-scanner/scanner';
import type { JsonToken } from '../../base/json-scanner/syntax';
import type { SqlType, StructType, Value } from '../../sql/types';

/** A recursive schema makes a node that contains itself. `Source` is the format's own kind of schema. */
export interface JsonNode<Source = unknown> {
  /** For a nested type, it must agree with `members`, `element` and `key`. */
  readonly type: SqlType;
  /** Whether SQL may see a null. A member that is not nullable, and has no default, must be present. */
  readonly nullable: boolean;
  /** The SQL value of a member that is missing. */
  readonly default?: Value;
  /** A JSON null stands for the default too. */
  readonly nullMeansDefault?: boolean;
  /** A nullable member that must be written even if the input lacked it. */
  readonly isRequired?: boolean;
  /** A nullable member that is left out where it is null. */
  readonly omitsNull?: boolean;
  /** Only other versions of the schema have this member, with no default. */
  readonly isMissing?: boolean;
  /** Takes the place of the type's standard form, which docs/json.md gives. */
  readonly codec?: JsonCodec;
  /** The value may be in a looser form than the standard one, such as a number for a string, or a name in another case. */
  readonly isLenient?: boolean;
  /** The members of a struct, in the order of its fields. */
  readonly members?: readonly JsonMember<Source>[];
  /** The object may have undeclared members. They pass from an open source to an open target, and to no other. */
  readonly isOpen?: boolean;
  /** The elements of an array, or the values of a map. */
  readonly element?: JsonNode<Source>;
  /** The keys of a map. */
  readonly key?: JsonNode<Source>;
  /** The map is an array of `[key, value]` arrays, and not an object. */
  readonly isPairs?: boolean;
  /** The schema that the node was made from. Nothing in this folder looks at it. */
  readonly source?: Source;
}

export interface JsonMember<Source = unknown> {
  readonly name: string;
  readonly node: JsonNode<Source>;
}

/** Reads and writes one SQL value in a form of its own. It never sees a null. */
export interface JsonCodec {
  /** Bytes are copied between two nodes of one type whose codecs have the same name. */
  readonly name: string;
  /**
   * The scanner has just given `token`. If that opens an array or an object, this must read on to its end. It throws
   * a `DataError` with the cause, to which the caller adds the member's name.
   */
  read(scanner: JsonScanner, token: JsonToken): Value;
  /** Writes one whole JSON value. scalar-writers.ts has the parts for it. */
  write(writer: ByteWriter, value: never): void;
}

export function structTypeOf(members: readonly JsonMember[]): StructType {
  return {
    kind: 'struct',
    fields: members.map(({ name, node }) => ({ name, type: node.type, nullable: node.nullable })),
  };
}

/** Describes a type in its standard form. Every node gets the `traits`. */
export function describeType(
  root: SqlType,
  isRootNullable: boolean,
  traits: Pick<JsonNode, 'isOpen' | 'isLenient'> = {},
): JsonNode<never> {
  const structs = new Map<StructType, JsonMember<never>[]>();
  const membersOf = (type: StructType): JsonMember<never>[] => {
    if (structs.has(type)) return structs.get(type)!;
    const members: JsonMember<never>[] = [];
    structs.set(type, members);
    for (const field of type.fields)
      members.push({ name: field.name, node: describe(field.type, field.nullable) });
    return members;
  };
  const describe = (type: SqlType, nullable: boolean): JsonNode<never> => {
    const node = { ...traits, type, nullable };
    if (type.kind === 'struct') return { ...node, members: membersOf(type) };
    if (type.kind === 'array') return { ...node, element: describe(type.element, type.containsNull) };
    if (type.kind !== 'map') return node;
    return { ...node, key: describe(type.key, false), element: describe(type.value, type.containsNull) };
  };
  return describe(root, isRootNullable);
}
