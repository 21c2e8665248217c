// A timestamp is a number up to 2^53 microseconds and a BigInt beyond. The calendar repeats every 400
// years, so an answer at a border follows from the answer for a small number, whole cycles away.
import { compile } from '../../../../src';
import { fromBigInt, MAX_LONG, MIN_LONG } from '../../../../src/base/integer';
import { fractionOf, microsFrom, secondsOf } from '../../../../src/sql/runtime/timestamps';
import { decode, encode, MICROS, record } from '../../../support/avro';
import { Random, times } from '../../../support/random';

const CYCLE = 146_097n * 86_400_000_000n;
const BORDERS = [2n ** 53n, -(2n ** 53n), MAX_LONG, MIN_LONG];
const fits = (value: bigint) => value >= MIN_LONG && value <= MAX_LONG;

function nearBorders(seed: number) {
  const random = new Random(seed);
  const near = (border: bigint) => [border, ...times(60, () => border + random.bigint(48))];
  return BORDERS.flatMap(near).filter(fits);
}

/** The same time of a year between 1770 and 2170. */
function folded(timestamp: bigint) {
  const half = timestamp < 0n ? -CYCLE / 2n : CYCLE / 2n;
  return timestamp - ((timestamp + half) / CYCLE) * CYCLE;
}

function evaluator(sql: string) {
  const schema = record('Row', { t: MICROS });
  const job = compile(`SELECT ${sql} AS v`, { schema, timeZone: '+05:45' });
  return (t: bigint) => decode(job.outputSchema, job.apply(encode(schema, { t }))!).v;
}

test('a timestamp splits into seconds and a fraction, and joins again, as BigInt arithmetic has it', () => {
  for (const exact of nearBorders(1)) {
    const fraction = ((exact % 1_000_000n) + 1_000_000n) % 1_000_000n;
    const parts = [Number((exact - fraction) / 1_000_000n), Number(fraction)] as const;
    const value = fromBigInt(exact);
    expect([secondsOf(value), fractionOf(value), microsFrom(...parts)]).toEqual([...parts, value]);
  }
});

test.each([
  "t + INTERVAL '1 02:03:04.000005' DAY TO SECOND",
  't - INTERVAL 13 MONTHS',
  "t + INTERVAL '1 month -3 days 1 microsecond'",
  'timestampadd(MICROSECOND, -1, t)',
  'timestampadd(WEEK, 3, t)',
  "date_trunc('millisecond', t)",
  "date_trunc('hour', t)",
  "date_trunc('quarter', t)",
  "from_utc_timestamp(t, '-09:30')",
  "to_utc_timestamp(t, '-09:30')",
  'CAST(CAST(t AS STRING) AS TIMESTAMP)',
  "to_timestamp_ntz(date_format(t, 'y-M-d H:m:s.SSSSSS'), 'y-M-d H:m:s.SSSSSS')",
  'make_timestamp(year(t), month(t), day(t), hour(t), minute(t), extract(SECOND FROM t))',
  'timestamp_millis(unix_millis(t))',
])('%s moves a timestamp at a border as it moves a small one, or overflows', (sql) => {
  const run = evaluator(sql);
  for (const t of nearBorders(2)) {
    const expected = t + BigInt(run(folded(t))) - folded(t);
    if (fits(expected)) expect(BigInt(run(t))).toBe(expected);
    else expect(() => run(t)).toThrow(expect.objectContaining({ code: 'DATETIME_OVERFLOW' }));
  }
});

test.each([
  "date_format(t, 'MM-dd D E HH:mm:ss.SSSSSS')",
  'weekofyear(t)',
  'CAST(extract(SECOND FROM t) AS STRING)',
])('%s is the same at a border as for a small timestamp', (sql) => {
  const run = evaluator(sql);
  for (const t of nearBorders(3)) expect(run(t)).toEqual(run(folded(t)));
});
