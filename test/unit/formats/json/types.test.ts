import { ByteReader } from '../../../../src/base/byte-reader';
import { ByteWriter } from '../../../../src/base/byte-writer';
import { formatNamed } from '../../../../src/formats';
import { proposeColumns } from '../../../../src/formats/json/propose-columns';
import { encode, record } from '../../../support/avro';
import { EVERY_TYPE, EVERY_VALUE } from '../../../support/every-type';
import { job, json, jsonSchema, NEW_YORK } from './support';

/** A value that has passed through a function is decoded and written anew. */
const rewritten = (type: string, value: string) =>
  json(`v ${type}`, 'SELECT reverse(array(v))[0] AS v')(`{"v":${value}}`).slice('{"v":'.length, -1);

test.each([
  ['TIMESTAMP', '"2024-01-31 09:00:00"', '"2024-01-31T09:00:00.000000-05:00"'],
  ['TIMESTAMP', '"2024-01-31T09:00:00Z"', '"2024-01-31T04:00:00.000000-05:00"'],
  ['TIMESTAMP', '"2024-01-31T10:00:00.008123+01:00"', '"2024-01-31T04:00:00.008123-05:00"'],
  ['TIMESTAMP', '"2024-07-01T10:00:00.123456789Z"', '"2024-07-01T06:00:00.123456-04:00"'],
  ['TIMESTAMP', '"2024-7-1 9:00:00 Europe/Paris"', '"2024-07-01T03:00:00.000000-04:00"'],
  ['TIMESTAMP', '"0001-01-01T00:00:00.000001Z"', '"0001-01-01T00:00:00.000001Z"'],
  ['TIMESTAMP', '"+294247-01-10T04:00:54.775807Z"', '"+294247-01-09T23:00:54.775807-05:00"'],
  ['TIMESTAMP_NTZ', '"1969-12-31T23:59:59.5+02:00"', '"1969-12-31T23:59:59.500000"'],
  ['DATE', '"2024\\u002d02-29"', '"2024-02-29"'],
  ['DATE', '"-0044-03-15"', '"-0044-03-15"'],
  ['TIME', '"9:05:00.25"', '"09:05:00.25"'],
  ['BIGINT', '-9223372036854775808', '-9223372036854775808'],
  ['INT', '1.20e2', '120'],
  ['INT', '-0', '0'],
  ['DECIMAL(5,2)', '1.005', '1.01'],
  ['DECIMAL(5,2)', '"12"', '12.00'],
  ['DECIMAL(5,2)', '1e-999999999', '0.00'],
  ['DOUBLE', '-0.0', '-0.0'],
  ['DOUBLE', '"-Infinity"', '"-Infinity"'],
  ['FLOAT', '0.1', '0.1'],
  ['BINARY', '"-_8"', '"+/8="'],
  ['STRING', '"\\u00e9\\n\\ud800"', '"é\\n\ufffd"'],
  ['STRING', '{"a": 1.10}', '"{\\"a\\": 1.10}"'],
  ['INTERVAL YEAR TO MONTH', '"1-2"', `"INTERVAL '1-2' YEAR TO MONTH"`],
  ['INTERVAL DAY TO SECOND', '"-1 02:03:04.000005"', `"INTERVAL '-1 02:03:04.000005' DAY TO SECOND"`],
  ['INTERVAL', '"14 months -3 days"', '"1 years 2 months -3 days"'],
  ['VARIANT', '{"b":[1.50,null],"a":"x"}', '{"a":"x","b":[1.5,null]}'],
  ['MAP<DATE, INT>', '{"2024-1-2":null}', '{"2024-01-02":null}'],
  ['MAP<DOUBLE, INT>', '{"NaN":1,"2":2}', '{"NaN":1,"2.0":2}'],
  ['MAP<STRUCT<a: STRING>, INT>', '{"{\\"a\\":\\"x\\"}":1}', '{"{\\"a\\":\\"x\\"}":1}'],
  ['ARRAY<STRUCT<a: INT, b: BOOLEAN>>', '[{"b":true,"z":0},null]', '[{"a":null,"b":true},null]'],
])('%s reads %s, and writes and reads %s', (type, given, written) => {
  expect(rewritten(type, given)).toBe(written);
  expect(rewritten(type, written)).toBe(written);
});

test.each([
  ['TIMESTAMP', '1706691600000', /^member 'v': .*'1706691600000', whose unit is unknown.*timestamp_millis/],
  ['DATE', '"2024-02-30"', "member 'v': '2024-02-30' is not a valid date"],
  ['TIMESTAMP', '"2024-01-31T24:00:00Z"', 'is not a valid timestamp'],
  ['TIMESTAMP', '"2024-01-31T10:00:00+19:00"', 'is not a valid timestamp'],
  ['INT', '2147483648', "member 'v': '2147483648' is out of range for int"],
  ['BIGINT', '1e999999999', 'is out of range for bigint'],
  ['DECIMAL(5,2)', '1e999999999', 'is out of range for decimal(5,2)'],
  ['INT', '1.5', "expected a whole number, but found the number '1.5'"],
  ['INT', '"1"', "expected a whole number, but found the string '1'"],
  ['INT NOT NULL', 'null', "member 'v': it must have a value, but is null"],
  ['BINARY', '"a b"', 'expected a string in Base64'],
  ['STRUCT<a: INT>', '[]', "member 'v': expected an object, but found an array"],
  ['ARRAY<STRUCT<a: BOOLEAN>>', '[{},{"a":0}]', "member 'v': element 1: member 'a': expected a boolean"],
])('%s refuses %s, even if no step reads it', (type, value, message) =>
  expect(() => json(`v ${type}`, 'SELECT *')(`{"v":${value}}`)).toThrow(message),
);

