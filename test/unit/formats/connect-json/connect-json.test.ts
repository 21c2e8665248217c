import { ByteReader } from '../../../../src/base/byte-reader';
import { schemaFinderOf } from '../../../../src/formats';
import type { Step } from '../../../../src/sql/steps';
import { compiled, connectJson } from '../../../support/declared-json';

const CONNECT = 'org.apache.kafka.connect.data';
const DEBEZIUM = 'io.debezium.time';
const struct = (fields: Record<string, object>, rest = {}) => ({
  type: 'struct',
  fields: Object.entries(fields).map(([field, schema]) => ({ ...schema, field })),
  optional: false,
  ...rest,
});
const INT = { type: 'int32', optional: false };
const TEXT = { type: 'string', optional: true };
const DECIMAL = { type: 'bytes', name: `${CONNECT}.Decimal`, parameters: { scale: '2' } };
const envelope = (schema: unknown, payload: string) =>
  `{"schema":${JSON.stringify(schema)},"payload":${payload}}`;

function run(schema: object | null, steps: Step[], payload: string, options = {}) {
  return compiled(connectJson.parse(schema), steps, options, true).value(envelope(schema, payload));
}

test.each([
  [{ type: 'int64' }, '9223372036854775807', '9223372036854775807'],
  [{ type: 'double' }, '"NaN"', 'NaN'],
  [{ type: 'bytes' }, '"aGk="', 'hi'],
  [DECIMAL, '"+x4="', '-12.50'],
  [DECIMAL, '-12.5', '-12.50'],
  [{ type: 'int32', name: `${CONNECT}.Date` }, '19753', '2024-01-31'],
  [{ type: 'int32', name: `${CONNECT}.Time` }, '3600500', '01:00:00.5'],
  [{ type: 'int64', name: `${CONNECT}.Timestamp` }, '1706691600000', '2024-01-31 09:00:00'],
  [{ type: 'int64', name: `${DEBEZIUM}.MicroTimestamp` }, '1706691600008123', '2024-01-31 09:00:00.008123'],
  [
    { type: 'string', name: `${DEBEZIUM}.ZonedTimestamp` },
    '"2024-01-31T10:00:00+01:00"',
    '2024-01-31 09:00:00',
  ],
  [
    struct({ scale: INT, value: { type: 'bytes' } }, { name: 'io.debezium.data.VariableScaleDecimal' }),
    '{"scale":1,"value":"Dw=="}',
    '1.500000000000000000',
  ],
  [{ type: 'map', keys: { type: 'string' }, values: INT }, '{"a":1}', '{a -> 1}'],
  [{ type: 'map', keys: INT, values: TEXT }, '[[1,"a"],[2,null]]', '{1 -> a, 2 -> null}'],
  [{ ...INT, default: 7 }, 'null', '7'],
  [{ ...TEXT, default: 'x' }, 'null', null],
])('%j reads %s, and passes it on', (type, value, text) => {
  const schema = struct({ v: type });
  const output = compiled(connectJson.parse(schema), [{ set: { text: 'CAST(v AS STRING)' } }], {}, true).text(
    envelope(schema, `{"v":${value}}`),
  );
  expect(JSON.parse(output).payload.text).toBe(text);
  expect(JSON.parse(output).schema.fields[0]).toEqual(schema.fields[0]);
  if (value !== 'null') expect(output).toContain(`"payload":{"v":${value},`);
});

test.each([
  ['1.25BD', { type: 'bytes', name: `${CONNECT}.Decimal`, parameters: { scale: '2' } }, 'fQ=='],
  ["DATE '2024-01-31'", { type: 'int32', name: `${CONNECT}.Date` }, 19753],
  ['timestamp_micros(1)', { name: `${DEBEZIUM}.ZonedTimestamp` }, '1970-01-01T00:00:00.000001Z'],
  ['make_interval(1, 2)', { name: `${DEBEZIUM}.Interval` }, 'P1Y2M0DT0H0M0S'],
  ["INTERVAL '1-2' YEAR TO MONTH", { type: 'string' }, "INTERVAL '1-2' YEAR TO MONTH"],
  ['map(1, 2Y)', { type: 'map', values: { type: 'int8' } }, [[1, 2]]],
  ['NULL', { optional: true }, null],
])('a new column %s', (sql, type, value) => {
  const { schema, payload } = run(struct({}), [{ set: { v: sql } }], '{}');
  expect([schema.fields, payload]).toMatchObject([[type], { v: value }]);
});

