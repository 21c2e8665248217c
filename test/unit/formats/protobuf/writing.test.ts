import { ByteReader } from '../../../../src/base/byte-reader';
import { ByteWriter } from '../../../../src/base/byte-writer';
import { DEFAULT_FORMAT as avro } from '../../../../src/formats';
import type { Schema } from '../../../../src/formats/format';
import { UTC } from '../../../../src/sql/runtime/zone';
import { encode, record } from '../../../support/avro';
import { bufDecode, bufEncode, numbersIn, proto2, proto3 } from '../../../support/protobuf';
import { hex, job, protobuf } from './run';

const EMPTY = proto3('message M {}');
const person = (more = '') =>
  proto3(`package p; message Person { int64 id = 1; string ssn = 2; Address home = 3; repeated Address past = 4;
    oneof contact { string mail = 5; string phone = 6; } ${more} } message Address { string city = 1; string street = 2; }`);
const PERSON = person();
const ssn = '1203313233';
const unknown = 'f80107';

describe('what is untouched', () => {
  const address = `0a0161 120162 ${unknown}`;
  const body = hex(`088100 ${ssn} 1a09${address} 2209${address} ${unknown} 1003`);

  test('keeps its bytes at every depth, and a dropped field goes in any wire type', () => {
    const { run, output } = job(PERSON, [{ drop: ['ssn', 'home.street'] }]);
    expect(run(body)).toEqual(hex(`088100 2209${address} ${unknown} 1a06 0a0161 ${unknown}`));
    expect(output.text()).toContain('reserved 2;');
  });

  test('a masked field is gone however often it came', () => {
    expect(job(PERSON, [{ set: { ssn: 'mask(ssn)' } }]).run(hex(`${ssn} 0801 ${ssn} 1003`))).toEqual(
      hex('0801 12036e6e6e'),
    );
  });

  test('an element that a lambda only moves keeps its unknown fields', () => {
    const { run } = job(PERSON, [{ sql: "SELECT filter(past, a -> a.city = 'a') AS past" }]);
    expect(run(body)).toEqual(hex(`2209${address}`));
  });

  test('only a star selects unknown fields', () => {
    expect(job(PERSON, [{ sql: 'SELECT id AS n' }]).run(body)).toEqual(hex('088100'));
    expect(job(PERSON, [{ sql: 'SELECT * EXCEPT (ssn, home, past)' }]).run(body)).toEqual(
      hex(`088100 ${unknown}`),
    );
    expect(job(PERSON, [{ sql: 'SELECT home.*' }]).run(body)).toEqual(hex(`${unknown} 0a0161 120162`));
  });

  test('an overridden member of a oneof does not come back when the other is dropped', () => {
    expect(job(PERSON, [{ drop: ['phone'] }]).run(hex('2a0161 320162'))).toEqual(hex(''));
  });

  test('a member stays in its oneof only if it is null wherever it was', () => {
    const phone = hex('320162');
    expect(job(PERSON, [{ set: { phone: 'upper(phone)' } }]).read(phone).contact).toEqual({
      case: 'phone',
      value: 'B',
    });
    expect(job(PERSON, [{ set: { mail: "'x'" } }]).read(phone)).toMatchObject({
      mail: 'x',
      contact: { case: 'phone' },
    });
  });

  test('a column that only a later version has is dropped from the unknown fields', () => {
    const versions = [protobuf.parse(person('int32 pin = 31;'))];
    expect(job(PERSON, [{ drop: ['pin'] }], { versions }).run(hex(`0801 ${unknown}`))).toEqual(hex('0801'));
    expect(job(PERSON, [{ sql: 'SELECT pin + 1 AS n' }], { versions }).read(hex(''))).toEqual({ n: 1 });
  });

  test('a renamed group becomes a message', () => {
    const text = proto2('message M { repeated group G = 1 { optional int32 x = 2; } }');
    expect(job(text, [{ rename: { g: 'h' } }]).read(hex('0b10010c'))).toEqual({ h: [{ x: 1 }] });
  });
});

test("Avro's extremes are exact", () => {
  const schema = record('R', {
    n: 'long',
    d: { type: 'bytes', logicalType: 'decimal', precision: 38, scale: 10 },
    f: 'double',
    b: 'bytes',
  });
  const digits = hex((10n ** 38n - 1n).toString(16));
  const { read } = job(avro.parse(schema), [], { outputFormat: protobuf });
  expect(read(encode(schema, { n: 2n ** 63n - 1n, d: digits, f: NaN, b: hex('00ff') }))).toEqual({
    n: 2n ** 63n - 1n,
    d: { value: digits, precision: 38, scale: 10 },
    f: NaN,
    b: hex('00ff'),
  });
});

