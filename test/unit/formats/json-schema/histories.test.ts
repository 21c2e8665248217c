// Random pairs of schemas: the successor must be compatible, hold the new values, and need no successor of its own.
// DECLARED_JSON_ROUNDS asks for more rounds.
import { compiled, jsonSchema, NULL, violations } from '../../../support/declared-json';
import { Random, times } from '../../../support/random';

const ROUNDS = Number(process.env.DECLARED_JSON_ROUNDS ?? 10) * 3;

interface Sample {
  schema: Record<string, unknown>;
  make(): unknown;
}

/** A name has one type in all versions. What varies is its constraints, its nulls and whether it is there. */
function randomObject(random: Random, depth = 0): Sample {
  const text = (): Sample =>
    random.pick([
      { schema: { type: 'string' }, make: () => 'any text' },
      { schema: { type: 'string', maxLength: 2 }, make: () => 'ab' },
      { schema: { type: 'string', enum: ['x', 'y'] }, make: () => 'y' },
      { schema: { enum: ['z'] }, make: () => 'z' },
    ]);
  const number = (): Sample =>
    random.pick([
      { schema: { type: 'integer', minimum: -128, maximum: 127 }, make: () => -5 },
      { schema: { type: 'integer', minimum: 0 }, make: () => 1000 },
      { schema: { type: 'number' }, make: () => 0.5 },
    ]);
  const orNull = ({ schema, make }: Sample): Sample => {
    if (random.chance(0.6)) return { schema, make };
    const asList = !('enum' in schema) && random.chance();
    return {
      schema: asList ? { ...schema, type: [schema.type, 'null'] } : { oneOf: [NULL, schema] },
      make: () => (random.chance(0.3) ? null : make()),
    };
  };
  const list = (): Sample => {
    const item = orNull(text());
    return { schema: { type: 'array', items: item.schema }, make: () => times(2, item.make) };
  };
  const makers = {
    s: text,
    t: text,
    n: number,
    l: list,
    ...(depth < 2 && { o: () => randomObject(random, depth + 1) }),
  };
  const members = Object.entries(makers)
    .filter(([name]) => name === 's' || random.chance(0.6))
    .map(([name, make]) => {
      const plain = make();
      const fallback = name !== 'o' && name !== 'l' && random.chance(0.2) ? plain.make() : undefined;
      const sample = orNull(plain);
      return {
        name,
        ...sample,
        schema: { ...sample.schema, default: fallback },
        isRequired: random.chance(),
      };
    });
  const schema = {
    type: 'object',
    properties: Object.fromEntries(members.map(({ name, schema }) => [name, schema])),
    required: members.filter(({ isRequired }) => isRequired).map(({ name }) => name),
    additionalProperties: random.chance(),
  };
  const present = () => members.filter(({ isRequired }) => isRequired || random.chance());
  return { schema, make: () => Object.fromEntries(present().map(({ name, make }) => [name, make()])) };
}

test('a successor takes in any version', () => {
  const plain = { isOlder: false, addsOptionalColumns: false, keepsColumn: () => false };
  for (let seed = 0; seed < ROUNDS; seed++) {
    const random = new Random(seed);
    const latest = jsonSchema.parse(randomObject(random).schema);
    const { schema, make } = randomObject(random);
    const own = jsonSchema.parse(schema);
    const next = jsonSchema.parse(own.successorOf(latest, { ...plain, addsOptionalColumns: true }).text());
    const found = {
      seed,
      problem: next.whyCannotRead(latest),
      isHeld: own.isHeldBy(next),
      isFinal: own.successorOf(next, plain).isSameAs(next),
    };
    expect(found).toEqual({ seed, problem: '', isHeld: true, isFinal: true });

    const write = compiled(own, [], { target: { schema: next } });
    const columns = Object.keys(schema.properties as object).filter((name) => name !== 'o');
    const texts = columns.map((name) => `CAST(${name} AS ${name === 'n' ? 'DOUBLE' : 'STRING'})`);
    const show = [{ sql: `SELECT to_json(array(${texts.map((text) => `string(${text})`).join()})) AS seen` }];
    const [before, after] = [own, next].map((version) => compiled(version, show));
    for (const value of times(3, make)) {
      const written = write.value(value);
      expect([seed, violations(next, written), after.value(written)]).toEqual([
        seed,
        [],
        before.value(value),
      ]);
    }
  }
});
