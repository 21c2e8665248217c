import { compile, type Job } from '../../../../src';
import { looksLike } from '../../../../src/registry/framing';
import { record } from '../../../support/avro';
import { Random, times } from '../../../support/random';

const arrayOf = (items: unknown) => ({ type: 'array', items });
const CHAIN = record('Link', { next: ['null', 'Link'] });

describe.each([
  ['copied', 'SELECT *'],
  ['dropped', 'SELECT 1 AS one'],
  ['computed on', 'SELECT CAST(v AS STRING) AS text'],
])('in a field that is %s', (_, sql) => {
  test.each([
    ['a body that is cut short', 'double', '000000', /ends early/],
    ['a varint that is cut short', 'long', '8080', /ends early/],
    ['bytes after the end', 'int', '0200', /1 byte is left over/],
    ['an int beyond 32 bits', 'int', '8080808010', /does not fit in 32 bits/],
    ['a long beyond 64 bits', 'long', '80808080808080808002', /does not fit in 64 bits/],
    ['a huge length', 'string', 'feffffff0f61', /2147483647 bytes are needed/],
    ['a negative length', 'bytes', '01', /length of -1 is negative/],
    ['a huge count', arrayOf('int'), '8088debe01', /200000000 items cannot lie/],
    ['billions of nulls', arrayOf('null'), '80c8afa02500', /more than 1000000 items that take no bytes/],
    [
      'many lists of many nulls',
      arrayOf(arrayOf('null')),
      `c801${'80897a00'.repeat(100)}00`,
      /items that take no bytes/,
    ],
    ['billions of empty records', arrayOf(record('Empty', {})), '80c8afa02500', /items that take no bytes/],
    ['a union index out of range', ['null', 'int'], '04', /a union of 2 has no branch 2/],
    [
      'a negative enum index',
      { type: 'enum', name: 'E', symbols: ['A'] },
      '01',
      /an enum of 1 has no symbol -1/,
    ],
    ['a boolean that is neither', 'boolean', '02', /2 is not a boolean/],
    ['endless nesting', CHAIN, `${'02'.repeat(100_000)}00`, /nests more than 1000 records deep/],
  ])('%s is refused', (_, type, bytes, message) => {
    const apply = () => compile(sql, { schema: record('Row', { v: type }) }).apply(Buffer.from(bytes, 'hex'));
    expect(apply).toThrow(
      expect.objectContaining({ code: 'MALFORMED_RECORD', message: expect.stringMatching(message) }),
    );
  });
});

describe('among many fields that nothing needs', () => {
  const enumOf = (count: number) => ({ type: 'enum', name: 'E', symbols: times(count, (i) => `S${i}`) });
  const TYPES = [
    'boolean',
    'int',
    'long',
    'float',
    'string',
    enumOf(2),
    enumOf(70),
    ['null', 'bytes'],
    ['long', 'null', 'double'],
  ];
  const outcomeOf = (job: Job, body: Buffer) => {
    try {
      return job.apply(body) && 'read';
    } catch (error) {
      return error.code;
    }
  };

  test.each(TYPES.map((type) => [type]))('%j is judged as it is on its own', (type) => {
    const random = new Random(1);
    const [alone, among] = [0, 8].map((count) => {
      const others = Object.fromEntries(times(count, (i) => [`f${i}`, 'boolean']));
      return compile('SELECT 1 AS one', { schema: record('Row', { ...others, v: type }) });
    });
    const bodies = times(4000, () => {
      const head = times(random.int(0, 11), () =>
        random.pick([0, 1, 2, 4, 0x0f, 0x10, 0x7e, 0x80, 0x80, 0x80, 0x82, 0xff]),
      );
      return Buffer.concat([Buffer.from(head), Buffer.alloc(random.pick([0, 0, 0, 1, 63, 64, 8192]))]);
    });
    const expected = bodies.map((body) => outcomeOf(alone, body));
    expect(bodies.map((body) => outcomeOf(among, Buffer.concat([Buffer.alloc(8), body])))).toEqual(expected);
    expect(new Set(expected)).toEqual(new Set(['read', 'MALFORMED_RECORD']));
  });
});

test('a body is never read past its end, whatever lies there', () => {
  const job = compile('SELECT a + b AS sum', { schema: record('Row', { a: 'int', b: 'int' }) });
  expect(() => job.apply(Buffer.from([2, 4]).subarray(0, 1))).toThrow('ends early');
});

test('invalid UTF-8 passes through untouched, and fails an expression that reads it', () => {
  const [schema, body] = [record('Row', { v: 'string' }), Buffer.from([2, 0xff])];
  expect(compile('SELECT *', { schema }).apply(body)).toEqual(body);
  expect(() => compile('SELECT upper(v) AS v', { schema }).apply(body)).toThrow(
    "column 'v': a string is not valid UTF-8",
  );
});

test.each([
  ['{"id": 1}', 'JSON, which format: json reads'],
  ['\n [1]', 'JSON, which format: json reads'],
  ['id=1, café', 'plain text, which format: text reads'],
  ['<order/>', 'XML'],
  [Buffer.from('0896011203616263', 'hex'), 'Protobuf'],
  [Buffer.from('\n\x05hello'), 'Protobuf'],
  [Buffer.from('c3010102030405060708', 'hex'), 'single-object encoding, which registry.folder reads'],
  [Buffer.from('ff00fe', 'hex'), undefined],
])('%j looks like %s', (value, guess) => expect(looksLike(Buffer.from(value))).toBe(guess));
