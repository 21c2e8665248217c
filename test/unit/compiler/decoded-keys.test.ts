import { ByteReader } from '../../../src/base/byte-reader';
import { compile } from '../../../src';
import { keyUnframer, withKeySchema } from '../../../src/compiler/decoded-keys';
import { DEFAULT_FORMAT, schemaFinderOf, unframedSchema } from '../../../src/formats';
import { contextAt } from '../../../src/sql/context';
import { evaluate } from '../../../src/sql/evaluate';
import { UTC } from '../../../src/sql/runtime/zone';
import { DATE, encode, record } from '../../support/avro';

const schema = record('Row', { id: 'int' });
const valueOf = (sql: string, keyFormat: 'json' | 'text', key: Buffer | null) =>
  compile(`SELECT ${sql} AS v`, { schema, keyFormat }).applyToObject({ id: 1 }, { key })!.v;

function withSchema(sql: string, keySchema, format, key: Buffer) {
  const settings = withKeySchema(
    { zone: UTC, intervals: 'ansi' },
    keySchema,
    keyUnframer(format, 'confluent'),
  );
  return evaluate(sql, settings, contextAt(0, { key: () => key })).value;
}

test('a text key is a string, and a JSON key a VARIANT', () => {
  expect(valueOf('upper(kafka_key())', 'text', Buffer.from('é'))).toBe('É');
  expect(valueOf('kafka_key():id::int', 'json', Buffer.from('{"id": 7}'))).toBe(7);
  expect(valueOf('kafka_key():id::int', 'json', null)).toBeNull();
  expect(() => valueOf('kafka_key()', 'text', Buffer.from([0xff]))).toThrow(
    'the key: a string is not valid UTF-8',
  );
});

test.each([
  [record('Key', { day: DATE }), { day: 1 }, 'string(kafka_key().day)', '1970-01-02'],
  [record('Key', { value: 'int' }), { value: 4 }, 'kafka_key().value', 4],
  ['string', 'a', 'kafka_key()', 'a'],
])('an Avro key of %j has its type', (type, value, sql, expected) => {
  const key = Buffer.concat([Buffer.from([0, 0, 0, 0, 1]), encode(type, value)]);
  const parsed = DEFAULT_FORMAT.parse(JSON.stringify(type));
  expect(withSchema(sql, parsed, 'avro', key)).toBe(expected);
  expect(() => withSchema(sql, parsed, 'avro', key.subarray(0, 5))).toThrow('the key: the record ends early');
});

test("a key in Connect's envelope has the type of its own schema", () => {
  const key = Buffer.from(
    JSON.stringify({
      schema: { type: 'struct', fields: [{ field: 'id', type: 'int32' }] },
      payload: { id: 7 },
    }),
  );
  const input = { format: 'connect-json' } as const;
  const parsed = unframedSchema(input, schemaFinderOf(input)!(new ByteReader(key)));
  expect(withSchema('kafka_key().id + 1', parsed, input.format, key)).toBe(8);
});
