// Generated readers and writers, held against avsc.
import { compile, TidemillError } from '../../../../src';
import { avroType, plain } from '../../../support/avro';
import { Random, times } from '../../../support/random';
import { randomRecord } from '../../../support/random-avro';

const wrapped = (schema: unknown) => avroType(schema, { wrapUnions: true });
/** The same value, but one that must be decoded and encoded again. */
const recomputed = (name: string) => `if(kafka_offset() = 0, ${name}, NULL)`;
const withoutWrappers = (value) =>
  JSON.stringify(plain(value), (_, item) => {
    const [key, ...more] = typeof item === 'object' && item !== null ? Object.keys(item) : [];
    const inner = key && more.length === 0 && !/^(f\d|k\d|\d|again)$/.test(key) ? item[key] : item;
    return typeof inner === 'bigint' || typeof inner === 'number'
      ? `${inner}${Object.is(inner, -0) ? '-' : ''}`
      : Buffer.isBuffer(inner)
        ? inner.toJSON()
        : inner;
  });

test.each([1, 2, 3])('fields are copied, moved and rewritten without change, seed %i', (seed) => {
  const random = new Random(seed);
  for (let round = 0; round < 150; round++) {
    const { schema, make } = randomRecord(random);
    const names = random
      .shuffled(schema.fields.map(({ name }) => name))
      .slice(random.int(0, schema.fields.length - 1));
    const job = compile(
      `SELECT ${names.map((name) => (random.chance() ? name : `${recomputed(name)} AS ${name}`))}`,
      { schema },
    );
    const [input, output] = [wrapped(schema), wrapped(job.outputSchema)];
    for (const value of times(5, make)) {
      const expected = Object.fromEntries(names.map((name) => [name, value[name]]));
      expect(withoutWrappers(output.fromBuffer(job.apply(input.toBuffer(value))!))).toBe(
        withoutWrappers(expected),
      );
    }
  }
});

test('new columns get a schema that holds their values', () => {
  const random = new Random(4);
  for (let round = 0; round < 150; round++) {
    const { schema, make } = randomRecord(random, false);
    const job = compile(`SELECT ${recomputed('struct(*)')} AS whole`, { schema });
    const value = make();
    const result = wrapped(job.outputSchema).fromBuffer(job.apply(wrapped(schema).toBuffer(value))!);
    expect(withoutWrappers(result.whole)).toBe(withoutWrappers(value));
  }
});

test('damaged bytes give a clear error, or a result that is valid Avro', () => {
  const random = new Random(5);
  const outcomes = new Set<string>();
  for (let round = 0; round < 200; round++) {
    const { schema, make } = randomRecord(random);
    const job = compile(
      `SELECT ${schema.fields.map(({ name }) => (random.chance() ? name : `${recomputed(name)} AS ${name}`))}`,
      { schema },
    );
    const [body, output] = [wrapped(schema).toBuffer(make()), wrapped(job.outputSchema)];
    for (let trial = 0; trial < 40; trial++) {
      const at = random.int(0, body.length);
      const junk = random.pick([random.bytes(random.int(0, 3)), Buffer.alloc(random.int(1, 11), 0xff)]);
      const damaged = Buffer.concat([
        body.subarray(0, at),
        junk,
        body.subarray(at + random.pick([0, 1, junk.length, 1e6])),
      ]);
      try {
        output.fromBuffer(job.apply(damaged)!);
        outcomes.add('valid');
      } catch (error) {
        outcomes.add(
          error instanceof TidemillError
            ? error.code
            : `${error} on ${damaged.toString('hex')} as ${JSON.stringify(schema)}`,
        );
      }
    }
  }
  expect(outcomes).toEqual(new Set(['valid', 'MALFORMED_RECORD']));
});