test('Avro values are written exactly, and come back the same', () => {
  const price = { type: 'bytes', logicalType: 'decimal', precision: 38, scale: 10 };
  const schema = record('R', { big: 'long', price, nan: 'double', bytes: 'bytes' });
  const unscaled = Buffer.from((10n ** 38n - 1n).toString(16), 'hex');
  const body = encode(schema, { big: 2n ** 63n - 1n, price: unscaled, nan: NaN, bytes: Buffer.of(0, 255) });
  const toJson = job(formatNamed('avro').parse(schema), 'SELECT *');
  expect(toJson(body)).toBe(
    `{"big":9223372036854775807,"price":${'9'.repeat(28)}.${'9'.repeat(10)},"nan":"NaN","bytes":"AP8="}`,
  );
  const columns =
    'big BIGINT NOT NULL, price DECIMAL(38,10) NOT NULL, nan DOUBLE NOT NULL, bytes BINARY NOT NULL';
  expect(json(columns, 'SELECT *', 'avro').bytes(toJson(body))).toEqual(body);
});

test("the schema of an output reads what was written, whatever the input's types", () => {
  const toJson = job(formatNamed('avro').parse(EVERY_TYPE), 'SELECT *');
  const text = toJson(encode(EVERY_TYPE, EVERY_VALUE));
  expect(JSON.parse(text)).toMatchObject({
    chain: { value: 1, next: { value: 2, next: null } },
    price: 123.45,
  });
  expect(json(toJson.transform.outputSchema.text(), 'SELECT *')(text)).toBe(text);
});

test.each([
  ['a INT, a STRING', "the name 'a' twice"],
  ['INT', 'columns must have names'],
  ['a INTT', "'INTT' is not a supported type"],
])('columns %s is refused', (columns, message) => expect(() => jsonSchema(columns)).toThrow(message));

test('plain values are encoded and decoded', () => {
  const schema = jsonSchema('at TIMESTAMP, bytes BINARY');
  const writer = new ByteWriter(8);
  schema.encode(
    { at: new Date(0), bytes: Buffer.of(1), big: 2n ** 70n, ['__proto__']: [NaN] },
    writer,
    NEW_YORK,
  );
  const text =
    '{"at":"1970-01-01T00:00:00.000Z","bytes":"AQ==","big":1180591620717411303424,"__proto__":["NaN"]}';
  expect(writer.written().toString()).toBe(text);
  expect(schema.decode(new ByteReader(writer.written()))).toEqual({ ...JSON.parse(text), big: 2n ** 70n });
  expect(schema.decode(new ByteReader(writer.written()), NEW_YORK)).toMatchObject({
    at: '1969-12-31T19:00:00.000000-05:00',
  });
  expect(() => schema.encode({ at: 5 }, writer, NEW_YORK)).toThrow("member 'at': ");
});

test('the proposed columns read all the samples', () => {
  const samples = [
    '{"id":1,"n":1,"day":"2024-01-31","at":"2024-01-31","a b":null,"s":{"tags":[]},"any":1,"m":{}}',
    '{"ID":2,"n":1.5,"day":null,"at":"2024-01-31T09:00:00Z","s":{"tags":[true]},"any":"x","big":12345678901234567890}',
  ];
  const columns = proposeColumns([...samples, '{"cut":', '[1]'].map((text) => Buffer.from(text)));
  expect(columns).toBe(
    'id BIGINT, n DOUBLE, day DATE, at TIMESTAMP, `a b` STRING, s STRUCT<tags: ARRAY<BOOLEAN>>, any VARIANT, ' +
      'm MAP<STRING, VARIANT>, big DECIMAL(38,0)',
  );
  expect(samples.map(json(columns, 'SELECT *'))).toEqual(samples);
  expect(proposeColumns([Buffer.from('text')])).toBeUndefined();
});

test('text is one column, in and out', () => {
  const text = formatNamed('text').parse('');
  expect(job(text, 'SELECT *', 'text')('\ufeffé\n')).toBe('\ufeffé\n');
  expect(job(text, 'SELECT upper(value) AS v', 'text')('')).toBe('');
  expect(job(text, 'SELECT *, length(value) AS n')('"é"')).toBe('{"value":"\\"é\\"","n":3}');
  expect(() => job(text, 'SELECT 1 AS n')(Buffer.of(0xc3))).toThrow('not valid UTF-8');
  expect(json('d DATE', 'SELECT d + 1 AS d', 'text')('{"d":"2024-02-28"}')).toBe('2024-02-29');
  expect(() => json('d DATE', 'SELECT d', 'text')('{}')).toThrow("column 'd': text cannot hold a null");
  expect(() => json('b BINARY', 'SELECT b', 'text')('{"b":"/w=="}')).toThrow('not valid UTF-8');
  expect(() => json('a INT, b INT', 'SELECT *', 'text')).toThrow('writes one column, and the row has 2');
});

test('no DOUBLE is proposed for a member whose samples it would round', () => {
  const samples = ['{"id":9007199254740993,"n":9007199254740993}', '{"id":1.5,"n":1}'];
  expect(proposeColumns(samples.map((text) => Buffer.from(text)))).toBe('id VARIANT, n BIGINT');
});
