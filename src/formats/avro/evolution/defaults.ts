import { ByteWriter } from '../../../base/byte-writer';
import { DataError } from '../../../base/errors';
import { isObject, without, type Json, type JsonObject } from '../../../base/json';
import { encodeDefault } from '../plain/encode';
import {
  admitsNull,
  branchesOf,
  primitive,
  unionOf,
  valueBranchesOf,
  type AvroField,
  type AvroType,
} from '../schema';

/** Registries hold schemas whose defaults do not fit their types. For those this returns undefined. */
function encoded(type: AvroType, value: Json | undefined): Buffer | undefined {
  if (value === undefined) return undefined;
  const writer = new ByteWriter(16);
  try {
    encodeDefault(type, value, writer, []);
    return writer.written();
  } catch (error) {
    if (error instanceof DataError) return undefined;
    throw error;
  }
}

export function hasDefault({ type, json }: AvroField): boolean {
  return encoded(type, json.default) !== undefined;
}

/** The bytes of a field that has no value: its default, or else null if it admits that. */
export function fillerOf({ type, json }: AvroField): Buffer | undefined {
  return encoded(type, json.default) ?? (admitsNull(type) ? encoded(type, null) : undefined);
}

/** Java's library before 1.12 takes a union's default from its first branch only. */
export function isValidDefault(type: AvroType, value: Json | undefined): boolean {
  return encoded(branchesOf(type)[0], value) !== undefined;
}

/** The field as one that is nullable, with the default null. */
export function optional({ name, type, json }: AvroField): AvroField {
  const nullFirst = unionOf([primitive('null'), ...valueBranchesOf(type)]);
  const isSpelledAlready = admitsNull(type) && branchesOf(type)[0].kind === 'null';
  return { name, type: isSpelledAlready ? type : nullFirst, json: { ...json, default: null } };
}

/** Keeps the field's default if it suits `type`, or else takes that of `fallback` if that does. */
export function withDefault(json: JsonObject, fallback: AvroField | undefined, type: AvroType): JsonObject {
  const given = [json.default, fallback?.json.default].filter((value) => value !== undefined);
  const valid = [...given, ...(given.length > 0 ? [null] : [])].find((value) => isValidDefault(type, value));
  return valid === undefined ? without(json, 'default') : { ...json, default: completed(type, valid) };
}

/** Some libraries refuse a record's default that leaves out a field, even one with a default of its own. */
function completed(type: AvroType, value: Json): Json {
  const [first] = branchesOf(type);
  if (first.kind !== 'record' || !isObject(value)) return value;
  return Object.fromEntries(
    first.fields.map(({ name, type, json }) => [
      name,
      completed(type, Object.hasOwn(value, name) ? value[name]! : (json.default ?? null)),
    ]),
  );
}
