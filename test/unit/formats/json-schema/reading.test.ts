import { join } from 'node:path';
import { folderWith } from '../../../support/cli';
import { closed, compiled, INTEGER, jsonSchema, NULL, open, STRING } from '../../../support/declared-json';

const DRAFT_2020 = 'https://json-schema.org/draft/2020-12/schema';
const CONNECT = 'org.apache.kafka.connect.data';
const typesOf = (schema: object, references?: object[], referenceNames?: string[]) =>
  compiled(jsonSchema.parse(schema, references, { referenceNames })).types();
const asText = (type: object, value: string) =>
  compiled(jsonSchema.parse(open({ v: type })), [{ set: { text: 'CAST(v AS STRING)' } }]).value(
    `{"v":${value}}`,
  ).text;
const DECIMAL = {
  type: 'number',
  title: `${CONNECT}.Decimal`,
  'connect.type': 'bytes',
  'connect.parameters': { scale: '2' },
};

test.each([
  [{ type: 'boolean' }, 'boolean'],
  [INTEGER, 'bigint'],
  [{ type: 'number' }, 'double'],
  [{ type: 'integer', 'connect.type': 'int16' }, 'smallint'],
  [{ type: 'number', 'connect.type': 'float32' }, 'float'],
  [{ type: 'string', 'connect.type': 'bytes' }, 'binary'],
  [{ type: 'string', format: 'date' }, 'date'],
  [{ type: ['null', 'string'], format: 'date-time' }, 'timestamp'],
  [{ type: 'string', format: 'email' }, 'string'],
  [{ type: ['integer', 'number'] }, 'double'],
  [{ oneOf: [NULL, INTEGER] }, 'bigint'],
  [{ anyOf: [{ type: 'string', format: 'date' }, NULL] }, 'date'],
  [{ oneOf: [{ const: 'a' }, { const: 'b' }] }, 'string'],
  [{ enum: ['a', null] }, 'string'],
  [{ enum: [1, 2] }, 'bigint'],
  [{ allOf: [{ type: 'number' }, INTEGER, { minimum: 0 }] }, 'bigint'],
  [{ allOf: [open({ a: STRING }), open({ b: INTEGER })] }, 'struct<a:string,b:bigint>'],
  [open({ a: STRING }, { anyOf: [{ required: ['a'] }, { required: ['b'] }] }), 'struct<a:string>'],
  [
    open({ b: { ...STRING, 'connect.index': 1 }, a: { ...STRING, 'connect.index': 0 } }),
    'struct<a:string,b:string>',
  ],
  [{ type: 'array', items: INTEGER }, 'array<bigint>'],
  [{ type: 'array', items: [INTEGER, STRING] }, 'array<variant>'],
  [{ type: 'object', additionalProperties: INTEGER }, 'map<string,bigint>'],
  [{ type: 'object' }, 'map<string,variant>'],
  [{ type: ['string', 'integer'] }, 'variant'],
  [{ oneOf: [open({ a: STRING }), open({ b: STRING })] }, 'variant'],
  [{ enum: ['a', 1] }, 'variant'],
  [true, 'variant'],
  [DECIMAL, 'decimal(38,2)'],
])('%j is %s', (type, expected) => expect(typesOf(open({ v: type }))).toEqual({ v: expected }));

test.each([
  [INTEGER, '9223372036854775807', '9223372036854775807'],
  [INTEGER, '2.0', '2'],
  [
    { type: 'string', format: 'date-time' },
    '"2024-01-31T10:00:00.008123+01:00"',
    '2024-01-31 09:00:00.008123',
  ],
  [DECIMAL, '12.5', '12.50'],
  [DECIMAL, '"BOI="', '12.50'],
  [{ type: 'integer', title: `${CONNECT}.Date`, 'connect.type': 'int32' }, '19753', '2024-01-31'],
  [
    { oneOf: [NULL, { type: 'integer', title: `${CONNECT}.Timestamp` }] },
    '1706691600000',
    '2024-01-31 09:00:00',
  ],
])('%j reads %s', (type, value, expected) => expect(asText(type, value)).toBe(expected));

test('a missing member has its default, and a null one does not', () => {
  const schema = open({
    a: { type: ['string', 'null'], default: 'x' },
    b: { ...INTEGER, default: 'no number' },
  });
  const job = compiled(jsonSchema.parse(schema), [{ sql: `SELECT concat(a, '!') AS a, b + 1 AS b` }]);
  expect([job.value({}), job.value({ a: null, b: 1 })]).toEqual([{ a: 'x!' }, { a: null, b: 2 }]);
});

test.each([
  ['{"id":1,"day":"2024-02-30"}', /member 'day'.*2024-02-30/],
  ['{"id":1,"day":1706691600000}', /member 'day'.*timestamp_millis/],
  ['{"id":"1"}', /member 'id'.*the string/],
  ['{"id":9223372036854775808}', /member 'id'.*out of range/],
  ['{}', /member 'id'.*missing/],
  ['{"id":1,"other":[1,]}', /expected a value/],
  ['{"id":1} x', /expected the end/],
  ['', /the text ends/],
  [`{"id":1,"other":${'['.repeat(100_000)}`, /nest more than/],
])('bad record %#', (text, message) => {
  const schema = open({ id: INTEGER, day: { type: 'string', format: 'date' } }, { required: ['id'] });
  expect(() => compiled(jsonSchema.parse(schema)).text(text)).toThrow(message);
});

