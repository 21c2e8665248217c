// What patterns mean is held against Spark in test/spark/time*.jsonl. Here is when and how they fail.
import { compile } from '../../../../src';
import { MAX_PATTERN_LENGTH } from '../../../../src/sql/runtime/datetime-patterns/pattern';
import { record } from '../../../support/avro';

const schema = record('Row', { text: 'string', pattern: 'string' });
const job = (sql: string) => compile(`SELECT ${sql} AS v`, { schema });
const failure = (code: string, words: string) =>
  expect.objectContaining({ code, message: expect.stringContaining(words) });

test.each([
  ["to_date(text, 'YYYY-MM-dd')", 'INCONSISTENT_BEHAVIOR_CROSS_VERSION', 'the year is y'],
  ["date_format(text, 'yyyy-MM-ddTHH')", 'INVALID_DATETIME_PATTERN', 'T has no meaning'],
  ["from_utc_timestamp(text, 'Mars/Olympus')", 'INVALID_TIMEZONE', 'Mars/Olympus'],
  ["next_day(text, 'someday')", 'ILLEGAL_DAY_OF_WEEK', 'someday'],
  ['extract(YAER FROM text)', 'INVALID_EXTRACT_FIELD', 'YEAR'],
])('%s is refused before any record comes', (sql, code, words) => {
  expect(() => job(sql)).toThrow(failure(code, words));
});

test('text that does not fit is named with its pattern', () => {
  const parse = () => job('to_date(text, pattern)').applyToObject({ text: '31/02', pattern: 'dd/MM' });
  expect(parse).toThrow(failure('CANNOT_PARSE_TIMESTAMP', "'31/02' is not a time of the pattern 'dd/MM'"));
});

test("a record's pattern may nest as deep as its length allows, and no longer one is taken", () => {
  const parser = job('try_to_date(text, pattern)');
  const nested = (length: number) => ({ text: '1971', pattern: 'y'.padStart(length, '[') });
  expect(parser.applyToObject(nested(MAX_PATTERN_LENGTH))).toEqual({ v: 365 });
  expect(() => parser.applyToObject(nested(MAX_PATTERN_LENGTH + 1))).toThrow(
    failure('INVALID_DATETIME_PATTERN', 'at most'),
  );
});

test.each([
  ["to_timestamp(text, 'y')", false],
  ["try_to_timestamp(text, 'y')", true],
  ["date_trunc('day', text)", false],
  ['date_trunc(pattern, text)', true],
])('%s is nullable: %s', (sql, nullable) => expect(job(sql).columns[0].nullable).toBe(nullable));
