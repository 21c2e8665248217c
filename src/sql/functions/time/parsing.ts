import { failData, quote } from '../../../base/errors';
import { divide, type Integer } from '../../../base/integer';
import { SqlError } from '../../errors';
import { unchanged } from '../../runtime/casts';
import { compileParser } from '../../runtime/datetime-patterns/parser';
import { MICROS_PER_SECOND, startOfDate } from '../../runtime/timestamps';
import { callHelper, NOW, type Expr } from '../../tree';
import * as types from '../../types';
import { BIGINT, DATE, STRING, TIMESTAMP, TIMESTAMP_NTZ, type SqlType } from '../../types';
import { cast, tryCast } from '../../typing/cast';
import { exactly, NUMBER, oneOf } from '../../typing/parameters';
import type { SqlSettings } from '../../typing/settings';
import type { Examples, FunctionDefinition, FunctionFamily } from '../definition';
import { cachedParserAt } from './arguments';
import { fromFloatingSeconds } from './epoch';
import { DEFAULT_PATTERN } from './formatting';

const TEXT_OR_TIME = oneOf(STRING, DATE, TIMESTAMP, TIMESTAMP_NTZ);

function byPattern(
  value: Expr,
  pattern: Expr,
  type: SqlType,
  nullOnError: boolean,
  { zone }: SqlSettings,
): Expr {
  // Spark ignores the pattern for these, and does not convert between the two kinds of timestamp.
  if (value.type.kind === 'date') return callHelper(type, (day: number) => startOfDate(day, zone), [value]);
  if (types.isTimestamp(value.type)) return callHelper(type, unchanged, [value]);
  if (types.isNumeric(value.type))
    throw new SqlError('DATATYPE_MISMATCH', 'a number cannot be read by a pattern');

  const parserFor = cachedParserAt([value, pattern], 1, (text) =>
    compileParser(text, type === TIMESTAMP ? zone : undefined),
  );
  const parse = (text: string, by: string): Integer | null =>
    parserFor(by)(text) ?? (nullOnError ? null : unreadable(text, by));
  return callHelper(type, parse, [value, pattern], { returnsNull: nullOnError });
}

function unreadable(text: string, pattern: string): never {
  const problem = `${quote(text)} is not a time of the pattern ${quote(pattern)}`;
  return failData('CANNOT_PARSE_TIMESTAMP', `${problem}; try_to_timestamp and try_to_date give null instead`);
}

function byCast(value: Expr, type: SqlType, nullOnError: boolean, settings: SqlSettings): Expr {
  if (nullOnError && types.isFloating(value.type))
    return callHelper(type, fromFloatingSeconds, [value], { returnsNull: true });
  return (nullOnError && value.type.kind === 'string' ? tryCast : cast)(value, type, settings);
}

function reader(
  [name, ...aliases]: string[],
  type: SqlType,
  doc: string,
  examples: Examples,
): FunctionDefinition {
  const nullOnError = name.startsWith('try_');
  return {
    name,
    aliases,
    takes: { value: type === TIMESTAMP ? oneOf(TEXT_OR_TIME, NUMBER) : TEXT_OR_TIME, 'pattern?': STRING },
    returns: type.kind,
    nulls: nullOnError ? 'Null for a null argument, and for text that cannot be read.' : undefined,
    doc,
    examples,
    build([value, pattern], settings) {
      if (!pattern) return byCast(value, type, nullOnError, settings);
      return cast(
        byPattern(value, pattern, type === DATE ? TIMESTAMP : type, nullOnError, settings),
        type,
        settings,
      );
    },
  };
}

function unixSeconds([value = NOW, pattern = DEFAULT_PATTERN]: readonly Expr[], settings: SqlSettings): Expr {
  const timestamp = byPattern(value, pattern, TIMESTAMP, false, settings);
  return callHelper(BIGINT, (micros: Integer) => divide(micros, MICROS_PER_SECOND), [timestamp]);
}

export const family: FunctionFamily = {
  title: 'Reading times from text',
  functions: [
    reader(
      ['to_timestamp', 'to_timestamp_ltz'],
      TIMESTAMP,
      'Reads text by a pattern of `date_format`, without E, F, Q and q. Parts in [brackets] may be missing, and ' +
        'missing fields are those of 1970-01-01 00:00:00. With no pattern it is a cast.',
      { "to_timestamp('29/02/24 1:45 pm +0100', 'dd/MM/yy h:mm a Z')": '2024-02-29 12:45:00' },
    ),
    reader(['to_timestamp_ntz'], TIMESTAMP_NTZ, 'As `to_timestamp`, but a zone in the text is ignored.', {
      "to_timestamp_ntz('2024-02-29 13:45 +0100', 'yyyy-MM-dd HH:mm Z')": '2024-02-29 13:45:00',
    }),
    reader(['to_date'], DATE, 'The date of `to_timestamp`. With no pattern it is a cast.', {
      "to_date('20240229', 'yyyyMMdd')": '2024-02-29',
    }),
    reader(['try_to_timestamp'], TIMESTAMP, '`to_timestamp`, or null. A wrong pattern is still an error.', {
      "try_to_timestamp('25:00', 'HH:mm')": null,
    }),
    reader(['try_to_date'], DATE, '`to_date`, or null. A wrong pattern is still an error.', {
      "try_to_date('2023-02-29')": null,
    }),
    {
      name: 'unix_timestamp',
      takes: { 'value?': exactly(TEXT_OR_TIME), 'pattern?': exactly(STRING) },
      returns: 'bigint',
      doc: '`to_unix_timestamp`, or with no argument the seconds from 1970 until now.',
      examples: { 'unix_timestamp()': '1714979289' },
      build: unixSeconds,
    },
    {
      name: 'to_unix_timestamp',
      takes: { value: exactly(TEXT_OR_TIME), 'pattern?': exactly(STRING) },
      returns: 'bigint',
      doc: 'The whole seconds since 1970. Text is read by `pattern`, which is `yyyy-MM-dd HH:mm:ss` unless given.',
      examples: { "to_unix_timestamp('1970-01-02', 'yyyy-MM-dd')": '86400' },
      build: unixSeconds,
    },
  ],
};