test.each([
  ['-128Y', -128],
  ["double('-0.0')", -0],
  ["DATE '1969-12-31'", { year: 1969, month: 12, day: 31 }],
  ["TIMESTAMP '1969-12-31 23:59:59.000001'", { seconds: -1n, nanos: 1000 }],
  ["DATE '-0044-03-15'", { year: -44, month: 3, day: 15 }],
  ["TIMESTAMP '2038-01-19 03:14:07.999999'", { seconds: 2n ** 31n - 1n, nanos: 999_999_000 }],
  ["TIMESTAMP '2038-01-19 03:14:08'", { seconds: 2n ** 31n, nanos: 0 }],
  ["TIMESTAMP '9999-12-31 23:59:59.999999'", { seconds: 253_402_300_799n, nanos: 999_999_000 }],
  ["TIMESTAMP_NTZ '1970-01-01 00:01:00'", { seconds: 60n, nanos: 0 }],
  ["TIME '01:02:03.5'", { hours: 1, minutes: 2, seconds: 3, nanos: 500_000_000 }],
  ["INTERVAL '-1.5' SECOND", { seconds: -1n, nanos: -500_000_000 }],
  ["INTERVAL '1-2' YEAR TO MONTH", 14],
  ['make_interval(0, 1, 0, -2, 0, 0, 3)', { months: 1, days: -2, microseconds: 3_000_000n }],
  ['array(1, NULL)', [{ value: 1 }, {}]],
  ['array(array(1), array())', [{ value: [1] }, { value: [] }]],
  ["map(1.5D, 'a')", [{ key: 1.5, value: 'a' }]],
  ["map('a', array(1.0))", { a: { value: [{ value: hex('0a'), precision: 2, scale: 1 }] } }],
  ["named_struct('a', repeat('x', 20000))", { a: 'x'.repeat(20_000) }],
])('%s is written in its form, and read back as it was', (sql, expected) => {
  const { run, read, output } = job(EMPTY, [{ set: { v: sql } }], {}, true);
  expect(read(hex('')).v).toEqual(expected);
  const back = job(
    output.text(),
    [{ sql: `SELECT typeof(v) = typeof(${sql}) AND string(v) = string(${sql}) AS same` }],
    {},
    true,
  );
  expect(back.read(run(hex('')))).toEqual({ same: true });
});

test.each([
  [{ n: -1 }, "field 'n': -1 is out of range"],
  [{ l: [null] }, "field 'l': it holds a null"],
  [{ m: 1 }, "the schema has no field 'm'"],
])('a plain value that does not fit names its field (%#)', (value, problem) => {
  const schema = protobuf.parse(proto3('message M { uint32 n = 1; repeated int32 l = 2; }'));
  expect(() => schema.encode(value, new ByteWriter(8), UTC)).toThrow(problem);
});

describe("someone else's schema", () => {
  const owned = (text: string) => ({ target: { schema: protobuf.parse(text), mayLeaveOut: () => false } });

  test('takes columns by name, casts them, and gets no unknown fields', () => {
    const target = proto3(
      'message Row { string ID = 31; Place home = 1; int32 more = 2; } message Place { string street = 1; string city = 2; }',
    );
    const { read } = job(PERSON, [{ drop: ['ssn', 'past', 'mail', 'phone'] }], owned(target));
    expect(read(hex(`0805 1a060a0161${unknown} ${unknown}`))).toEqual({
      ID: '5',
      home: { street: '', city: 'a' },
      more: 0,
    });
  });

  test.each([
    ['optional int32 other = 1;', "'id' has no field"],
    ['optional int32 id = 1; required int32 other = 2;', "'other' is required, and no column fills it"],
    ['optional bool id = 1;', 'it needs a CAST'],
    ['optional int32 id = 1;', "column 'id'"],
    ['optional uint64 id = 1;', 'out of range for an unsigned field'],
  ])('refuses what does not fit %s', (fields, problem) => {
    const body = bufEncode(PERSON, { id: -(2n ** 40n) });
    expect(() =>
      job(PERSON, [{ sql: 'SELECT id' }], owned(proto2(`message Row { ${fields} }`))).run(body),
    ).toThrow(problem);
  });

  test('two members of its oneof are a bad record', () => {
    const { run } = job(
      PERSON,
      [{ sql: 'SELECT id, ssn' }],
      owned(proto3('message Row { oneof o { int64 id = 1; string ssn = 2; } }')),
    );
    expect(() => run(hex('0801'))).toThrow("the oneof 'o' can hold one value");
  });
});

