// What a value keeps of its Avro schema when steps choose, move or replace it.
import { compile, type Query } from '../../../src';
import { avroType, decode, encode, MICROS, MILLIS, record, withDefault } from '../../support/avro';

function run(query: Query, schema: unknown, value: unknown) {
  const job = compile(query, { schema });
  const body = job.apply(encode(schema, value));
  const output = job.outputSchema as {
    name: string;
    namespace?: string;
    fields: { name: string; type: unknown }[];
  };
  return {
    job,
    output,
    value: body && decode(output, body),
    field: (name: string) => output.fields.find((field) => field.name === name),
  };
}

const ZONED = { type: 'string', 'connect.name': 'io.debezium.time.ZonedTimestamp' };
const NANOS = { type: 'long', 'connect.name': 'io.debezium.time.NanoTimestamp' };
const INT16 = { type: 'int', 'connect.type': 'int16' };
const TIME = { type: 'int', logicalType: 'time-millis' };
const STATE = { type: 'enum', name: 'db.State', symbols: ['NEW', 'PAID'] };
const ROW = {
  ...record('db.Value', { at: MILLIS, zoned: ZONED, nanos: NANOS, qty: withDefault(INT16, 5), state: STATE }),
  'connect.name': 'db.Value',
};
const ENVELOPE = {
  ...record('db.Envelope', {
    before: withDefault(['null', ROW], null),
    after: withDefault(['null', 'db.Value'], null),
    op: 'string',
  }),
  'connect.name': 'db.Envelope',
};
const row = { at: 1001, zoned: '2024-01-31T10:00:00+01:00', nanos: 1_000_000_007, qty: 40, state: 'PAID' };
const created = { before: null, after: row, op: 'c' };
const deleted = { before: row, after: null, op: 'd' };

describe('a value that is only chosen', () => {
  test.each([
    'coalesce(after, before)',
    "if(op = 'd', before, after)",
    "CASE op WHEN 'c' THEN after WHEN 'd' THEN before END",
    'nvl2(after, after, nvl(before, NULL))',
  ])('%s keeps its schema and its bytes', (choice) => {
    for (const change of [created, deleted]) {
      const { output, value, field } = run([{ set: { r: choice } }, { sql: 'SELECT r.*' }], ENVELOPE, change);
      expect(value).toEqual(row);
      expect(output).toMatchObject({ name: 'db.Value', 'connect.name': 'db.Value' });
      expect(field('at')).toEqual({ name: 'at', type: ['null', MILLIS], default: null });
      expect(field('qty')).toEqual({ name: 'qty', type: [INT16, 'null'], default: 5 });
      expect(field('zoned')!.type).toEqual(['null', ZONED]);
    }
  });

  test('whole, it has the record type that it was chosen from, also once it is edited', () => {
    const steps = [{ sql: 'SELECT coalesce(after, before) AS r' }];
    expect(run(steps, ENVELOPE, deleted).field('r')!.type).toEqual(['null', ROW]);
    const edited = run([...steps, { set: { 'r.at': 'r.at + INTERVAL 1 SECOND' } }], ENVELOPE, deleted);
    expect(edited.value).toEqual({ r: { ...row, at: 2001 } });
    expect(run([...steps, { drop: ['r.qty'] }], ENVELOPE, { ...created, after: null }).value).toEqual({
      r: null,
    });
  });

  test('a field that is set in a chosen struct is null where the struct is', () => {
    const steps = [
      { set: { r: "if(op = 'd', after, NULL)" } },
      { set: { 'r.at': 'after.at' } },
      { sql: 'SELECT r.at' },
    ];
    expect(run(steps, ENVELOPE, created).value).toEqual({ at: null });
  });

  test('among fields of different units, it loses no digit', () => {
    const schema = record('R', { a: withDefault(['null', MILLIS], null), b: MICROS });
    const { value, field } = run('SELECT coalesce(a, b) AS v', schema, { a: null, b: 1_000_001 });
    expect([value, field('v')]).toEqual([{ v: 1_000_001 }, { name: 'v', type: MICROS }]);
  });

  test('it is nullable only if it can be null', () => {
    const schema = record('R', { a: withDefault(['null', MILLIS], null), b: MILLIS });
    const { value, field } = run('SELECT coalesce(a, b) AS v', schema, { a: 7, b: 8 });
    expect([value, field('v')]).toEqual([{ v: 7 }, { name: 'v', type: MILLIS }]);
  });
});

const LINE = record('Line', { at: MILLIS, time: TIME });
const LISTS = record('Lists', {
  at: MILLIS,
  times: { type: 'array', items: MILLIS },
  lines: { type: 'array', items: LINE },
  byName: { type: 'map', values: MILLIS },
});
const lists = { at: 1, times: [3, 2], lines: [{ at: 4, time: 5 }], byName: { k: 6 } };

