// What test/spark/json*.jsonl and variant*.jsonl cannot show: limits, refusals, and values in Avro.
import { compile, TidemillError } from '../../../src';
import { runExample } from '../../../src/sql/examples';
import { allFamilies } from '../../../src/sql/functions/families';
import { Random, times } from '../../support/random';
import { damaged, randomJson } from '../../support/random-json';
import { errorOf, event, refusalOf, schema, valueOf } from './support';

const LENIENT = ['Comments', 'UnquotedFieldNames', 'NumericLeadingZeros', 'BackslashEscapingAnyCharacter']
  .map((name) => `'allow${name}', 'true'`)
  .join();
const READERS = [
  "get_json_object(op, '$')",
  "get_json_object(op, '$[*][*].a[0]')",
  'json_array_length(op)',
  'json_object_keys(op)',
  "from_json(op, 'a STRUCT<a: DECIMAL(9, 2), b: ARRAY<DATE>>, b MAP<STRING, STRUCT<a: BINARY, b: STRING>>')",
  `from_json(op, 'ARRAY<STRUCT<a: VARIANT, b: ARRAY<ARRAY<FLOAT>>>>', map(${LENIENT}))`,
  'try_cast(try_parse_json(op) AS MAP<STRING, ARRAY<TIMESTAMP>>)',
  'schema_of_variant(variant_strip_nulls(try_parse_json(op)))',
  'try_parse_json(op)',
];
const readAll = compile(`SELECT to_json(struct(${READERS.join()})) AS v`, { schema });
const allOf = (op: string) => JSON.parse(readAll.applyToObject({ ...event, op })!.v as string);

test('no damaged text makes a lenient function fail, or write bad JSON', () => {
  const random = new Random(2);
  const results = times(1000, () => allOf(damaged(randomJson(random, 4), random).toString()));
  const filled = new Set(results.flatMap(Object.keys));
  expect(filled.size).toBe(READERS.length);
});

test('a variant gives back the JSON that it was read from', () => {
  const random = new Random(3);
  const job = compile('SELECT to_json(try_parse_json(op)) AS v', { schema });
  const texts = times(500, () => JSON.stringify(JSON.parse(randomJson(random))));
  const copies = texts.map((op) => JSON.parse(job.applyToObject({ ...event, op })!.v as string));
  expect(copies).toEqual(texts.map((text) => JSON.parse(text)));
});

describe('limits', () => {
  const nested = (depth: number) => '[{"a":'.repeat(depth / 2) + 1 + '}]'.repeat(depth / 2);

  test('1,000 levels are read, and more are malformed', () => {
    expect(allOf(nested(1000))).toMatchObject({ col1: nested(1000), col3: 1 });
    expect(allOf('['.repeat(100_000))).toEqual({ col5: {} });
    expect(errorOf(() => valueOf('to_json(parse_json(op))', { op: nested(1002) })).message).toMatch(
      /1000 levels/,
    );
  });

  test('an exponent cannot make a huge number', () => {
    const op = '[1e999999999, 1e-999999999, "1e999999999"]';
    expect(valueOf("from_json(op, 'ARRAY<DECIMAL(9, 2)>') IS NULL", { op })).toBe(true);
  });

  test.each([
    ["variant_set(parse_json('[]'), op, 1)", '$[2000000000]'],
    ["try_variant_set(parse_json('{}'), op, 1)", `$${'.a'.repeat(100_000)}`],
    ["variant_set(parse_json('{}'), '$.a', parse_json(op))", nested(1000)],
    ['aggregate(sequence(1, 60), parse_json(op), (v, i) -> array(v, v)::VARIANT)', '1'],
    ['array_repeat(op, 1000000)', 'a'.repeat(100)],
  ])('%s stops at a value that is too large', (sql, op) => {
    expect(errorOf(() => valueOf(`to_json(${sql})`, { op })).code).toBe('VALUE_TOO_LARGE');
  });
});

test.each([
  ["from_json(op, 'a DATE', map('locale', 'de-DE'))", /option locale = 'de-DE' is not supported/],
  ["from_json(op, 'a INT', map('maxNestingDepth', '5'))", /option maxNestingDepth/],
  ["to_json(tags, map('pretty', 'yes'))", /option pretty must be true or false, not 'yes'/],
  ["to_json(map(x'41', n))", /binary key/],
  ['op:id', /parse_json\(text\):name/],
  ['parse_json(op):id', /is a VARIANT.*::string/],
])('%s is refused, with the reason', (sql, reason) => {
  expect(refusalOf(`SELECT ${sql} AS v`).message).toMatch(reason);
});

test('a field that is cast from a variant can be null in Avro, even if it says NOT NULL', () => {
  expect(valueOf('parse_json(op)::STRUCT<a: INT NOT NULL>', { op: '{}' })).toEqual({ a: null });
});

test('a map with a repeated key is written as valid Avro', () => {
  const op = '{"a": 1, "b": 2, "a": 3}';
  expect(valueOf("struct(from_json(op, 'MAP<STRING, INT>') AS m, n)", { op })).toEqual({
    m: { a: 3, b: 2 },
    n: 5,
  });
});

test('every function takes a variant or refuses it', () => {
  const v = "parse_json('[1]')";
  const lists = [v, `${v}, ${v}`, `array(${v}), ${v}`, `array(${v})`, `'%s', ${v}`];
  const names = allFamilies().flatMap(({ functions }) => functions.map(({ name }) => name));
  const crashes = names
    .flatMap((name) => (/^\w+$/.test(name) ? lists.map((list) => `${name}(${list})`) : `${v} ${name} ${v}`))
    .filter((sql) => {
      try {
        return runExample(sql)?.includes('[object');
      } catch (error) {
        return !(error instanceof TidemillError);
      }
    });
  expect(crashes).toEqual([]);
});
