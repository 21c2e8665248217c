import { failData, quote } from '../../../base/errors';
import type { Integer } from '../../../base/integer';
import { lazily } from '../../../base/lazily';
import { SqlError } from '../../errors';
import type * as FormatNumber from '../../runtime/format-number/format-number';
import type * as FormatString from '../../runtime/format-string/format-string';
import { numberReader } from '../../runtime/to-number';
import { callHelper, constant, type Expr } from '../../tree';
import { decimalType, INT, STRING, type Value } from '../../types';
import { ANY, exactly, NUMBER } from '../../typing/parameters';
import { constantValue, cachedParser, type FunctionFamily } from '../definition';

/* eslint-disable @typescript-eslint/no-require-imports */
const numberFormats = lazily(
  () => require('../../runtime/format-number/format-number') as typeof FormatNumber,
);
const stringFormats = lazily(
  () => require('../../runtime/format-string/format-string') as typeof FormatString,
);
/* eslint-enable @typescript-eslint/no-require-imports */

function toNumber([text, given]: readonly Expr[], nullOnError: boolean): Expr {
  const format = constantValue(given, 'the format') as string | null;
  if (format === null) return constant(decimalType(10, 0), null);
  const reader = numberReader(format);
  if (!reader) {
    throw new SqlError(
      'INVALID_FORMAT',
      `${quote(format)} is not a number format such as 'S$9,999.99', of at most 38 digits`,
    );
  }
  if (nullOnError) return callHelper(reader.type, reader.read, [text], { returnsNull: true });
  const read = (value: string): Integer =>
    reader.read(value) ?? failData('INVALID_FORMAT', `${quote(value)} is not in the format ${quote(format)}`);
  return callHelper(reader.type, read, [text]);
}

export const family: FunctionFamily = {
  title: 'Formatting numbers',
  functions: [
    {
      name: 'format_number',
      takes: { value: exactly(NUMBER), format: exactly(INT, STRING) },
      returns: 'string',
      nulls: 'Null for a null argument, or a negative number of places.',
      doc:
        'A number with commas and so many places, or in a pattern of Java’s `DecimalFormat`, such as `#,##0.00;(#)`, ' +
        '`0.0%` or `0.00E0`. A tie goes to the even digit.',
      examples: {
        'format_number(1234.567, 2)': '1,234.57',
        "format_number(0.5, '$#,##0.00')": '$0.50',
        "format_number(1.005, '0.00%')": '100.50%',
      },
      build(args) {
        const [{ type }, format] = args;
        const { formatNumber, layoutWithPlaces, parseLayout } = numberFormats();
        if (format.type.kind === 'string') {
          const layout = cachedParser(format, parseLayout);
          return callHelper(
            STRING,
            (value: Integer, pattern: string) => formatNumber(value, type, layout(pattern)),
            args,
          );
        }
        const write = (value: Integer, places: number): Value =>
          places < 0 ? null : formatNumber(value, type, layoutWithPlaces(places));
        return callHelper(STRING, write, args, {
          returnsNull: format.kind !== 'constant' || (format.value as number) < 0,
        });
      },
    },
    {
      name: 'format_string',
      aliases: ['printf'],
      takes: { format: STRING, '...values': ANY },
      returns: 'string',
      nulls: 'Null only for a null format. A null value is written as `null`.',
      doc:
        'Fills a format of Java’s `Formatter`, with its flags, widths, precisions and argument indexes. As in Spark, ' +
        '`%f`, `%e` and `%g` take no decimal, a date is its day number, a timestamp is its microseconds, and `%tF` and ' +
        'its kin read a bigint as milliseconds in UTC.',
      examples: {
        "format_string('%s-%05d', 'A', 42)": 'A-00042',
        "format_string('%,.1f', 1234.56D)": '1,234.6',
      },
      build(args) {
        const [format, ...values] = args;
        const writer = cachedParser(format, (text) => stringFormats().compileFormatString(text, values));
        const write = (text: string | null, ...given: Value[]): Value => text && writer(text)(given);
        return callHelper(STRING, write, args, { acceptsNulls: true, returnsNull: format.nullable });
      },
    },
    {
      name: 'to_number',
      takes: { text: STRING, format: STRING },
      returns: 'a decimal with the digits of the format',
      doc:
        'Reads a number in a constant format: `9` is a digit that may be missing and `0` one that may not, with `,` or `G`, ' +
        '`.` or `D`, `$`, and for the sign `S`, `MI` or `PR`.',
      examples: { "to_number('-$1,234.5', 'S$9,999.99')": '-1234.50' },
      build: (args) => toNumber(args, false),
    },
    {
      name: 'try_to_number',
      takes: { text: STRING, format: STRING },
      returns: 'a decimal with the digits of the format',
      nulls: 'Null for a null argument, and for text that is not in the format.',
      doc: '`to_number`, or null where that fails.',
      examples: { "try_to_number('12', '000')": null },
      build: (args) => toNumber(args, true),
    },
  ],
};