test.each([
  ['times[0]', MILLIS, 3],
  ['element_at(times, -1)', MILLIS, 2],
  ['array_max(times)', ['null', MILLIS], 3],
  ["byName['k']", ['null', MILLIS], 6],
  ['greatest(at, times[1])', MILLIS, 2],
  ['lines[0]', LINE, lists.lines[0]],
  ['lines[0].time', TIME, 5],
  ['lines.at', { type: 'array', items: MILLIS }, [4]],
  ['sort_array(concat(times, array(at)))', { type: 'array', items: MILLIS }, [1, 2, 3]],
  ['array(at, NULL)', { type: 'array', items: ['null', MILLIS] }, [1, null]],
  ['map_values(byName)', { type: 'array', items: MILLIS }, [6]],
  ["map('x', at)", { type: 'map', values: MILLIS }, { x: 1 }],
  ['reverse(lines)', { type: 'array', items: LINE }, lists.lines],
  ['array(at, at + INTERVAL 1 MICROSECOND)', { type: 'array', items: MICROS }, [1000, 1001]],
])('%s only moves values, and has their type', (sql, type, expected) => {
  const { value, field } = run(`SELECT ${sql} AS v`, LISTS, lists);
  expect([field('v')!.type, value]).toEqual([type, { v: expected }]);
});

describe('a row that is taken out of a change event', () => {
  test.each(['SELECT after.*', 'SELECT op, after.*', 'SELECT after.qty + 1 AS more'])(
    '%s has the name of its image',
    (sql) => {
      expect(run(sql, ENVELOPE, created).output).toMatchObject({
        name: 'db.Value',
        'connect.name': 'db.Value',
      });
    },
  );

  test.each(['SELECT *, after.qty', 'SELECT after, op', 'SELECT op'])('%s is still the event', (sql) => {
    expect(run(sql, ENVELOPE, created).output.name).toBe('db.Envelope');
  });

  test('warns that a delete becomes a row of nulls, unless a filter sees to that', () => {
    const warningsOf = (sql: string) => compile(sql, { schema: ENVELOPE }).warnings;
    expect(warningsOf('SELECT after.*')).toEqual([
      expect.stringMatching(/delete.*after\.\* gives a row of nulls/),
    ]);
    expect(warningsOf('SELECT after.* WHERE after IS NOT NULL')).toEqual([]);
    expect(warningsOf("SELECT after.* WHERE op <> 'd'")).toEqual([]);
  });
});

describe('a union of several types', () => {
  const person = record('Person', { name: 'string', ssn: 'string', born: MILLIS });
  const company = record('Company', { vat: 'string' });
  const schema = record('R', { p: withDefault(['null', person, company, 'string'], null), last: 'int' });
  const ada = { name: 'Ada', ssn: '1', born: 9 };

  test.each([
    [{ Person: ada }, { Person: { name: 'Ada', born: 9 } }],
    [{ Company: { vat: 'x' } }, { Company: { vat: 'x' } }],
    [{ string: 'x' }, { string: 'x' }],
    [null, null],
  ])('stays one when a field of a member is dropped from %j', (p, expected) => {
    expect(run([{ drop: ['p.member0.ssn'] }], schema, { p, last: 1 }).value).toEqual({
      p: expected,
      last: 1,
    });
  });

  test('takes set and rename in a member, and a member set in place', () => {
    const steps = [
      { set: { 'p.member0.ssn': "'***'", 'p.member2': 'upper(p.member2)' } },
      { rename: { 'p.member0.name': 'first' } },
    ];
    expect(run(steps, schema, { p: { Person: ada }, last: 1 }).value.p).toEqual({
      Person: { first: 'Ada', ssn: '***', born: 9 },
    });
    expect(run(steps, schema, { p: { string: 'x' }, last: 1 }).value.p).toEqual({ string: 'X' });
  });

  test('cannot hold two members at once', () => {
    expect(() => run([{ set: { 'p.member2': "'x'" } }], schema, { p: { Person: ada }, last: 1 })).toThrow(
      /column 'p': several members/,
    );
  });

  test('becomes a record when a member is dropped', () => {
    expect(run([{ drop: ['p.member0'] }], schema, { p: { string: 'x' }, last: 1 }).value.p).toEqual({
      member1: null,
      member2: 'x',
    });
  });

  test('gives a member with its own schema', () => {
    const { value, field } = run('SELECT p.member0 AS v, p.member1.vat', schema, {
      p: { Person: ada },
      last: 1,
    });
    expect([value, field('v')!.type]).toEqual([{ v: ada, vat: null }, ['null', person]]);
  });
});

