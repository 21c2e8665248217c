import { ByteWriter } from '../../../base/byte-writer';
import { DataError } from '../../../base/errors';
import type { Json } from '../../../base/json';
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
