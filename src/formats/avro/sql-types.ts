// Avro types as SQL types, by the rules of Spark's Avro reader.
import * as types from '../../sql/types';
import type { SqlType, StructField } from '../../sql/types';
import { logicalTypeOf } from './logical-types';
import { admitsNull, valueBranchesOf, type AvroType, type AvroUnion } from './schema';

const PLAIN_TYPES = {
  null: types.VOID,
  boolean: types.BOOLEAN,
  int: types.INT,
  long: types.BIGINT,
  float: types.FLOAT,
  double: types.DOUBLE,
  bytes: types.BINARY,
  fixed: types.BINARY,
  string: types.STRING,
  enum: types.STRING,
};

const structs = new WeakMap<AvroType, SqlType>();

export function sqlTypeOf(type: AvroType): SqlType {
  const known = structs.get(type) ?? logicalTypeOf(type)?.type;
  if (known) return known;
  switch (type.kind) {
    case 'array':
      return types.arrayType(sqlTypeOf(type.item), admitsNull(type.item));
    case 'map':
      return {
        kind: 'map',
        key: types.STRING,
        value: sqlTypeOf(type.item),
        containsNull: admitsNull(type.item),
      };
    case 'record':
      return structFor(type, () =>
        type.fields.map(({ name, type }) => ({ name, type: sqlTypeOf(type), nullable: admitsNull(type) })),
      );
    case 'union': {
      const branch = widestBranchOf(type);
      if (branch) return sqlTypeOf(branch);
      const members = valueBranchesOf(type);
      if (members.length === 0) return types.VOID;
      return structFor(type, () =>
        members.map((member, i) => ({ name: `member${i}`, type: sqlTypeOf(member), nullable: true })),
      );
    }
    case 'null':
    case 'boolean':
    case 'int':
    case 'long':
    case 'float':
    case 'double':
    case 'bytes':
    case 'fixed':
    case 'string':
    case 'enum':
      return PLAIN_TYPES[type.kind];
  }
}

/** The struct exists before its fields do, because one of them may lead back to it. */
function structFor(type: AvroType, makeFields: () => StructField[]): SqlType {
  const struct = { kind: 'struct' as const, fields: [] as StructField[] };
  structs.set(type, struct);
  struct.fields = makeFields();
  return struct;
}

/** The branch that can hold all of a union's values. Without one, the union is a struct of members. */
export function widestBranchOf(union: AvroUnion): AvroType | undefined {
  const branches = valueBranchesOf(union);
  if (branches.length === 1) return branches[0];
  if (branches.some((branch) => logicalTypeOf(branch))) return undefined;
  const kinds = branches.map((branch) => branch.kind).sort();
  if (kinds.join() !== 'int,long' && kinds.join() !== 'double,float') return undefined;
  return branches.find((branch) => branch.kind === 'long' || branch.kind === 'double');
}
