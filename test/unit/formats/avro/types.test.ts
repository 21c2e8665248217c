import { compile } from '../../../../src';
import { decode, encode, MICROS, micros, MILLIS, record } from '../../../support/avro';

const logical = (type: string, logicalType: string, more = {}) => ({ type, logicalType, ...more });
const connect = (type: string, name: string, more = {}) => ({ type, 'connect.name': name, ...more });
const debezium = (type: string, name: string) => connect(type, `io.debezium.time.${name}`);
const fixed = (size: number, logicalType: string, more = {}) => ({
  type: 'fixed',
  name: 'F',
  size,
  logicalType,
  ...more,
});
const hex = (text: string) => Buffer.from(text, 'hex');

/** With a column `v` of this type and value. */
function run(sql: string, type: unknown, value: unknown, timeZone = 'UTC') {
  const schema = record('Row', { v: type });
  const job = compile(sql, { schema, timeZone });
  return { job, ...decode(job.outputSchema, job.apply(encode(schema, { v: value }))!) };
}

const UUID = '6f1c0b0e-3c1d-4b8e-9d55-0a1b2c3d4e5f';
const DURATION = fixed(12, 'duration');

test.each([
  [logical('int', 'date'), -1, 'date', '1969-12-31'],
  [MILLIS, -1, 'timestamp', '1970-01-01 08:59:59.999'],
  [MICROS, 1, 'timestamp', '1970-01-01 09:00:00.000001'],
  [logical('long', 'timestamp-nanos'), -1, 'timestamp', '1970-01-01 08:59:59.999999'],
  [logical('long', 'local-timestamp-millis'), 1500, 'timestamp_ntz', '1970-01-01 00:00:01.5'],
  [logical('long', 'local-timestamp-micros'), 1500, 'timestamp_ntz', '1970-01-01 00:00:00.0015'],
  [
    logical('long', 'local-timestamp-nanos'),
    1_690_366_967_048_491_123n,
    'timestamp_ntz',
    '2023-07-26 10:22:47.048491',
  ],
  [logical('int', 'time-millis'), 1000, 'int', '1000'],
  [logical('long', 'something-new'), 5, 'bigint', '5'],
  [logical('bytes', 'decimal', { precision: 5, scale: 2 }), hex('cfc7'), 'decimal(5,2)', '-123.45'],
  [
    fixed(16, 'decimal', { precision: 38, scale: 0 }),
    hex('4b3b4ca85a86c47a098a223fffffffff'),
    'decimal(38,0)',
    '9'.repeat(38),
  ],
  [logical('string', 'uuid'), UUID, 'string', UUID],
  [fixed(16, 'uuid'), hex(UUID.replaceAll('-', '')), 'string', UUID],
  [DURATION, hex('0e000000' + '02000000' + 'dc050000'), 'interval', '1 years 2 months 2 days 1.5 seconds'],
  [
    { type: 'int', 'spark.sql.catalyst.type': 'interval year to month' },
    14,
    'interval year to month',
    "INTERVAL '1-2' YEAR TO MONTH",
  ],
  [
    { type: 'long', 'spark.sql.catalyst.type': 'interval hour' },
    7_200_000_000,
    'interval hour',
    "INTERVAL '02' HOUR",
  ],
  [{ type: 'enum', name: 'E', symbols: ['A', 'B'] }, 'B', 'string', 'B'],
  [['string', 'null'], 'x', 'string', 'x'],
  [['null', 'string'], null, 'string', null],
  [
    ['null', 'int', 'string', 'boolean'],
    'x',
    'struct<member0:int,member1:string,member2:boolean>',
    '{null, x, null}',
  ],
  [
    { type: 'map', values: { type: 'array', items: MILLIS } },
    { a: [0] },
    'map<string,array<timestamp>>',
    '{a -> [1970-01-01 09:00:00]}',
  ],
  [connect('int', 'org.apache.kafka.connect.data.Date'), 1, 'date', '1970-01-02'],
  [connect('long', 'org.apache.kafka.connect.data.Timestamp'), 1000, 'timestamp', '1970-01-01 09:00:01'],
  [
    connect('bytes', 'org.apache.kafka.connect.data.Decimal', { 'connect.parameters': { scale: '3' } }),
    hex('3039'),
    'decimal(38,3)',
    '12.345',
  ],
  [debezium('int', 'Date'), 1, 'date', '1970-01-02'],
  [debezium('long', 'Timestamp'), 1_552_735_707_000, 'timestamp_ntz', '2019-03-16 11:28:27'],
  [debezium('long', 'MicroTimestamp'), 1_552_735_707_000_001, 'timestamp_ntz', '2019-03-16 11:28:27.000001'],
  [
    debezium('long', 'NanoTimestamp'),
    1_552_735_707_000_001_000n,
    'timestamp_ntz',
    '2019-03-16 11:28:27.000001',
  ],
  [debezium('string', 'ZonedTimestamp'), '2019-03-16T11:28:27.5+01:00', 'timestamp', '2019-03-16 19:28:27.5'],
  [debezium('string', 'IsoTimestamp'), '2019-03-16T11:28:27Z', 'timestamp_ntz', '2019-03-16 11:28:27'],
  [debezium('string', 'IsoDate'), '2019-03-16Z', 'date', '2019-03-16'],
  [
    debezium('long', 'MicroDuration'),
    90_000_000,
    'interval day to second',
    "INTERVAL '0 00:01:30' DAY TO SECOND",
  ],
  [
    debezium('string', 'Interval'),
    'P1Y2M3DT4H5M6.78S',
    'interval',
    '1 years 2 months 3 days 4 hours 5 minutes 6.78 seconds',
  ],
])('%j is read, in Tokyo', (type, value, sqlType, text) => {
  const { job, v, shown } = run('SELECT v, CAST(v AS STRING) AS shown', type, value, 'Asia/Tokyo');
  expect([job.columns[0].type, shown, v]).toEqual([sqlType, text, value]);
});

