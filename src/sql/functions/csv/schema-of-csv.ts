import { SqlError } from '../../errors';
import { parseDecimal } from '../../runtime/decimals';
import { withAsciiDigits } from '../../runtime/number-text';
import { constant, type Expr } from '../../tree';
import { BIGINT, BOOLEAN, DOUBLE, INT, MAX_PRECISION, STRING } from '../../types';
import type { SqlSettings } from '../../typing/settings';
import { constantValue } from '../definition';
import { FormatOptions } from '../text-formats/options';
import { FieldReaders, type FieldReader } from './field-readers';
import { splitterFor } from './options';

/** The name of a type that the text fits, or undefined. */
type Guess = (text: string) => string | undefined;

export function schemaOfCsv([csv, given]: readonly Expr[], settings: SqlSettings): Expr {
  const example = constantValue(csv, 'the example record') as string | null;
  if (example === null) throw new SqlError('DATATYPE_MISMATCH', 'the example record must not be null');
  const options = new FormatOptions(given);
  const fields = splitterFor(options).split(example);
  if (fields.length === 0) throw new SqlError('MALFORMED_CSV_RECORD', 'the example record has no fields');

  const guesses = guessesInOrder(options, settings);
  const types = fields.map((field) => {
    if (!field || field === options.text('nullValue')) return 'STRING';
    return guesses.map((guess) => guess(field)).find(Boolean) ?? 'STRING';
  });
  return constant(STRING, `STRUCT<${types.map((type, i) => `_c${i}: ${type}`).join(', ')}>`);
}

function guessesInOrder(options: FormatOptions, settings: SqlSettings): Guess[] {
  const readers = new FieldReaders(options, settings);
  const named =
    (name: string, read: FieldReader): Guess =>
    (text) =>
      read(text, 0) === null ? undefined : name;
  return [
    named('INT', readers.of(INT)),
    named('BIGINT', readers.of(BIGINT)),
    wholeDecimal,
    named('DOUBLE', readers.of(DOUBLE)),
    ...(options.flag('preferDate', true) ? [named('DATE', readers.strictDate())] : []),
    ...(settings.timeType ? [named('TIME(6)', readers.formats.strictReader('time'))] : []),
    named('TIMESTAMP', readers.formats.strictReader('timestamp')),
    named('BOOLEAN', readers.of(BOOLEAN)),
  ];
}

/** A number with places after the point is left to be a double. */
function wholeDecimal(text: string): string | undefined {
  const parsed = parseDecimal(withAsciiDigits(text));
  return parsed?.scale === 0 && parsed.digits <= MAX_PRECISION ? `DECIMAL(${parsed.digits},0)` : undefined;
}