test('an object with no properties has any column', () => {
  const job = compiled(jsonSchema.parse({ type: 'object' }), [{ set: { sum: 'a::int + b::int' } }]);
  expect(job.value({ a: 1, b: 2, c: 3 })).toEqual({ a: 1, b: 2, c: 3, sum: 3 });
});

test(`a value that is no object is the column 'value'`, () => {
  const job = compiled(jsonSchema.parse({ type: 'array', items: INTEGER }), [
    { set: { value: 'reverse(value)' } },
  ]);
  expect([job.text('[1,2]'), job.json().type]).toEqual(['[2,1]', 'array']);
});

describe('references', () => {
  test('within the file, by pointer, anchor and id', () => {
    const $defs = {
      'a/b c': INTEGER,
      named: { $anchor: 'day', type: 'string', format: 'date' },
      own: { $id: 'own.json', type: 'boolean' },
    };
    const properties = {
      a: { $ref: '#/$defs/a~1b%20c' },
      b: { $ref: '#day' },
      c: { $ref: 'own.json' },
      id: { $ref: '#/properties/a' },
    };
    expect(typesOf(open(properties, { $schema: DRAFT_2020, $defs }))).toEqual({
      a: 'bigint',
      b: 'date',
      c: 'boolean',
      id: 'bigint',
    });
  });

  test("to the registry's, which the text then holds", () => {
    const address = open(
      { city: { $ref: 'city' } },
      { $id: 'https://example.com/address', definitions: { zip: INTEGER } },
    );
    const order = open(
      { to: { $ref: 'a.json' }, zip: { $ref: 'a.json#/definitions/zip' } },
      { $id: 'urn:shop:order' },
    );
    const root = { ...order, $id: 'https://example.com/shop/order' };
    const text = jsonSchema.parse(root, [STRING, address], { referenceNames: ['city', 'a.json'] }).text();
    expect(compiled(jsonSchema.parse(text)).types()).toEqual({ to: 'struct<city:string>', zip: 'bigint' });
    expect(jsonSchema.parse(text).text()).toBe(text);
    expect(typesOf(order, [STRING, address], ['city', 'a.json']).zip).toBe('bigint');
  });

  test('to neighbouring files of another draft, which refer back', () => {
    const folder = folderWith({
      'order.json': JSON.stringify(
        open(
          { line: { $ref: 'a%20line.json' } },
          { $schema: DRAFT_2020, $id: 'https://example.com/order.json' },
        ),
      ),
      'a line.json': JSON.stringify(
        open(
          {
            n: { ...INTEGER, minimum: 0, exclusiveMinimum: true },
            of: { $ref: 'https://example.com/order.json' },
          },
          { $schema: 'http://json-schema.org/draft-04/schema#' },
        ),
      ),
    });
    const schema = jsonSchema.readSchemaFile(join(folder, 'order.json'));
    expect(Object.values(JSON.parse(schema.text()).$defs)).toEqual([
      open({ n: { ...INTEGER, exclusiveMinimum: 0 }, of: { $ref: '#' } }),
    ]);
    const job = compiled(schema, [{ sql: `SELECT line.of.line.n AS n` }]);
    expect(job.value({ line: { of: { line: { n: 7 } } } })).toEqual({ n: 7 });
  });

  test.each([{ $ref: '#' }, { $recursiveRef: '#' }, { $dynamicRef: '#node' }])(
    '%j makes a tree',
    (reference) => {
      const tree = closed(
        { n: INTEGER, kids: { type: 'array', items: reference } },
        { $dynamicAnchor: 'node' },
      );
      const job = compiled(jsonSchema.parse(tree), [{ set: { deep: 'kids[0].kids[0].n' } }]);
      const value = { n: 1, kids: [{ kids: [{ n: 3 }] }] };
      expect(job.value(value)).toEqual({ ...value, deep: 3 });
    },
  );

  test('an array of itself ends in VARIANT', () => {
    const list = { type: 'array', items: { $ref: '#/properties/v' } };
    expect(typesOf(open({ v: list })).v).toMatch(/^(array<)+variant>+$/);
  });
});

test.each([
  [open({ a: { $ref: 'https://example.invalid/a.json' } }), 'is never fetched'],
  [open({ a: { $ref: '#/definitions/none' } }), `'#/definitions/none' leads nowhere`],
  [{ $ref: '#' }, 'leads back to itself'],
  [open({ a: { type: 'int' } }), '"int" is not a type'],
  [open({ a: 'string' }), 'the property "a" needs a schema'],
  ['[1]', 'is not an object'],
  [`${'{"items":'.repeat(20_000)}{}${'}'.repeat(20_000)}`, 'nested too deeply'],
])('bad schema %#', (schema, message) => expect(() => jsonSchema.parse(schema)).toThrow(message));
