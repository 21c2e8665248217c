// The setting `columns`, in Spark's DDL, to and from the struct that it declares.
import { quote, UsageError } from '../../base/errors';
import { SqlError, underline } from '../../sql/errors';
import { parseSchemaText } from '../../sql/syntax/type-parser';
import { containsType, isNested, typeName, type SqlType, type StructType } from '../../sql/types';

/** The text of the schema that declares no columns. */
export const ANY_MEMBERS = '*';

export function parseColumns(text: string): StructType {
  const type = parseDdl(text);
  if (type.kind !== 'struct')
    throw new UsageError('INVALID_SCHEMA', `columns must have names, as in id BIGINT, name STRING`);
  containsType(type, refuseRepeatedName);
  return type;
}

function parseDdl(text: string): SqlType {
  try {
    return parseSchemaText(text);
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    const fragment = error.span ? `\n${underline(text, error.span)}` : '';
    throw new UsageError('INVALID_SCHEMA', `in columns, ${error.message}${fragment}`);
  }
}

function refuseRepeatedName(type: SqlType): false {
  const names = new Set<string>();
  for (const { name } of type.kind === 'struct' ? type.fields : []) {
    if (names.has(name)) throw new UsageError('INVALID_SCHEMA', `columns has the name ${quote(name)} twice`);
    names.add(name);
  }
  return false;
}

/** Where records reuse one another, the text could otherwise grow exponentially. */
const MAX_STRUCTS = 1000;

/** DDL cannot say that a struct contains itself, so the inner one is a VARIANT. */
export function columnsText(root: StructType): string {
  let structs = 0;
  const fieldsText = (type: StructType, between: string, enclosing: readonly SqlType[]): string =>
    type.fields
      .map(({ name, type: inner, nullable }) => {
        return (
          nameText(name) + between + typeText(inner, [...enclosing, type]) + (nullable ? '' : ' NOT NULL')
        );
      })
      .join(', ');
  const typeText = (type: SqlType, enclosing: readonly SqlType[]): string => {
    if (!isNested(type)) return typeName(type).toUpperCase();
    if (type.kind === 'array') return `ARRAY<${typeText(type.element, enclosing)}>`;
    if (type.kind === 'map')
      return `MAP<${typeText(type.key, enclosing)}, ${typeText(type.value, enclosing)}>`;
    if (enclosing.includes(type) || ++structs > MAX_STRUCTS) return 'VARIANT';
    return `STRUCT<${fieldsText(type, ': ', enclosing)}>`;
  };
  return root.fields.length === 0 ? ANY_MEMBERS : fieldsText(root, ' ', []);
}

function nameText(name: string): string {
  return /^[a-z_]\w*$/i.test(name) ? name : `\`${name.replaceAll('`', '``')}\``;
}
