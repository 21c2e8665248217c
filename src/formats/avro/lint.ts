import { quote } from '../../base/errors';
import { jsonText } from '../../base/json';
import { typeName } from '../../sql/types';
import { logicalTypeOf } from './logical-types';
import { nonNullTypeOf, typesIn, type AvroType } from './schema';
import { sqlTypeOf } from './sql-types';

/** Avro ignores a `logicalType` that stands beside a field's type rather than inside it. */
export function misplacedLogicalTypes(schema: AvroType): string[] {
  const fields = [...typesIn(schema)].flatMap((type) => (type.kind === 'record' ? type.fields : []));
  return fields.flatMap(({ name, type, json: { logicalType, precision, scale } }) => {
    const nonNullType = nonNullTypeOf(type);
    if (logicalType === undefined || logicalTypeOf(nonNullType)) return [];
    const annotated = { type: nonNullType.kind, logicalType, precision, scale };
    const fixed =
      type.kind === 'union'
        ? type.branches.map((branch) => (branch === nonNullType ? annotated : branch.kind))
        : annotated;
    return [
      `the field ${quote(name)} is read as ${typeName(sqlTypeOf(type))}, because its logicalType is on the field ` +
        `and not on its type. Write ${jsonText({ name, type: fixed })}`,
    ];
  });
}
