import { isUtf8 } from 'node:buffer';
import { failData, quote } from '../../../base/errors';
import { multiply, wrapToLong, type Integer } from '../../../base/integer';
import { SqlError } from '../../errors';
import { compileFormatter, compileTimeFormatter } from '../../runtime/datetime-patterns/formatter';
import { toBase64 } from '../../runtime/encodings';
import { MICROS_PER_SECOND } from '../../runtime/timestamps';
import { numberWriter } from '../../runtime/to-char';
import { callHelper, constant, type Expr } from '../../tree';
import { BIGINT, decimalType, isDatetime, isNumeric, STRING, TIMESTAMP, typeName } from '../../types';
import { cast } from '../../typing/cast';
import { asDecimalType } from '../../typing/common-type';
import { ANY, ANY_TIME, oneOf } from '../../typing/parameters';
import type { SqlSettings } from '../../typing/settings';
import { constantValue, type FunctionFamily } from '../definition';
import { cachedParserAt } from './arguments';

export const DEFAULT_PATTERN = constant(STRING, 'yyyy-MM-dd HH:mm:ss');

function formatted(timestamp: Expr, pattern: Expr, { zone }: SqlSettings): Expr {
  const formatterFor = cachedParserAt([timestamp, pattern], 1, (text) =>
    timestamp.type.kind === 'time' ? compileTimeFormatter(text) : compileFormatter(text, zone),
  );
  const format = (value: never, text: string): string => formatterFor(text)(value);
  return callHelper(STRING, format, [timestamp, pattern]);
}

/** Like Spark, it wraps around at 64 bits. */
function wrappingMicros(seconds: Integer): Integer {
  return wrapToLong(multiply(seconds, MICROS_PER_SECOND));
}

function utf8Text(bytes: Buffer): string {
  return isUtf8(bytes) ? bytes.toString() : failData('MALFORMED_CHARACTER_CODING', 'the bytes are not UTF-8');
}

const BINARY_FORMATS = new Map<string, (bytes: Buffer) => string>([
  ['base64', toBase64],
  ['hex', (bytes) => bytes.toString('hex').toUpperCase()],
  ['utf-8', utf8Text],
]);

function toChar([value, format]: readonly Expr[], settings: SqlSettings): Expr {
  if (value.type.kind === 'time') return formatted(value, format, settings);
  if (isDatetime(value.type)) return formatted(cast(value, TIMESTAMP, settings), format, settings);
  return value.type.kind === 'binary' ? binaryToChar(value, format) : numberToChar(value, format, settings);
}

function numberToChar(value: Expr, format: Expr, settings: SqlSettings): Expr {
  const { type } = value;
  if (!isNumeric(type) && type.kind !== 'string' && type.kind !== 'void') {
    throw new SqlError(
      'DATATYPE_MISMATCH',
      `to_char takes a time, a number or a binary, not ${typeName(type)}`,
    );
  }
  const template = constantValue(format, 'the format of a number') as string | null;
  if (template === null) return constant(STRING, null);
  const decimal = isNumeric(type) ? asDecimalType(type) : decimalType(38, 18);
  return callHelper(STRING, numberWriter(template, decimal.scale), [cast(value, decimal, settings)]);
}

function binaryToChar(value: Expr, format: Expr): Expr {
  const name = constantValue(format, 'the format of a binary', 'NON_FOLDABLE_ARGUMENT') as string | null;
  if (name === null) throw new SqlError('NON_FOLDABLE_ARGUMENT', 'the format of a binary cannot be null');
  const write = BINARY_FORMATS.get(name.trim().toLowerCase());
  if (!write)
    throw new SqlError('INVALID_PARAMETER_VALUE', `${quote(name)} is none of base64, hex and utf-8`);
  return callHelper(STRING, write, [value]);
}

export const family: FunctionFamily = {
  title: 'Writing times as text',
  functions: [
    {
      name: 'date_format',
      takes: { timestamp: oneOf(TIMESTAMP, ANY_TIME), pattern: STRING },
      returns: 'string',
      doc:
        "Writes a time in the pipeline's zone by one of Spark's patterns. The letters are G (era), y (year), Q and q " +
        '(quarter), M and L (month), d (day), D (day of year), E (weekday), F (day of an aligned week), a (AM or PM), ' +
        'H, k, K and h (hour from 0, 1, and in half days from 0, 1), m, s, S (fraction), VV (zone), z and v (its ' +
        "name), and O, X, x and Z (offset). Other letters stand in 'quotes'. A TIME has only the letters from a to S.",
      examples: {
        "date_format(TIMESTAMP '2024-02-29 13:45:30', 'EEE, d MMM yyyy h:mm a')": 'Thu, 29 Feb 2024 1:45 PM',
      },
      build: ([timestamp, pattern], settings) => formatted(timestamp, pattern, settings),
    },
    {
      name: 'from_unixtime',
      takes: { seconds: BIGINT, 'pattern?': STRING },
      returns: 'string',
      doc: '`date_format` for seconds since 1970. The pattern is `yyyy-MM-dd HH:mm:ss` unless given.',
      examples: { 'from_unixtime(86400)': '1970-01-02 00:00:00' },
      build: ([seconds, pattern = DEFAULT_PATTERN], settings) =>
        formatted(callHelper(TIMESTAMP, wrappingMicros, [seconds]), pattern, settings),
    },
    {
      name: 'to_char',
      aliases: ['to_varchar'],
      takes: { value: ANY, format: STRING },
      returns: 'string',
      doc: '`date_format` for a date, a time or a timestamp. A binary is written as `base64`, `hex` or `utf-8`. A number is written by a format of `to_number`, and as # signs where it does not fit.',
      examples: {
        "to_char(DATE '2024-02-29', 'dd.MM.y')": '29.02.2024',
        "to_char(X'CAFE', 'hex')": 'CAFE',
        "to_char(-1234.5, '9,999.00MI')": '1,234.50-',
      },
      build: toChar,
    },
  ],
};
