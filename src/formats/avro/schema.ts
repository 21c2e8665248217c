// An Avro schema as a graph. Each node keeps the JSON it was written as, so that nothing is lost
// when it is written again.
import type { Json, JsonObject } from '../../base/json';

export const PRIMITIVES = ['null', 'boolean', 'int', 'long', 'float', 'double', 'bytes', 'string'] as const;
export type PrimitiveKind = (typeof PRIMITIVES)[number];

export type AvroType = { readonly json: JsonObject } & (
  | { readonly kind: PrimitiveKind; readonly time?: TimeMark }
  | { readonly kind: 'fixed'; readonly name: string; readonly size: number }
  | { readonly kind: 'enum'; readonly name: string; readonly symbols: readonly string[] }
  | ({ readonly kind: 'record'; readonly name: string; readonly fields: readonly AvroField[] } & RowNaming)
  | { readonly kind: 'array' | 'map'; readonly item: AvroType }
  | { readonly kind: 'union'; readonly branches: readonly AvroType[] }
);

/** SQL sees the type as a TIME: that of a schema's field, or of a column that steps have added. See time-type.ts. */
type TimeMark = 'field' | 'new';

/** How the record of an output's rows got its name. */
interface RowNaming {
  /** The input's name, where the row is named after a struct in it. A subject that has the input's name keeps it. */
  readonly inputName?: string;
  readonly isNamedByUser?: boolean;
}

export type AvroRecord = Extract<AvroType, { kind: 'record' }>;
export type AvroUnion = Extract<AvroType, { kind: 'union' }>;
export type AvroCollection = Extract<AvroType, { item: AvroType }>;
export type NamedType = Extract<AvroType, { name: string }>;

export interface AvroField {
  readonly name: string;
  readonly type: AvroType;
  readonly json: JsonObject;
  /** Only other versions of the schema have this field, and it is always null. */
  readonly isMissing?: boolean;
  /** For an output's field that steps have renamed, its name in the input. */
  readonly inputName?: string;
}

/** The key under which an array or a map names what it holds. */
export const ITEM_KEY = { array: 'items', map: 'values' } as const;

export function primitive(kind: PrimitiveKind, json: JsonObject = {}): AvroType {
  return { kind, json };
}

export function timeMarkOf(type: AvroType): TimeMark | undefined {
  return 'time' in type ? type.time : undefined;
}

export function unionOf(branches: readonly AvroType[]): AvroUnion {
  return { kind: 'union', branches, json: {} };
}

export function branchesOf(type: AvroType): readonly AvroType[] {
  return type.kind === 'union' ? type.branches : [type];
}

/** Returns -1 if the type does not admit null. */
export function nullIndexOf(type: AvroType): number {
  return branchesOf(type).findIndex((branch) => branch.kind === 'null');
}

export function admitsNull(type: AvroType): boolean {
  return nullIndexOf(type) >= 0;
}

export function valueBranchesOf(type: AvroType): AvroType[] {
  return branchesOf(type).filter((branch) => branch.kind !== 'null');
}

/** Returns `T` for a union of `T` and null, and any other type unchanged. */
export function nonNullTypeOf(type: AvroType): AvroType {
  const branches = valueBranchesOf(type);
  return branches.length === 1 ? branches[0] : type;
}

/** Like `nonNullTypeOf`, but also takes null out of a union of several types. */
export function withoutNull(type: AvroType): AvroType {
  const branches = valueBranchesOf(type);
  return branches.length > 1 && admitsNull(type) ? unionOf(branches) : nonNullTypeOf(type);
}

export function childTypesOf(type: AvroType): readonly AvroType[] {
  if (type.kind === 'record') return type.fields.map((field) => field.type);
  if (type.kind === 'union') return type.branches;
  return 'item' in type ? [type.item] : [];
}

/** Every type that `root` reaches, each once. */
export function typesIn(root: AvroType): Set<AvroType> {
  const found = new Set([root]);
  for (const type of found) for (const child of childTypesOf(type)) found.add(child);
  return found;
}

const takesNoBytesCache = new WeakMap<AvroType, boolean>();

/** Whether values of this type are encoded in zero bytes, so that a record's length does not limit their number. */
export function takesNoBytes(type: AvroType): boolean {
  if (type.kind !== 'record') return type.kind === 'null' || (type.kind === 'fixed' && type.size === 0);
  if (!takesNoBytesCache.has(type)) {
    takesNoBytesCache.set(type, false);
    takesNoBytesCache.set(type, childTypesOf(type).every(takesNoBytes));
  }
  return takesNoBytesCache.get(type)!;
}

export function recordNameOf(type: AvroType): string | undefined {
  return type.kind === 'record' ? type.name : undefined;
}

export function simpleName(fullName: string): string {
  return fullName.slice(fullName.lastIndexOf('.') + 1);
}

export function namespaceOf(fullName: string): string {
  return fullName.slice(0, Math.max(0, fullName.lastIndexOf('.')));
}

export function fullName(name: string, namespace: Json | undefined): string {
  if (name.includes('.')) return name.replace(/^\./, '');
  return typeof namespace === 'string' && namespace !== '' ? `${namespace}.${name}` : name;
}
