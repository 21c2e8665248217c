// The five kinds of step, and the rules for the output schema.
import { compile, type Query } from '../../../src';
import {
  DATE,
  day,
  decode,
  encode,
  LOCAL_MICROS,
  MICROS,
  micros,
  MILLIS,
  record,
  withDefault,
} from '../../support/avro';
import { EVERY_TYPE, EVERY_VALUE } from '../../support/every-type';

const ORDER = record('Order', {
  id: 'long',
  qty: 'int',
  placed: DATE,
  at: MILLIS,
  note: withDefault(['null', 'string'], null),
});
const order = { id: 7, qty: 2, placed: day('2024-01-31'), at: Date.parse('2024-01-31T10:00Z'), note: 'hi' };

function run(query: Query, schema: unknown = ORDER, value: unknown = order) {
  const job = compile(query, { schema });
  const body = job.apply(encode(schema, value));
  const { fields } = job.outputSchema as { fields: { name: string }[] };
  return {
    job,
    value: body && decode(job.outputSchema, body),
    field: (name: string) => fields.find((field) => field.name === name),
  };
}

test('each step sees the columns of the one before', () => {
  const { value } = run([
    { set: { due: 'add_months(placed, 1)', qty: 'qty * 10' } },
    { where: 'qty = 20' },
    { rename: { qty: 'quantity' } },
    { drop: ['note', 'AT'] },
    { sql: 'SELECT *, datediff(due, o.placed) AS wait FROM orders o WHERE quantity > 1' },
  ]);
  expect(Object.entries(value)).toEqual([
    ['id', 7],
    ['quantity', 20],
    ['placed', order.placed],
    ['due', day('2024-02-29')],
    ['wait', 29],
  ]);
});

test('in a run of set steps, each reads what the one before wrote, and one step reads none of its own', () => {
  const schema = record('Box', { a: 'int', inner: record('Inner', { x: 'int' }) });
  const steps = [
    { set: { a: 'a + 1' } },
    { set: { 'inner.x': 'inner.x + a' } },
    { set: { b: 'inner.x * 10' } },
    { where: 'B = 120' },
    { set: { a: 'b', b: 'a' } },
    { set: { 'inner.y': 'inner.x + b' } },
    { set: { B: 'b + inner.y' } },
  ];
  expect(run(steps, schema, { a: 1, inner: { x: 10 } }).value).toEqual({
    a: 120,
    inner: { x: 12, y: 14 },
    b: 16,
  });
});

test.each(['qty > 2', "note = 'other'", 'CAST(NULL AS BOOLEAN)'])(
  'a record for which %s is not true is filtered out',
  (where) => {
    expect(run([{ where }]).value).toBeNull();
  },
);

test('a filter spares later steps the records that would fail them', () => {
  expect(run([{ where: 'qty <> 2' }, { set: { x: 'id / (qty - 2)' } }]).value).toBeNull();
});

test('an untouched field keeps its whole schema, and its bytes wherever it moves', () => {
  const names = EVERY_TYPE.fields.map(({ name }) => `\`${name}\``).reverse();
  const { value, field } = run(`SELECT ${names}`, EVERY_TYPE, EVERY_VALUE);
  expect(value).toEqual(EVERY_VALUE);
  expect(field('MixedCase')).toEqual(EVERY_TYPE.fields[0]);
});

test('a computed column is nullable only if it can be null', () => {
  const { field } = run("SELECT date_add(placed, qty) AS sure, note = 'hi' AS maybe, note IS NULL AS known");
  expect(field('sure')).toEqual({ name: 'sure', type: DATE });
  expect(field('maybe')).toEqual({ name: 'maybe', type: ['null', 'boolean'], default: null });
  expect(field('known')).toEqual({ name: 'known', type: 'boolean' });
});

test('a column that replaces a field of its type keeps the Avro type, and a new one has microseconds', () => {
  const { value, field } = run([
    {
      set: {
        later: 'at + INTERVAL 1 SECOND',
        at: 'at + INTERVAL 1 DAY',
        local: 'CAST(placed AS TIMESTAMP_NTZ)',
      },
    },
  ]);
  expect([field('at'), field('later'), field('local')]).toMatchObject([
    { type: MILLIS },
    { type: MICROS },
    { type: LOCAL_MICROS },
  ]);
  expect(value).toMatchObject({ at: Date.parse('2024-02-01T10:00Z'), later: micros('2024-01-31T10:00:01Z') });
});

test.each([
  ["INTERVAL '1 month 1 day 1 hour' * qty", { months: 2, days: 2, microseconds: 7_200_000_000 }],
  ["INTERVAL '1-2' YEAR TO MONTH * qty", 28],
  ["at - TIMESTAMP '2024-01-31 09:00:00'", 3_600_000_000],
  ['CAST(qty AS FLOAT)', 2],
  ['qty * -1.25', Buffer.from([0xff, 0x06])],
  ['CAST(note AS BINARY)', Buffer.from('hi')],
  ['NULL', null],
  ['array(qty, NULL)', [2, null]],
  ["map('a', array(placed))", { a: [order.placed] }],
  ["named_struct('n', qty, 'inner', named_struct('s', note))", { n: 2, inner: { s: 'hi' } }],
  ["array(named_struct('n', qty), NULL)", [{ n: 2 }, null]],
])('%s is written as Avro, and is read back with the same type', (sql, expected) => {
  const { job, value } = run(`SELECT ${sql} AS v`);
  expect(value).toEqual({ v: expected });
  expect(compile('SELECT *', { schema: job.outputSchema }).columns).toEqual(job.columns);
});

test.each<Query>([
  [[{ set: { 'after.id': '1L' } }]],
  ['SELECT struct(*) AS s'],
  ['SELECT after.address, struct(after.address) AS s'],
])('types with no namespace can still be referred to after %j', (query) => {
  const row = record('Row', { id: 'int', address: record('Address', { city: 'string' }) });
  const value = { id: 1, address: { city: 'Oslo' } };
  const result = run(query, record('Change', { before: row, after: 'Row' }), { before: value, after: value });
  expect(JSON.stringify(result.value).match(/Oslo/g)).toHaveLength(2);
});

test('a decimal of no digits is written as one of one digit', () => {
  expect(run('SELECT CAST(qty - 2 AS DECIMAL(0, 0)) AS v, id').value).toEqual({ v: Buffer.from([0]), id: 7 });
});

test('a failure names its column, with a stable code', () => {
  expect(() => run('SELECT qty * 2147483647 AS big')).toThrow(
    expect.objectContaining({
      code: expect.stringContaining('OVERFLOW'),
      message: expect.stringContaining("column 'big'"),
    }),
  );
});

test('a result is not overwritten by the next one', () => {
  const job = compile('SELECT id', { schema: ORDER });
  const results = [1, 2].map((id) => job.apply(encode(ORDER, { ...order, id })));
  expect(results).toEqual([Buffer.from([2]), Buffer.from([4])]);
});
