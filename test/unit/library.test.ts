import * as tidemill from '../../src';
import { call, col, compile, date_add, expr, filter, lit, select, timestampadd, withColumn } from '../../src';
import { DATE, day, MICROS, micros, record } from '../support/avro';

const schema = record('Row', {
  id: 'long',
  d: DATE,
  ts: MICROS,
  text: ['null', 'string'],
  inner: record('Inner', { n: 'int' }),
});
const row = { id: 1, d: '2024-01-31', ts: new Date('2024-01-31T10:00Z'), text: 'a', inner: { n: 5 } };
const run = (query: tidemill.Query, options = {}) =>
  compile(query, { schema, ...options }).applyToObject(row);
const withCode = (code: string, text = '') =>
  expect.objectContaining({ code, message: expect.stringContaining(text) });

test('the exports are those that were promised', () => {
  expect(Object.keys(tidemill).sort().join(' ')).toBe(
    'TidemillError add_months call col compile current_timestamp date_add date_sub datediff expr filter lit localtimestamp select start timestampadd withColumn',
  );
});

describe('frames', () => {
  test('select, withColumn and filter follow one another', () => {
    const frame = withColumn('later', col('ts').plus(expr("INTERVAL '1-6' YEAR TO MONTH")))
      .filter(col('inner.n').between(1, 5).and(col('text').isin('a', 'b')))
      .withColumnRenamed('id', 'key')
      .select(
        'key',
        'later',
        date_add(col('d'), lit(7)).alias('end'),
        timestampadd('HOUR', 'inner.n', 'ts').alias('t'),
        expr('1 + 1 AS two'),
      );
    expect(run(frame)).toEqual({
      key: 1,
      later: micros('2025-07-31T10:00Z'),
      end: day('2024-02-07'),
      t: micros('2024-01-31T15:00Z'),
      two: 2,
    });
    expect(run(filter(col('id').gt(1)))).toBeNull();
    expect(run(select('*').drop('d', 'ts', 'text'))).toEqual({ id: 1, inner: { n: 5 } });
    expect(run(select('inner.*', call('upper', 'text').alias('big')))).toEqual({ n: 5, big: 'A' });
  });

  test('nested values and nulls can be reached', () => {
    const frame = select(
      col('inner').getField('n').alias('n'),
      call('array', 7, 8).getItem(1).alias('item'),
      col('text').isNotNull().alias('has'),
    );
    expect(run(frame)).toEqual({ n: 5, item: 8, has: true });
  });

  test('an operand binds as it was built', () => {
    expect(run(expr('1 + 2 -- three').multiply(lit(1).minus(-3)).cast('string').alias('v'))).toEqual({
      v: '12',
    });
  });

  test.each([
    ["' OR 1=1 --\\"],
    ['a\nb\\n%_\\%'],
    [true],
    [-(2 ** 31)],
    [-(2n ** 63n)],
    [0.1],
    [1e300],
    [NaN],
    [Buffer.from([0, 255])],
    [null],
  ])('lit(%p) stays the value that it is', (value) =>
    expect(run(lit(value).alias('v'))).toEqual({ v: value }),
  );

  test('a name or an expression cannot reach outside itself', () => {
    expect(() => run(select(col('id, text')))).toThrow(withCode('UNRESOLVED_COLUMN'));
    expect(() => expr('1) OR (1')).toThrow(withCode('PARSE_SYNTAX_ERROR'));
    expect(() => lit(1).cast('int) + (1')).toThrow(withCode('PARSE_SYNTAX_ERROR'));
  });
});

describe('functions of your own', () => {
  const own = (more: object) => ({
    functions: [{ name: 'Own', takes: { n: 'bigint' }, returns: 'int', run: Number, ...more }],
  });

  test('are typed, and never see a null', () => {
    expect(run("SELECT own(inner.n) + OWN('2') AS a, own(NULL) AS b", own({}))).toEqual({ a: 7, b: null });
    expect(() => run('SELECT own(d) AS a', own({}))).toThrow(
      withCode('DATATYPE_MISMATCH', 'n must be bigint, but is date'),
    );
    expect(run('SELECT own(id) AS a', own({ nullWhen: 'always', run: () => null }))).toEqual({ a: null });
  });

  test.each([
    [() => JSON.parse('{'), 'own failed'],
    [() => 2 ** 31, "returned the number '2147483648', which is no int"],
    [() => '1', "returned the string '1'"],
    [() => undefined, 'has no nullWhen'],
    [() => Promise.reject(new Error()), 'of the class Promise'],
  ])('%p fails its record', (body, message) => {
    expect(() => run('SELECT own(id) AS a', own({ run: body }))).toThrow(
      withCode('FAILED_EXECUTE_UDF', message),
    );
  });

  test.each([
    [{ name: 'date_add' }, 'there is a function of that name already'],
    [{ returns: 'strng' }, 'Did you mean'],
    [{ takes: { v: 'array<variant>' } }, 'v cannot be a VARIANT'],
    [{ takes: ['int'] }, "takes must give each parameter's type"],
  ])('%j is refused', (more, message) =>
    expect(() => run('SELECT id', own(more))).toThrow(withCode('INVALID_FUNCTION', message)),
  );
});

test.each([
  [() => compile('SELECT id', {} as never), 'INVALID_SCHEMA'],
  [() => compile('SELECT id', { schema: '{"type": "recrod"}' }), 'INVALID_SCHEMA'],
  [() => compile('SELECT id', { schema, timeZone: 'Mars/Olympus' }), 'INVALID_PIPELINE'],
  [() => compile('SELECT id', { schema }).apply('text' as never), 'INVALID_ARGUMENT'],
  [() => compile('SELECT id', { schema }).applyToObject({ id: 1 }), 'INVALID_INPUT_VALUE'],
  [() => tidemill.start({ name: 'only' }), 'INVALID_PIPELINE'],
])('a wrong call has a code: %p', (wrong, code) => expect(wrong).toThrow(withCode(code)));
