// Random Avro records go to each JSON format that has schemas, and back. avsc and a validator are the judges.
// DECLARED_JSON_ROUNDS asks for more rounds.
import { DataError } from '../../../../src/base/errors';
import { DEFAULT_FORMAT } from '../../../../src/formats';
import { decode, encode, record } from '../../../support/avro';
import { compiled, connectJson, jsonSchema, violations } from '../../../support/declared-json';
import { Random, times } from '../../../support/random';

const ROUNDS = Number(process.env.DECLARED_JSON_ROUNDS ?? 10);
const CHARACTERS = [...'ab"\\\n\u0000é€😀 /'];

interface Sample {
  schema: unknown;
  make(): unknown;
}

function randomRecord(random: Random, name = 'R', depth = 0): Sample {
  const exact = (value: bigint) => (Number.isSafeInteger(Number(value)) ? Number(value) : value);
  const text = () => times(random.int(0, 5), () => random.pick(CHARACTERS)).join('');
  const logical = (type: string, logicalType: string, rest = {}) => ({ type, logicalType, ...rest });
  const scalars: Sample[] = [
    { schema: 'boolean', make: () => random.chance() },
    { schema: 'int', make: () => Number(random.bigint(32)) },
    { schema: 'long', make: () => exact(random.bigint(64)) },
    { schema: 'float', make: () => Math.fround((random.next() - 0.5) * 10 ** random.int(-20, 20)) },
    { schema: 'double', make: () => (random.next() - 0.5) * 10 ** random.int(-200, 200) },
    { schema: 'string', make: text },
    { schema: 'bytes', make: () => random.bytes(random.int(0, 5)) },
    { schema: logical('int', 'date'), make: () => random.int(-50_000, 50_000) },
    { schema: logical('long', 'timestamp-micros'), make: () => exact(random.bigint(53)) },
    { schema: logical('long', 'local-timestamp-micros'), make: () => exact(random.bigint(53)) },
    {
      schema: logical('bytes', 'decimal', { precision: 38, scale: 10 }),
      make: () => Buffer.from([random.int(1, 254), ...random.bytes(random.int(0, 14))]),
    },
  ];
  const anyType = (path: string, level: number): Sample => {
    const kind = level > 2 ? 'scalar' : random.pick(['scalar', 'scalar', 'array', 'map', 'record']);
    const item = kind === 'array' || kind === 'map' ? anyType(path, level + 1) : random.pick(scalars);
    const items = () => times(random.int(0, 2), item.make);
    const sample = {
      scalar: () => item,
      array: () => ({ schema: { type: 'array', items: item.schema }, make: items }),
      map: () => ({
        schema: { type: 'map', values: item.schema },
        make: () => Object.fromEntries(items().map((one) => [text(), one])),
      }),
      record: () => randomRecord(random, path, level + 1),
    }[kind]!();
    if (random.chance(0.7)) return sample;
    return { schema: ['null', sample.schema], make: () => (random.chance(0.3) ? null : sample.make()) };
  };
  const fields = times(random.int(1, 4), (i) => [`f${i}`, anyType(`${name}_${i}`, depth)] as const);
  return {
    schema: record(name, Object.fromEntries(fields.map(([field, { schema }]) => [field, schema]))),
    make: () => Object.fromEntries(fields.map(([field, { make }]) => [field, make()])),
  };
}

function damaged(bytes: Buffer, random: Random) {
  const at = random.int(Math.max(0, bytes.indexOf(`'payload'`) - 5), bytes.length - 1);
  const insert = random.pick(['', '"', '{', '}', ']', ',', '\\', '-', '1e999999', 'null', '\xff']);
  const rest = random.chance(0.1) ? bytes.length : at + random.int(0, 3);
  return Buffer.concat([bytes.subarray(0, at), Buffer.from(insert, 'latin1'), bytes.subarray(rest)]);
}

test.each([
  ['json-schema', jsonSchema],
  ['connect-json', connectJson],
])('%s gives back what it got, and refuses damaged records or writes valid ones', (name, outputFormat) => {
  let refused = 0;
  for (let seed = 0; seed < ROUNDS; seed++) {
    const random = new Random(seed);
    const { schema, make } = randomRecord(random);
    const there = compiled(DEFAULT_FORMAT.parse(schema), [], { outputFormat });
    const middle = outputFormat.parse(there.outputSchema.text());
    const back = compiled(middle, [], { outputFormat: DEFAULT_FORMAT });
    const onward = compiled(middle, [{ set: { added: '1' } }]);
    for (const bytes of times(4, () => encode(schema, make()))) {
      const json = there.bytes(bytes);
      if (name === 'json-schema') expect(violations(middle, JSON.parse(json.toString()))).toEqual([]);
      expect(decode(back.json(), back.bytes(json))).toEqual(decode(schema, bytes));
      for (const input of times(8, () => damaged(json, random))) {
        try {
          JSON.parse(onward.bytes(input).toString());
          JSON.parse(input.toString());
        } catch (error) {
          if (!(error instanceof DataError)) throw new Error(`Seed ${seed}: ${input}`, { cause: error });
          refused++;
        }
      }
    }
  }
  expect(refused).toBeGreaterThan(ROUNDS * 8);
});
