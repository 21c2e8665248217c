// The bytes are written out by the encoding's specification. Google's Python runtime reads them to the same values.
import { join } from 'node:path';
import { ByteReader } from '../../../../src/base/byte-reader';
import { formatNamed } from '../../../../src/formats';
import { UTC } from '../../../../src/sql/runtime/zone';
import { folderWith } from '../../../support/cli';
import { bufEncode, proto2, proto3 } from '../../../support/protobuf';
import { decoded, hex, job, protobuf } from './run';

const ENUM = 'enum E { A = 0; B = 1; }';
const INNER = 'message I { optional int32 x = 1; optional int32 y = 2; }';
const m3 = (fields: string) => proto3(`message M { ${fields} } ${ENUM} ${INNER}`);
const m2 = (fields: string) => proto2(`message M { ${fields} } ${ENUM} ${INNER}`);
const nested = (depth: number): Buffer => {
  const inner = depth === 1 ? hex('') : nested(depth - 1);
  const length = inner.length < 128 ? [inner.length] : [(inner.length & 127) | 128, inner.length >> 7];
  return Buffer.concat([Buffer.from([10, ...length]), inner]);
};

test.each([
  ['packed and unpacked lists', m3('repeated sint32 v = 1;'), '0801 0a020304 0806', [-1, -2, 2, 3]],
  [
    'a map whose key comes twice, or is absent',
    m3('map<int32, string> v = 1;'),
    '0a050801120161 0a051201620801 0a00',
    { 0: '', 1: 'b' },
  ],
  ['a map whose message is absent', m3('map<bool, I> v = 1;'), '0a020801', { true: { x: null, y: null } }],
  ['a oneof set to its default', m3('oneof o { int32 v = 1; string w = 2; }'), '0800', 0],
  ['a member that a later one overrides', m3('oneof o { int32 v = 1; string w = 2; }'), '0805 1200', null],
  [
    'a member that starts afresh',
    m3('oneof o { I v = 1; bool w = 2; }'),
    '0a020801 1001 0a021002',
    { x: null, y: 2 },
  ],
  ['a message that comes twice', m3('I v = 1; int32 w = 2;'), '0a020801 1001 0a021002', { x: 1, y: 2 }],
  ['a scalar that comes twice', m3('string v = 1;'), '0a0161 0a0162', 'b'],
  ['no presence', m3('E v = 1;'), '', 'A'],
  ['presence', m3('optional int32 v = 1;'), '', null],
  [
    'a declared default',
    m2('optional int64 v = 1 [default = -9223372036854775807];'),
    '',
    -9223372036854775807n,
  ],
  ['a default with escapes', m2('optional string v = 1 [default = "\\303\\251\\n"];'), '', 'é\n'],
  ['an unknown number of an open enum', m3('E v = 1;'), '0807', 'UNKNOWN_ENUM_VALUE_E_7'],
  ['an unknown number of a closed enum', m2('optional E v = 1;'), '0801 0807', 'B'],
  ['unknown numbers in a closed list', m2('repeated E v = 1;'), '0a03010700', ['B', 'A']],
  ['an unknown number in a closed map', m2('map<int32, E> v = 1;'), '0a0408011007', {}],
  [
    'unknown fields of each kind',
    m3('int32 v = 1;'),
    '1001 190000000000000000 220100 2b08012c 3500000000 0803',
    3,
  ],
  ['another wire type', m3('int32 v = 1;'), '0801 0a0161', 1],
  ['groups', m2('repeated group V = 1 { optional int32 x = 2; }'), '0b10010c 0b0c', [{ x: 1 }, { x: null }]],
  [
    'a required field in a later occurrence',
    proto2('message M { optional R v = 1; } message R { required int32 x = 1; }'),
    '0a00 0a020801',
    { x: 1 },
  ],
  ['uint64', m3('uint64 v = 1;'), '08ffffffffffffffffff01', 2n ** 64n - 1n],
  ['an int32 with more bits', m3('int32 v = 1;'), '08ffffffff1f', -1],
  ['a padded tag and length', m3('string v = 1;'), '8a00 8100 61', 'a'],
  [
    'an edition',
    'edition = "2023"; message M { I v = 1 [features.message_encoding = DELIMITED]; } message I { int32 x = 1; int32 y = 2 [features.field_presence = IMPLICIT]; }',
    '0b0c',
    { x: null, y: 0 },
  ],
])('%s', (_, text, bytes, expected) => {
  const again = protobuf.parse(text).text();
  expect((decoded(again, hex(bytes)) as { v: unknown }).v).toEqual(expected);
  const { run, output } = job(text, [{ set: { copy: 'element_at(array(v), 1)' } }]);
  expect(run(hex(bytes)).subarray(0, hex(bytes).length)).toEqual(hex(bytes));
  expect((output.decode(new ByteReader(run(hex(bytes)))) as { copy: unknown }).copy).toEqual(expected);
});

