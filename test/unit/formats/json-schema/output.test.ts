import { DEFAULT_FORMAT } from '../../../../src/formats';
import type { Step } from '../../../../src/sql/steps';
import { encode, MICROS, record } from '../../../support/avro';
import {
  closed,
  compiled,
  INTEGER,
  jsonSchema,
  NULL,
  open,
  STRING,
  violations,
} from '../../../support/declared-json';

const job = (schema: object, steps: Step[], options = {}) =>
  compiled(jsonSchema.parse(schema), steps, options);

test('what no step touches keeps its bytes and its schema', () => {
  const properties = {
    p: { type: 'number', multipleOf: 0.01 },
    s: { ...STRING, maxLength: 3, description: 'd' },
  };
  const added = job(open(properties, { title: 'T', required: ['p'] }), [{ set: { one: '1' } }]);
  const members = String.raw`"id":12345678901234567890123,"p":1.10,"s":"\u00e9"`;
  expect(added.text(`{${members}}`)).toBe(`{${members},"one":1}`);
  expect(added.json()).toEqual({
    $schema: 'http://json-schema.org/draft-07/schema#',
    ...open(
      { ...properties, one: { ...INTEGER, minimum: -(2 ** 31), maximum: 2 ** 31 - 1 } },
      { title: 'T', required: ['p', 'one'] },
    ),
  });
});

test('a computed value loses the constraints that it may break, and so does its object', () => {
  const schema = open(
    {
      s: { enum: ['a', null], description: 'd', default: 'a' },
      n: { oneOf: [NULL, { ...INTEGER, maximum: 5 }] },
    },
    {
      maxProperties: 2,
      dependencies: { s: ['n'] },
      patternProperties: { '^x': STRING },
      required: ['s', 'n'],
    },
  );
  const changed = job(schema, [{ set: { s: 'upper(s)', n: 'n * 9', x: '1' } }]);
  expect(changed.json().properties).toMatchObject({
    s: { type: ['string', 'null'], description: 'd' },
    n: { oneOf: [NULL, INTEGER] },
  });
  const value = changed.value({ s: 'a', n: 5 });
  expect([value, violations(changed.outputSchema, value)]).toEqual([{ s: 'A', n: 45, x: 1 }, []]);
});

test('a select list closes the object, and a drop leaves no trace', () => {
  const schema = open(
    { a: STRING, who: { $ref: '#/definitions/who' } },
    { definitions: { who: open({ ssn: STRING }) } },
  );
  const value = { a: 'a', who: { ssn: '1', age: 2 }, more: 3 };
  const selected = job(schema, [{ sql: `SELECT a` }]);
  expect([selected.value(value), selected.json().additionalProperties]).toEqual([{ a: 'a' }, false]);
  const dropped = job(schema, [{ drop: ['who.ssn'] }]);
  expect(dropped.value(value)).toEqual({ a: 'a', who: { age: 2 }, more: 3 });
  expect(dropped.outputSchema.text()).not.toContain('ssn');
});

test("a change event's image keeps its title, and each member an index of its own", () => {
  const image = {
    oneOf: [
      NULL,
      open(
        { id: { ...INTEGER, 'connect.index': 0 }, n: { ...STRING, 'connect.index': 1 } },
        { title: 'Value' },
      ),
    ],
  };
  const event = open({ before: image, after: image }, { title: 'Envelope' });
  const { title, properties } = job(event, [
    { sql: `SELECT after.*` },
    { drop: ['id'] },
    { set: { x: '1' } },
  ]).json();
  expect([title, properties.n['connect.index'], properties.x['connect.index']]).toEqual(['Value', 0, 1]);
});

test('an object that is only chosen keeps its undeclared members', () => {
  const { value } = job(open({ a: STRING, o: open({ b: STRING }) }), [
    { set: { o: "if(a = 'x', o, NULL)" } },
  ]);
  expect(['x', 'y'].map((a) => value({ a, o: { u: 1 } }))).toEqual([{ a: 'x', o: { u: 1 } }, { a: 'y' }]);
});

