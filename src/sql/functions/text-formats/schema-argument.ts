// The schema that from_json and its kin take: DDL, or the JSON that Spark's `schema.json()` writes.
import { isObject, type Json } from '../../../base/json';
import { SqlError } from '../../errors';
import { tokenize } from '../../syntax/lexer';
import { MAX_NESTING } from '../../syntax/tokens';
import { parseSchemaText, parseType } from '../../syntax/type-parser';
import type { Expr } from '../../tree';
import { arrayType, withNullsAllowed, type SqlType, type StructField } from '../../types';
import { constantValue } from '../definition';

/** Everything in the result can be null, whatever the schema says. */
export function schemaArgument(argument: Expr): SqlType {
  const text = constantValue(argument, 'the schema', 'INVALID_SCHEMA');
  if (argument.type.kind !== 'string' || typeof text !== 'string')
    throw new SqlError('INVALID_SCHEMA', "the schema must be a string, such as 'id INT, name STRING'");
  if (text.trim() === '') throw new SqlError('PARSE_EMPTY_STATEMENT', 'the schema is empty');
  try {
    return withNullsAllowed(/^\s*["{]/.test(text) ? parseJsonSchema(text) : parseDdl(text));
  } catch (error) {
    // The error's span is a range of the schema, and would underline the wrong part of the SQL.
    throw error instanceof SqlError ? new SqlError(error.code, `in the schema, ${error.message}`) : error;
  }
}

function parseDdl(text: string): SqlType {
  const type = parseSchemaText(text);
  const hasLength = tokenize(text).some(
    (token, i, all) => /^(char|character|varchar)$/i.test(token.text) && all[i + 1]?.text === '(',
  );
  if (hasLength)
    throw new SqlError('UNSUPPORTED_CHAR_OR_VARCHAR_AS_STRING', 'write STRING for CHAR and VARCHAR');
  return type;
}

function invalid(problem: string): never {
  throw new SqlError('PARSE_SYNTAX_ERROR', problem);
}

function parseJsonSchema(text: string): SqlType {
  let json: Json;
  try {
    json = JSON.parse(text) as Json;
  } catch {
    invalid('the JSON is not valid');
  }
  return typeFromJson(json, 0);
}

const JSON_TYPE_NAME =
  /^(void|boolean|byte|short|integer|long|float|double|string|binary|date|timestamp(_[nl]tz)?|variant|(decimal|time)(\(.*\))?|interval[a-z ]*)$/;

function typeFromJson(json: Json | undefined, depth: number): SqlType {
  if (depth > MAX_NESTING)
    throw new SqlError('SQL_TOO_COMPLEX', `types nest more than ${MAX_NESTING} levels deep`);
  if (typeof json === 'string' && JSON_TYPE_NAME.test(json)) return parseType(json);
  if (!isObject(json))
    return invalid(`${JSON.stringify(typeof json === 'string' ? json : '')} is not a type`);
  const inner = (type: Json | undefined): SqlType => typeFromJson(type, depth + 1);
  if (json.type === 'array' && typeof json.containsNull === 'boolean')
    return arrayType(inner(json.elementType), true);
  if (json.type === 'map' && typeof json.valueContainsNull === 'boolean')
    return { kind: 'map', key: inner(json.keyType), value: inner(json.valueType), containsNull: true };
  if (json.type !== 'struct' || !Array.isArray(json.fields))
    return invalid(
      'expected a struct with fields, an array with containsNull, or a map with valueContainsNull',
    );
  const fields = json.fields.map((field): StructField => {
    if (!isObject(field) || typeof field.name !== 'string') return invalid('a field has no name');
    return { name: field.name, type: inner(field.type), nullable: true };
  });
  return { kind: 'struct', fields };
}