test("a struct's fields are merged and forgotten with it", () => {
  const { read } = job(m3('oneof o { I v = 1; bool w = 2; }'), [{ sql: 'SELECT v.x, v.y' }]);
  expect(read(hex('0a020801 0a021002'))).toEqual({ x: 1, y: 2 });
  expect(read(hex('0a020801 1001 0a021002'))).toEqual({ y: 2 });
});

test.each([
  [m3('string v = 1;'), '0a01ff', "field 'v': a string is not valid UTF-8"],
  [m3('string v = 1;'), '0a0561', "field 'v': the message ends early: 5 bytes are needed and 1 are left"],
  [m3('I v = 1; int32 w = 2;'), '0a0108 1001', "field 'v': the message ends early"],
  [m3('double v = 1;'), '090000', "field 'v': the message ends early"],
  [
    m3('int64 v = 1;'),
    `08${'ff'.repeat(10)}01`,
    "field 'v': a variable-length integer has more than 10 bytes",
  ],
  [m3('repeated fixed32 v = 1;'), '0a03000000', "field 'v': a packed list ends within a value"],
  [m3('int32 v = 1;'), '0000', 'a field has the number 0'],
  [m3('int32 v = 1;'), '17', 'the field 2 has the wire type 7'],
  [m3('int32 v = 1;'), '14', 'the group 2 ends where none of that number began'],
  [m3('int32 v = 1;'), '13'.repeat(100_000), 'messages nest more than 100 levels deep'],
  [m2('required int32 v = 1;'), '', "field 'v': it is required, and the message lacks it"],
])('bad bytes are refused though no step reads them (%#)', (text, bytes, problem) => {
  expect(() => job(text, []).run(hex(bytes))).toThrow(problem);
});

test('a byte that is not UTF-8 is found at any place in a string', () => {
  const { run } = job(m3('string v = 1;'), []);
  for (let length = 1; length <= 17; length++)
    for (let at = 0; at < length; at++)
      expect(() =>
        run(Buffer.from([10, length, ...Buffer.alloc(length, 'a').fill(0x80, at, at + 1)])),
      ).toThrow('UTF-8');
});

test('messages may nest 100 deep', () => {
  const { run } = job(m3('M v = 1;'), []);
  expect(run(nested(100))).toEqual(nested(100));
  expect(() => run(nested(101))).toThrow("field 'v': messages nest more than 100 levels deep");
});

test('a proto2 string that is not UTF-8 fails only where it is read', () => {
  const text = m2('optional string v = 1;');
  expect(decoded(text, hex('0a01ff 0a0161'))).toEqual({ v: 'a' });
  expect(job(text, []).run(hex('0a01ff'))).toEqual(hex('0a01ff'));
  expect(() => job(text, [{ set: { v: 'upper(v)' } }]).run(hex('0a01ff'))).toThrow('not valid UTF-8');
});