describe('versions', () => {
  const exact = { isOlder: false, addsOptionalColumns: false, keepsColumn: () => false };
  const after = (latest: Schema, own: Schema, options = {}) =>
    protobuf.parse(own.successorOf(latest, { ...exact, ...options }).text());
  const adding = (name: string, input = PERSON) => job(input, [{ set: { [name]: 'id + 1' } }]).output;
  const first = adding('a');
  const { a } = numbersIn(first.text());

  test("a new column's number depends on nothing but the column", () => {
    // From the SHA-256 of 'a varint 0'. Stored records depend on it.
    expect(a).toBe(49120);
    expect(numbersIn(job(person('bool z = 7;'), [{ set: { b: '1', a: 'id * 2' } }]).output.text()).a).toBe(a);
  });

  test('add, drop and add again reuses no number', () => {
    const second = after(first, job(PERSON, []).output);
    const third = after(second, adding('a'));
    expect(second.text()).toContain(`reserved ${a};`);
    expect(third.text()).toContain(`reserved ${a};`);
    expect(after(third, adding('a')).isSameAs(third)).toBe(true);
    const body = job(PERSON, [{ set: { a: 'id + 1' } }], { target: { schema: third } }).run(hex('0801'));
    expect(bufDecode(third.text(), body)).toMatchObject({ id: 1n, a: 2n });
    expect(bufDecode(first.text(), body)).toMatchObject({ id: 1n, a: 0n });
  });

  test('a field that upstream adds with the number of a column gets another', () => {
    const input = person(`string clash = ${a};`);
    const next = after(first, adding('a', input));
    expect(numbersIn(next.text()).a).toBe(a);
    const { read } = job(input, [{ set: { a: 'id + 1' } }], { target: { schema: next } });
    expect(read(bufEncode(input, { id: 1n, clash: 'x' }))).toMatchObject({ a: 2n, clash: 'x' });
  });

  test('a column of another type gets another number, with a warning', () => {
    const next = after(first, job(PERSON, [{ set: { a: 'ssn' } }]).output);
    expect(next.whyCannotRead(first)).toBe('');
    expect(next.changesOfMeaning(first)).toEqual([expect.stringContaining(`'a' moves from the number ${a}`)]);
  });

  test('a narrower type stays as readers know it, and a wider one keeps its number', () => {
    const narrow = job(PERSON, [{ set: { a: '1' } }]).output;
    expect([narrow.isHeldBy(first), first.isHeldBy(narrow)]).toEqual([true, false]);
    expect(after(narrow, first).isSameAs(first)).toBe(true);
  });

  test('after a refusal, a dropped field stays as deprecated, and is never set', () => {
    const own = job(PERSON, [{ drop: ['ssn'] }]).output;
    const next = after(protobuf.parse(PERSON), own, { addsOptionalColumns: true });
    expect(next.text()).toContain('string ssn = 2 [deprecated = true];');
    expect(after(next, own).isSameAs(next)).toBe(true);
    expect(job(PERSON, [{ drop: ['ssn'] }], { target: { schema: next } }).run(hex(`0801 ${ssn}`))).toEqual(
      hex('0801'),
    );
  });

  test('an older record is written under the name that upstream gave its field since', () => {
    const latest = adding('a', PERSON.replace('ssn', 'tax_id'));
    expect(first.isHeldBy(latest)).toBe(true);
    const { run } = job(PERSON, [{ set: { a: 'id + 1' } }], { target: { schema: latest } });
    expect(latest.decode(new ByteReader(run(hex(ssn))))).toMatchObject({ tax_id: '123', a: 1 });
  });

  test("another message of the package joins the subject's file", () => {
    const joined = job(proto3('package p; message Pet { string name = 1; }'), []).output.successorOf(
      first,
      exact,
    );
    expect([joined.recordName, joined.message]).toEqual(['p.Pet', [2]]);
    expect(numbersIn(joined.text(), 'p.Person')).toEqual(numbersIn(first.text()));
  });

  test('a revision has another text, and is the same schema', () => {
    expect(first.revised(3).text()).not.toBe(first.text());
    expect(protobuf.parse(first.revised(3).text()).isSameAs(first)).toBe(true);
  });
});
