// Every expected value here was checked on Spark 4.3.
import { compile } from '../../../../src';
import { DATE, day, decode, encode, LOCAL_MICROS, MICROS, micros, record } from '../../../support/avro';

function textOf(sql: string, options = {}) {
  const job = compile(`SELECT CAST((${sql}) AS STRING) AS v`, { schema: record('Empty', {}), ...options });
  return decode(job.outputSchema, job.apply(Buffer.alloc(0))!).v;
}

test.each([
  ["TIMESTAMPADD('DAY', 5, TIMESTAMP '2010-01-01 01:02:03.123456')", '2010-01-06 01:02:03.123456'],
  ["date_add('2023-01-15', -5)", '2023-01-10'],
  ["DATE '2020-02-29' + INTERVAL '1 month 1 day' - INTERVAL '1 month 1 day'", '2020-02-28'],
  ["'2020-02-29 11:22:33.44' - INTERVAL '1 month 1 day 1 hour'", '2020-01-28 10:22:33.44'],
  [
    "INTERVAL '1 month 1 day 1 hour' - INTERVAL '2 weeks 5 seconds'",
    '1 months -13 days 59 minutes 55 seconds',
  ],
  ["INTERVAL '1 month 1 day 1 hour' * 2.5", '2 months 2 days 14 hours 30 minutes'],
  ["INTERVAL '1 month 1 day 1 hour' / 2.5", '10 hours'],
])('%s', (sql, expected) => expect(textOf(sql)).toBe(expected));

test('under calendar intervals, two dates differ by months and days', () => {
  expect(textOf("DATE '2022-07-28' - DATE '2020-02-29'", { intervals: 'calendar' })).toBe(
    '2 years 4 months 29 days',
  );
});

test.each([
  ['TIMESTAMPADD(HOUR, 24, $)', '2011-03-13 04:00:00'],
  ['TIMESTAMPADD(DAY, 1, $)', '2011-03-13 03:00:00'],
  ['$ + INTERVAL 24 HOURS', '2011-03-13 03:00:00'],
])('across the start of summer time, %s', (sql, expected) => {
  expect(
    textOf(sql.replace('$', "TIMESTAMP '2011-03-12 03:00:00'"), { timeZone: 'America/Los_Angeles' }),
  ).toBe(expected);
});

test('too many quarters overflow', () => {
  const overflowing = () => textOf("TIMESTAMPADD(QUARTER, 1431655764, TIMESTAMP '2010-01-01')");
  expect(overflowing).toThrow(expect.objectContaining({ code: 'DATETIME_OVERFLOW' }));
});

test('on columns, types are kept and a null gives null', () => {
  const months = { type: 'int', 'spark.sql.catalyst.type': 'interval year to month' };
  const schema = record('Row', {
    d: ['null', DATE],
    ts: MICROS,
    ntz: LOCAL_MICROS,
    n: ['null', 'int'],
    months,
  });
  const job = compile('SELECT date_add(d, n) AS a, TIMESTAMPADD(WEEK, n, ntz) AS b, ts + months AS c', {
    schema,
  });
  const ts = micros('2020-01-31T10:00Z');
  const ntz = micros('2020-01-01T00:00Z');
  const apply = (row: object) =>
    decode(job.outputSchema, job.apply(encode(schema, { ts, ntz, months: 1, ...row }))!);
  const c = micros('2020-02-29T10:00Z');

  expect(job.columns).toEqual([
    { name: 'a', type: 'date', nullable: true },
    { name: 'b', type: 'timestamp_ntz', nullable: true },
    { name: 'c', type: 'timestamp', nullable: false },
  ]);
  expect(apply({ d: day('2020-02-28'), n: 2 })).toEqual({
    a: day('2020-03-01'),
    b: micros('2020-01-15T00:00Z'),
    c,
  });
  expect(apply({ d: 1, n: null })).toEqual({ a: null, b: null, c });
  expect(apply({ d: 2 ** 31 - 1, n: 1 }).a).toBe(-(2 ** 31));
});

test('the clock is read when a record comes, and is the same for every function', () => {
  const sql = 'SELECT current_timestamp() AS a, localtimestamp() AS b';
  const job = compile(sql, { schema: record('Empty', {}), timeZone: 'Asia/Tokyo' });
  for (const year of [2001, 2031]) {
    const now = new Date(`${year}-01-01T00:00Z`);
    expect(job.applyToObject({}, { now })).toEqual({
      a: now.getTime() * 1000,
      b: micros(`${year}-01-01T09:00Z`),
    });
  }
});
