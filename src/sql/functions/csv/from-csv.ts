import { quote } from '../../../base/errors';
import type { Integer } from '../../../base/integer';
import { SqlError } from '../../errors';
import { callHelper, constant, NOW, type Expr } from '../../tree';
import { TIMESTAMP, typeName, type Value } from '../../types';
import type { SqlSettings } from '../../typing/settings';
import { FormatOptions } from '../text-formats/options';
import { ParseMode } from '../text-formats/parse-mode';
import { schemaArgument } from '../text-formats/schema-argument';
import { FieldReaders } from './field-readers';
import { splitterFor } from './options';

export function fromCsv([csv, ddl, given]: readonly Expr[], settings: SqlSettings): Expr {
  const schema = schemaArgument(ddl);
  if (schema.kind !== 'struct')
    throw new SqlError('INVALID_SCHEMA', `the schema of CSV is a list of fields, not ${typeName(schema)}`);
  const options = new FormatOptions(given);
  const splitter = splitterFor(options);
  const mode = new ParseMode(schema, options);
  const readers = new FieldReaders(options, settings);
  const nullValue = options.text('nullValue') ?? '';
  const { fields } = schema;
  const columns = fields
    .map(({ type }, position) => ({ type, position, read: readers.of(type) }))
    .filter(({ position }) => position !== mode.corruptField);

  function parseCsv(text: string, now: Integer): Value {
    const row: Value[] = fields.map(() => null);
    if (columns.length === 0) return row;
    const texts = splitter.split(text);
    let problem =
      texts.length === columns.length
        ? ''
        : `the schema has ${columns.length} fields, and it has ${texts.length}`;
    for (const [i, { type, position, read }] of columns.entries()) {
      const field = texts[i] ?? null;
      if (field === null || field === nullValue) continue;
      row[position] = read(field, now);
      if (row[position] === null) problem ||= `${quote(field)} cannot be read as ${typeName(type)}`;
    }
    if (problem === '') return row;
    const partial = mode.malformed(text.replace(/(?:\r\n|\r|\n)$/, ''), problem, row);
    // An empty text or a comment is malformed too, but is not kept.
    return texts.length === 0 ? row.fill(null) : partial;
  }

  // A timestamp that is written as a time alone is today's.
  const readsClock = fields.some(({ type }) => type.kind === 'timestamp');
  return callHelper(schema, parseCsv, [csv, readsClock ? NOW : constant(TIMESTAMP, 0)]);
}
