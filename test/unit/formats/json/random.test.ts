// Seeded tests against JSON.parse, Date and avsc, and bad input.
import { isUtf8 } from 'node:buffer';
import { DataError } from '../../../../src/base/errors';
import { formatNamed } from '../../../../src/formats';
import { avroType, plain } from '../../../support/avro';
import { Random, times } from '../../../support/random';
import { damaged, randomJson } from '../../../support/random-json';
import { job, json, ROUNDS } from './support';

test.each([
  ['{"a":1,"b":"x', "member 'b': expected the end of the string, but the text ends"],
  ['{"a":1', 'expected a comma or }, but the text ends'],
  ['{"a":1} x', "expected the end, but found 'x', at byte 8"],
  ['{"a":1,"b":{"c":tru}}', "member 'b': expected a value, but found 'tru'"],
  ['{"a":1,"b":01}', "member 'b': a number has a leading zero"],
  ['{"a":1,}', 'expected a name in double quotes'],
  ['', 'expected a value, but the text ends'],
  ['[{"a":1}]', 'expected an object, but found an array'],
  ['null', 'it must have a value, but is null'],
  [`{"b":${'['.repeat(100_000)}`, 'nest more than 1000 levels deep'],
])('bad record %#', (text, message) => {
  const run = json('a INT', 'SELECT *, 1 AS n');
  run('{"a":1,"b":2}');
  expect(() => run(text)).toThrow(message);
  expect(run('{"a":1,"b":2}')).toBe('{"a":1,"b":2,"n":1}');
});

function parsedObject(bytes: Buffer) {
  try {
    const value = isUtf8(bytes) ? JSON.parse(bytes.toString()) : undefined;
    return typeof value === 'object' && value !== null && !Array.isArray(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

function outcomeOf(run: (bytes: Buffer) => string, bytes: Buffer) {
  try {
    return JSON.parse(run(bytes));
  } catch (error) {
    if (error instanceof DataError) return undefined;
    throw error;
  }
}

test('a record, whole or damaged, is taken exactly where JSON.parse takes it, and is edited alike', () => {
  const random = new Random(1);
  const edit = json(undefined, [{ drop: ['a'] }, { set: { b: '1' } }]);
  const typed = json(
    'a STRUCT<a: DOUBLE, b: ARRAY<DECIMAL(9,2)>>, b MAP<STRING, DATE>',
    'SELECT to_json(struct(*)) AS t',
  );
  for (let i = 0; i < 2000 * ROUNDS; i++) {
    const text = `{"a":${randomJson(random)},"c":${randomJson(random, 1)},"b":${randomJson(random)}}`;
    const bytes = random.chance() ? damaged(text, random) : Buffer.from(text);
    const given = parsedObject(bytes);
    const others = given && Object.entries(given).filter(([name]) => !/^[ab]$/i.test(name));
    const actual = outcomeOf(edit, bytes);
    const sorted = (members?: [string, unknown][]) =>
      JSON.stringify(members?.sort(([a], [b]) => (a < b ? -1 : 1)));
    if (sorted(actual && Object.entries(actual)) !== sorted(others && [...others, ['b', 1]]))
      throw new Error(`${bytes} gave ${JSON.stringify(actual)}`);
    if (outcomeOf(typed, bytes) && !given) throw new Error(`${bytes} was taken`);
  }
});

test('dates and timestamps agree with Date', () => {
  const random = new Random(2);
  const run = json(
    'd DATE, t TIMESTAMP',
    'SELECT unix_date(d) AS days, unix_millis(t) AS ms, d + 0 AS d, reverse(array(t))[0] AS t',
  );
  for (let i = 0; i < 200 * ROUNDS; i++) {
    const ms = random.int(Date.parse('0000-01-02'), Date.parse('9999-12-30'));
    const t = new Date(ms).toISOString();
    const d = t.slice(0, 10);
    const result = JSON.parse(run(JSON.stringify({ d, t })));
    expect({ ...result, t: Date.parse(result.t) }).toEqual({
      days: Math.floor(ms / 86_400_000),
      ms,
      d,
      t: ms,
    });
  }
});

interface Sample {
  avro: unknown;
  ddl: string;
  make(): unknown;
}

function randomType(random: Random, depth: number, kind = random.int(0, depth > 0 ? 10 : 7)): Sample {
  const long = () =>
    ((value) => (Number.isSafeInteger(Number(value)) ? Number(value) : value))(random.bigint(64));
  const text = () => times(random.pick([0, 3, 60]), () => random.pick([...'ab"\\\n\0é🙂'])).join('');
  const scalars: [unknown, string, () => unknown][] = [
    ['boolean', 'BOOLEAN', () => random.chance()],
    ['int', 'INT', () => Number(random.bigint(32))],
    ['long', 'BIGINT', long],
    ['float', 'FLOAT', () => Math.fround((random.next() - 0.5) * 10 ** random.int(-40, 38))],
    ['double', 'DOUBLE', () => random.pick([random.next() * 10 ** random.int(-320, 308), -0, NaN, Infinity])],
    ['string', 'STRING', text],
    ['bytes', 'BINARY', () => random.bytes(random.int(0, 5))],
    [{ type: 'int', logicalType: 'date' }, 'DATE', () => Number(random.bigint(32))],
  ];
  if (kind < scalars.length) return { avro: scalars[kind][0], ddl: scalars[kind][1], make: scalars[kind][2] };
  const parts = times(kind === 10 ? random.int(1, 4) : 1, () => randomType(random, depth - 1));
  const [inner] = parts;
  const some = <T>(make: () => T) => times(random.int(0, 3), make);
  if (kind === 8)
    return {
      avro: { type: 'array', items: inner.avro },
      ddl: `ARRAY<${inner.ddl}>`,
      make: () => some(inner.make),
    };
  if (kind === 9) {
    const make = () => Object.fromEntries(some(() => [text(), inner.make()]));
    return { avro: { type: 'map', values: inner.avro }, ddl: `MAP<STRING, ${inner.ddl}>`, make };
  }
  const fields = parts.map(({ avro }, i) => ({ name: `f${i}`, type: ['null', avro] }));
  return {
    avro: { type: 'record', name: `R${random.int(0, 1e9)}`, fields },
    ddl: `STRUCT<${parts.map(({ ddl }, i) => `f${i}: ${ddl}`).join()}>`,
    make: () => Object.fromEntries(parts.map(({ make }, i) => [`f${i}`, random.chance(0.2) ? null : make()])),
  };
}

test('random Avro values go to JSON and back unchanged', () => {
  const random = new Random(3);
  for (let i = 0; i < 25 * ROUNDS; i++) {
    const { avro, ddl, make } = randomType(random, 3, 10);
    const input = avroType(avro);
    const toJson = job(formatNamed('avro').parse(avro), 'SELECT *');
    const toAvro = json(random.pick([ddl, toJson.transform.outputSchema.text()]), 'SELECT *', 'avro');
    const output = avroType(JSON.parse(toAvro.transform.outputSchema.text()));
    for (const value of times(5, make)) {
      const text = toJson(input.toBuffer(value));
      expect(Object.keys(JSON.parse(text))).toEqual(Object.keys(value as object));
      expect(plain(output.fromBuffer(toAvro.bytes(text)))).toEqual(value);
    }
  }
});