describe('from Avro', () => {
  const decimal = { type: 'bytes', logicalType: 'decimal', precision: 38, scale: 10 };
  const schema = record('R', { l: 'long', d: decimal, b: 'bytes', t: MICROS, f: ['null', 'double'] });
  const converter = (options = {}) =>
    compiled(DEFAULT_FORMAT.parse(schema), [], { outputFormat: jsonSchema, ...options });
  const value = {
    l: 2n ** 63n - 1n,
    d: Buffer.from('7fffffffffffffffff', 'hex'),
    b: Buffer.from([0, 255]),
    t: 1,
    f: null,
  };

  test('values are exact, and read back with their types', () => {
    const { bytes, outputSchema, types } = converter();
    expect(bytes(encode(schema, value)).toString()).toBe(
      '{"l":9223372036854775807,"d":236118324143.4822606847,"b":"AP8=","t":"1970-01-01T00:00:00.000001Z","f":null}',
    );
    expect(compiled(jsonSchema.parse(outputSchema.text())).types()).toEqual(types());
  });

  test('NaN is refused, since no validator takes it for a number', () =>
    expect(() => converter().bytes(encode(schema, { ...value, f: NaN }))).toThrow(
      /'f'.*NaN is not a number/,
    ));

  test('timestamps: millis gives the form that Connect knows', () =>
    expect(
      JSON.parse(
        converter({ timestamps: 'millis' })
          .bytes(encode(schema, { ...value, t: 5000 }))
          .toString(),
      ).t,
    ).toBe(5));
});

test.each([
  "TIMESTAMP_NTZ '2024-01-31 09:00:00.5'",
  "TIME '09:00:00.5'",
  "INTERVAL '-1-2' YEAR TO MONTH",
  "INTERVAL '1 02:03:04.5' DAY TO SECOND",
  'make_interval(1, 2, 0, 3, 4)',
  "array(named_struct('a', 1.5F, 'b', CAST(NULL AS TINYINT)))",
])('%s is read back as it was written', (sql) => {
  const first = compiled(jsonSchema.parse(closed({})), [{ set: { v: sql } }], {}, true);
  const second = compiled(
    jsonSchema.parse(first.outputSchema.text()),
    [{ sql: `SELECT CAST(v AS STRING) = CAST(${sql} AS STRING) AS same` }],
    {},
    true,
  );
  expect(second.value(first.text({})).same).toBe(true);
});

describe('a schema that someone else owns', () => {
  const INPUT = closed({ id: INTEGER, state: STRING }, { required: ['id'] });
  const into = (target: object, steps: Step[] = [], mayLeaveOut = () => false) =>
    job(INPUT, steps, { target: { schema: jsonSchema.parse(target), mayLeaveOut } });

  test('takes columns by name, with casts and defaults', () => {
    const target = closed(
      { ID: STRING, state: STRING, n: { ...INTEGER, default: 7 }, note: STRING },
      { required: ['n'] },
    );
    expect(into(target).value({ id: 1 })).toEqual({ ID: '1', n: 7 });
  });

  test('a number keeps its digits', () =>
    expect(into(open({ id: { type: 'number' }, state: {} })).text('{"id":9007199254740993}')).toContain(
      '9007199254740993',
    ));

  test.each([
    [{ id: INTEGER, state: { enum: ['new'] } }, /'state'.*breaks "enum"/],
    [{ id: { ...INTEGER, maximum: 5 }, state: STRING }, /'id'.*breaks "maximum"/],
    [{ id: { ...INTEGER, 'connect.type': 'int8' }, state: STRING }, /'id'.*(overflow|range)/i],
    [{ id: { type: ['string', 'boolean'] }, state: STRING }, /'id'.*breaks "type"/],
  ])('a value that breaks %j is a bad record', (properties, message) =>
    expect(() => into(open(properties)).text({ id: 300, state: 'old' })).toThrow(message),
  );

  test.each([
    [open({ id: INTEGER }), `no field for the column 'state'`],
    [open({ id: INTEGER, state: INTEGER }), `'state' is bigint, and cannot take string`],
    [open({ id: INTEGER, state: STRING, n: INTEGER }, { required: ['n'] }), `'n' must have a value`],
  ])('%j is refused', (target, message) => expect(() => into(target)).toThrow(message));

  test('a column that may be left out gets a warning', () => {
    const { warnings, value } = into(closed({ id: INTEGER }), [], () => true);
    expect([warnings, value({ id: 1, state: 's' })]).toEqual([
      [expect.stringContaining(`'state'`)],
      { id: 1 },
    ]);
  });
});