test('a computed value keeps its logical type and its doc, but no default and no unchecked name', () => {
  const at = { type: 'int64', optional: false, name: `${CONNECT}.Timestamp`, doc: 'd' };
  const state = { ...TEXT, name: 'io.debezium.data.Enum', parameters: { allowed: 'a' }, default: 'a' };
  const output = run(
    struct({ at, state }),
    [{ set: { at: 'at + INTERVAL 1 SECOND', state: 'upper(state)' } }],
    '{"at":1}',
  );
  expect(output).toEqual({ schema: struct({ at, state: TEXT }), payload: { at: 1001, state: 'A' } });
});

test('a value that is only chosen keeps its logical type', () => {
  const at = { type: 'int64', optional: true, name: `${CONNECT}.Timestamp` };
  expect(run(struct({ a: at, b: at }), [{ sql: 'SELECT coalesce(a, b) AS c' }], '{"b":5}')).toEqual({
    schema: struct({ c: at }),
    payload: { c: 5 },
  });
});

describe('a change event', () => {
  const image = struct({ id: { ...INT, default: 0 }, email: TEXT }, { optional: true, name: 'db.t.Value' });
  const event = struct({ before: image, after: image, op: TEXT }, { name: 'db.t.Envelope' });
  const DELETE = '{"before":{"id":1,"email":"e"},"after":null,"op":"d"}';

  test('stays one when its images change', () => {
    const masked = struct({ id: { ...INT, default: 0 } }, { optional: true, name: 'db.t.Value' });
    expect(run(event, [{ drop: ['before.email', 'after.email'] }], DELETE)).toEqual({
      schema: struct({ before: masked, after: masked, op: TEXT }, { name: 'db.t.Envelope' }),
      payload: { before: { id: 1 }, after: null, op: 'd' },
    });
  });

  test("gives its image's name to a row that is made of that", () => {
    expect(run(event, [{ sql: `SELECT after.*` }], DELETE)).toEqual({
      schema: struct({ id: { ...INT, optional: true }, email: TEXT }, { name: 'db.t.Value' }),
      payload: { id: null, email: null },
    });
    expect(run(event, [{ sql: `SELECT coalesce(after.id, before.id) AS id` }], DELETE).schema.name).toBe(
      'db.t.Value',
    );
    expect(run(event, [], DELETE, { name: 'Mine' }).schema.name).toBe('Mine');
  });
});

test('a null payload passes the steps, if its schema allows it', () => {
  const steps = [{ set: { m: 'n::int + 1' } }];
  expect(run(struct({ n: INT }, { optional: true }), steps, 'null')).toMatchObject({
    schema: { optional: true },
    payload: null,
  });
  expect(run(null, steps, 'null')).toEqual({ schema: null, payload: null });
  expect(run(null, steps, '{"n":1,"o":2}')).toEqual({ schema: null, payload: { n: 1, o: 2, m: 2 } });
  expect(() => run(struct({ n: INT }), steps, 'null')).toThrow('must have a value');
});

test(`a payload that is no struct is the column 'value'`, () =>
  expect(run(INT, [{ set: { value: 'value + 1' } }], '1')).toEqual({ schema: INT, payload: 2 }));

describe('the envelope', () => {
  const schema = struct({ n: INT });
  const text = JSON.stringify(schema);
  const find = schemaFinderOf({ format: 'connect-json' })!;
  const job = compiled(connectJson.parse(schema));

  test.each([
    `{"payload":{"n":1},"schema":${text}}`,
    `\ufeff{\n  "sch\\u0065ma" : ${text} ,\n  "payload" : {"n":1}\n}\n`,
    envelope(schema, '{"n":1}'),
  ])('may be written %j', (record) => {
    for (let turn = 0; turn < 2; turn++) {
      const reader = new ByteReader(Buffer.from(record));
      expect([find(reader), reader.at]).toEqual([text, 0]);
      expect(job.text(record)).toBe(envelope(schema, '{"n":1}'));
    }
  });

  test.each(['{"n":1}', '[1]', `{"schema":${text}}`, '{"payload":1}'])('%s is none', (record) =>
    expect(() => find(new ByteReader(Buffer.from(record)))).toThrow('use format: json'),
  );

  test.each(['{"n":1', '{"n":1},"schema":null', '{"n":1,"x":tru}', '{"n":"1"}', ' '])(
    'a known one does not hide the bad payload %j',
    (payload) => {
      job.text(envelope(schema, '{"n":1}'));
      expect(() => job.text(envelope(schema, payload))).toThrow(/expected/);
    },
  );
});

test('what Connect has no type for is refused', () => {
  expect(() => connectJson.parse(struct({ a: { type: 'long' } }))).toThrow(`'a' has the unknown type "long"`);
  expect(() => run(struct({}), [{ set: { v: "parse_json('1')" } }], '{}')).toThrow('to_json');
});