test('the well-known messages are their SQL types', () => {
  const text = proto3(`import "google/protobuf/timestamp.proto"; import "google/protobuf/duration.proto";
    import "google/protobuf/wrappers.proto"; import "google/type/date.proto"; import "confluent/type/decimal.proto";
    message M { google.protobuf.Timestamp at = 1; google.protobuf.Duration took = 2; google.protobuf.Int32Value n = 3;
      google.type.Date day = 4; confluent.type.Decimal price = 5 [(confluent.field_meta) = { params: [
        { key: "precision", value: "5" }, { key: "scale", value: "2" }] }]; google.protobuf.StringValue none = 6; }`);
  const body = bufEncode(text, {
    at: { seconds: -1n, nanos: 999_999_999 },
    took: { seconds: -61n, nanos: -500_000_000 },
    n: 0,
    day: { year: 2024, month: 2, day: 29 },
    price: { value: hex('ff85'), scale: 1 },
  });
  const sql =
    "SELECT concat_ws('|', string(at), string(took), string(n), string(day), string(price), typeof(price)) AS all, none IS NULL AS gone";
  const { read, warnings } = job(text, [{ sql }]);
  expect(read(body)).toEqual({
    all: "1969-12-31 23:59:59.999999|INTERVAL '-0 00:01:01.5' DAY TO SECOND|0|2024-02-29|-12.30|decimal(5,2)",
    gone: true,
  });
  expect(warnings).toContain("'at' is google.protobuf.Timestamp, and expressions drop its nanoseconds");
  expect(() => read(bufEncode(text, { day: { year: 2024, month: 2 } }))).toThrow('is not a whole date');
  const json = job(text, [], { outputFormat: formatNamed('json') }).run(body);
  expect(JSON.parse(json.toString())).toMatchObject({ day: '2024-02-29', n: 0, price: -12.3 });
});

describe('schemas', () => {
  const COMMON = proto3(
    'package acme.common; enum Kind { UNKNOWN = 0; } message Money { int64 units = 1; Kind kind = 2; string unit = 3; }',
  );
  const ORDER = proto2(`package acme.shop; import "acme/common.proto"; import "validate/validate.proto";
    enum State { UNKNOWN = 0; }
    message First {}
    message Order { map<string, int32> m = 3; message Line { optional int32 n = 1; } optional common.Money total = 1; optional State state = 2; }`);
  const options = { referenceNames: ['acme/common.proto'], message: [1] };

  test("a reference's types are written in, and keep the rules of their own syntax", () => {
    const schema = protobuf.parse(ORDER, [COMMON], options);
    const again = protobuf.parse(schema.text(), [], { message: schema.message });
    expect([again.recordName, again.isSameAs(schema)]).toEqual(['acme.shop.Order', true]);
    expect(again.decode(new ByteReader(hex('0a021007')), UTC)).toEqual({
      m: {},
      total: { units: 0, kind: 'UNKNOWN_ENUM_VALUE_Kind_7', unit: '' },
      state: null,
    });
    expect(() => again.decode(new ByteReader(hex('0a031a01ff')))).toThrow(
      "field 'total': a string is not valid UTF-8",
    );
  });

  test('indexes name a message at any depth', () => {
    expect(protobuf.parse(ORDER, [COMMON], { message: [1, 0] }).recordName).toBe('acme.shop.Order.Line');
    expect(() => protobuf.parse(ORDER, [COMMON], { message: [2] })).toThrow('no message at the index [2]');
  });

  test('a file finds its imports beside it and above it', () => {
    const folder = folderWith({ 'acme/shop/order.proto': `\ufeff${ORDER}`, 'acme/common.proto': COMMON });
    const names = protobuf.readSchemaFile(join(folder, 'acme/shop/order.proto')).messages!().map(
      ({ recordName }) => recordName,
    );
    expect(names).toEqual(expect.arrayContaining(['acme.shop.First', 'acme.shop.Order']));
  });

  test.each([
    [
      ORDER,
      "the field 'Order.total' has the type 'common.Money', which is not defined; nothing supplies the import 'acme/common.proto'",
    ],
    [proto3('message M {\n int32 = 1; }'), 'line 2'],
    [proto3('message M { int32 a = 0; }'), 'cannot have the number 0'],
    [proto3(''), 'no message'],
    ['abcdef', 'neither .proto text nor a FileDescriptorProto'],
  ])('a wrong one says why (%#)', (text, problem) => {
    expect(() => protobuf.parse(text)).toThrow(problem);
  });
});