test.each([
  [MICROS, 1_000_000, 'v + INTERVAL 1 SECOND', 2_000_000],
  [MICROS, 1_690_366_967_048_491, 'v + INTERVAL 1 DAY', 1_690_453_367_048_491],
  [MICROS, micros('2022-10-01T03:00Z'), 'v + INTERVAL 1 MONTH', micros('2022-11-01T03:00Z')],
  ['long', 9_007_199_254_740_993n, 'v', 9_007_199_254_740_993n],
  ['long', 9_007_199_254_740_993n, '-v', -9_007_199_254_740_993n],
  ['long', -9_007_199_254_740_993n, 'v - 2', -9_007_199_254_740_995n],
  [logical('long', 'timestamp-nanos'), 1000, 'v + INTERVAL 1 SECOND', 1_000_001_000],
  [debezium('long', 'Timestamp'), 1_552_735_707_000, 'v + INTERVAL 1 DAY', 1_552_822_107_000],
  [
    debezium('string', 'ZonedTimestamp'),
    '2019-03-16T11:28:27Z',
    'v + INTERVAL 1 DAY',
    '2019-03-17T11:28:27Z',
  ],
  [fixed(2, 'decimal', { precision: 4, scale: 1 }), hex('0001'), '-v', hex('ffff')],
  [DURATION, hex('01000000' + '00000000' + '00000000'), 'v * 2', hex('02000000' + '00000000' + '00000000')],
  [{ type: 'enum', name: 'E', symbols: ['A', 'B'] }, 'A', "replace(v, 'A', 'B')", 'B'],
  [['int', 'null'], 1, 'v + 1', 2],
])('%j keeps its Avro type when it is replaced', (type, value, sql, expected) => {
  const { job, v } = run(`SELECT ${sql} AS v`, type, value);
  expect([v, job.outputSchema]).toEqual([expected, record('Row', { v: type })]);
});