test.each([
  [INT16, 40, 'v * 1000', 'int', 40_000],
  [['null', INT16], 40, 'v * 1000', ['null', 'int'], 40_000],
  [TIME, 5000, 'CAST(v / 1000 AS INT)', 'int', 5],
  [{ type: 'long', 'connect.name': 'io.debezium.time.MicroTime', 'connect.version': 1 }, 9, '-v', 'long', -9],
  [
    { type: 'string', 'connect.name': 'io.debezium.data.Json', 'avro.java.string': 'String' },
    '{}',
    'left(v, 1)',
    { type: 'string', 'avro.java.string': 'String' },
    '{',
  ],
  [{ type: 'array', items: INT16 }, [40], 'array(v[0] * 1000)', { type: 'array', items: 'int' }, [40_000]],
  [INT16, 40, 'nullif(v, 0)', ['null', INT16], 40],
])('%j, replaced by %j -> %s, keeps only what it still fits', (type, v, sql, expectedType, expected) => {
  const { value, field } = run([{ set: { v: sql } }], record('R', { v: type }), { v });
  expect([field('v')!.type, value]).toEqual([expectedType, { v: expected }]);
});

describe('a decimal of over 38 digits', () => {
  const WIDE = { type: 'bytes', logicalType: 'decimal', precision: 65, scale: 30 };
  const schema = record('R', { amount: WIDE, n: 'int' });
  const bytesOf = (unscaled: bigint) => Buffer.from(unscaled.toString(16).padStart(64, '0'), 'hex');
  const on = (sql: string, unscaled: bigint) =>
    run(`SELECT ${sql} AS v`, schema, { amount: bytesOf(unscaled), n: 0 }).value.v;

  test.each([
    ['amount > 0', 10n ** 38n, true],
    ['amount > n', 1n, true],
    ['amount BETWEEN 1 AND 1e34BD', 10n ** 64n, true],
    ['amount IN (1, 100000000)', 10n ** 38n, true],
    ['CAST(amount AS STRING)', 10n ** 50n, `1${'0'.repeat(20)}.${'0'.repeat(30)}`],
    ['CAST(round(amount, 2) AS STRING)', 10n ** 50n + 6n * 10n ** 27n, `1${'0'.repeat(20)}.01`],
    ['CAST(CAST(amount AS DECIMAL(38, 2)) * 2 AS STRING)', 10n ** 50n, `2${'0'.repeat(20)}.00`],
    ['CAST(amount AS BIGINT)', 10n ** 42n, 10 ** 12],
  ])('gives %s of %s', (sql, unscaled, expected) => {
    expect(on(sql, unscaled)).toBe(expected);
  });

  test.each(['CAST(amount AS DECIMAL(38, 30))', '-amount', 'amount + 1'])(
    'fails the record where %s has no room for it',
    (sql) => {
      expect(() => on(sql, 10n ** 50n)).toThrow(
        expect.objectContaining({ code: 'NUMERIC_VALUE_OUT_OF_RANGE' }),
      );
    },
  );
});

test('a type with no namespace is defined again in one, from where Avro cannot refer to it', () => {
  const address = record('Address', { city: 'string' });
  const schema = record('Row', { home: address, n: record('x.N', { k: 'int' }) });
  const value = { home: { city: 'Oslo' }, n: { k: 1 } };
  const { output, value: result } = run([{ set: { 'n.a': 'home', 'n.b': 'home' } }], schema, value);
  expect(result.n).toEqual({ k: 1, a: value.home, b: value.home });
  const registry = {};
  avroType(output, { registry });
  expect(Object.keys(registry)).toEqual(expect.arrayContaining(['Address', 'x.Address']));
});

describe('kafka_schema_name()', () => {
  const schema = [record('shop.Paid', { amount: 'int' }), record('shop.Sent', { carrier: 'string' })];
  const paid = { 'shop.Paid': { amount: 3 } };
  const sent = { 'shop.Sent': { carrier: 'x' } };

  test.each<Query>([
    [[{ where: "kafka_schema_name() = 'shop.Paid'" }, { set: { amount: 'amount + 1' } }]],
    ["SELECT amount + 1 AS amount WHERE amount > 0 AND kafka_schema_name() LIKE '%.Paid'"],
  ])('lets %j choose a type before its columns are needed', (query) => {
    expect(run(query, schema, paid).value).toEqual({ amount: 4 });
    expect(run(query, schema, sent).value).toBeNull();
  });

  test.each([
    "CASE kafka_schema_name() WHEN 'shop.Paid' THEN string(amount) ELSE carrier END",
    "if(kafka_schema_name() = 'shop.Sent', carrier, string(amount))",
  ])('lets each branch of %s fit one type', (sql) => {
    expect([paid, sent].map((value) => run(`SELECT ${sql} AS v`, schema, value).value)).toEqual([
      { 'shop.Paid': { v: '3' } },
      { 'shop.Sent': { v: 'x' } },
    ]);
  });

  test.each([
    "SELECT amuont WHERE kafka_schema_name() = 'shop.Paid'",
    'SELECT 1 AS v WHERE false AND amuont > 0',
  ])('does not hide the mistake in %s', (sql) => {
    expect(() => compile(sql, { schema })).toThrow('there is no column amuont');
  });

  test('warns when no type has the name', () => {
    const { warnings } = compile("SELECT * WHERE kafka_schema_name() = 'Paid'", { schema: schema[0] });
    expect(warnings).toEqual([expect.stringContaining('drops every record of shop.Paid')]);
  });
});