test.each([
  [DURATION, Buffer.alloc(12, 1), '-v'],
  [{ type: 'enum', name: 'E', symbols: ['A'] }, 'A', 'lower(v)'],
  [logical('long', 'timestamp-nanos'), 0, 'v + INTERVAL 300 YEARS'],
])('a value that %j cannot hold fails its record', (type, value, sql) => {
  expect(() => run(`SELECT ${sql} AS v`, type, value)).toThrow(
    expect.objectContaining({ code: 'VALUE_DOES_NOT_FIT' }),
  );
});

test("PostgreSQL's infinities pass through, and compare as the ends of time", () => {
  const sql = "SELECT v, v > TIMESTAMP '9999-12-31' AS late, v < TIMESTAMP '0001-01-01' AS early";
  expect(run(sql, debezium('long', 'MicroTimestamp'), 9_223_372_036_825_200_000n)).toMatchObject({
    late: true,
  });
  expect(run(sql, debezium('long', 'Timestamp'), -9_223_372_036_832_400_000n)).toMatchObject({ early: true });
  expect(run(sql, debezium('string', 'ZonedTimestamp'), 'infinity')).toMatchObject({
    v: 'infinity',
    late: true,
  });
});

test('a logicalType on the field is ignored, with a warning that shows the fix', () => {
  const { job } = run('SELECT v', { field: { type: 'long', logicalType: 'timestamp-millis' } }, 1);
  expect(job.columns[0].type).toBe('bigint');
  expect(job.warnings).toEqual([
    expect.stringContaining('Write {"name":"v","type":{"type":"long","logicalType":"timestamp-millis"}}'),
  ]);
});

test('recursive and referenced types can be reached into', () => {
  const link = record('lib.Link', { n: 'int', next: ['null', 'lib.Link'] });
  const job = compile('SELECT v.next.next.n AS third, v.next AS rest', {
    schema: record('Row', { v: { type: 'lib.Link' } }),
    references: [link],
  });
  const rest = { n: 2, next: { n: 3, next: null } };
  expect(decode(job.outputSchema, job.apply(encode(link, { n: 1, next: rest }))!)).toEqual({
    third: 3,
    rest,
  });
});

test('arrays and maps may come in several blocks, with negative counts', () => {
  const schema = record('Row', {
    a: { type: 'array', items: 'int' },
    m: { type: 'map', values: 'int' },
    last: 'int',
  });
  const body = hex('03040204' + '0206' + '00' + '0106026b08' + '00' + '0a');
  expect(decode(schema, body)).toEqual({ a: [1, 2, 3], m: { k: 4 }, last: 5 });
  expect(compile('SELECT *', { schema }).apply(body)).toEqual(body);
  expect(compile("SELECT a[2] + m['k'] + last AS sum", { schema }).apply(body)).toEqual(
    encode(['null', 'int'], 12),
  );
});

test('names that JavaScript objects have are data like any other', () => {
  const schema = record('Row', {
    constructor: { type: 'enum', name: 'E', symbols: ['constructor'] },
    m: { type: 'map', values: 'int' },
  });
  const entry = (key: string, value: number) => Buffer.concat([encode('string', key), encode('int', value)]);
  const body = Buffer.concat([hex('0006'), entry('2', 1), entry('__proto__', 2), entry('1', 3), hex('00')]);
  const job = compile("SELECT concat(constructor, ' ', CAST(m AS STRING)) AS v", { schema });
  expect(decode(job.outputSchema, job.apply(body)!).v).toBe('constructor {2 -> 1, __proto__ -> 2, 1 -> 3}');
});

test.each([
  ['a bare string', 'string', 'abc', 'SELECT upper(value) AS value', 'ABC'],
  [
    'a union of records',
    [record('A', { n: 'int' }), record('B', { s: 'string', n: 'int' })],
    { B: { s: 'x', n: 1 } },
    'SELECT n + 1 AS n',
    { B: { n: 2 } },
  ],
])('a record may be %s', (_, schema, value, sql, expected) => {
  const job = compile(sql, { schema });
  expect(decode(job.outputSchema, job.apply(encode(schema, value))!)).toEqual(expected);
});
