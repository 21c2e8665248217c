import { compile, TidemillError } from '../../../src';
import { allFamilies } from '../../../src/sql/functions/families';
import { encode } from '../../support/avro';
import { Random, times } from '../../support/random';
import { event, schema } from './support';

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 1500);

const FUNCTIONS = allFamilies().flatMap((family) => family.functions);
const words = (text: string) => text.split(/\s+/);

const LEAVES =
  words(`n n op op tags counts after before after.id before.id after.address after.date NULL NULL true 0 1 -1 2 40
  -2147483648 9223372036854775807 1.5 0.0 1e308 2Y 1.5F '' 'a' '12' '%s' '(a)|b' '😀' 'utf-8' '999' X'FF' array() map() struct()
  array(1,NULL) array(array(n)) array(after) map(1,NULL) DATE'2024-01-31' INTERVAL'1'DAY now() double('NaN') string(NULL)`);
const TYPES = words(
  'int bigint float decimal(5,2) string binary boolean date timestamp array<int> map<string,string> struct<a:int> void',
);
const TOKENS = [
  ...LEAVES,
  ...TYPES,
  ...words(`( ( ) ) , , . * [ ] :: + - ~ ! || = < > <=> ; ' " \` /* -- \\ -> AS AND OR NOT IS IN LIKE ANY ESCAPE BETWEEN CASE WHEN THEN
    ELSE END CAST( trim( BOTH FROM WHERE EXCEPT SELECT INTERVAL DAY TO extract( position( constructor __proto__`),
];

function expression(random: Random, depth: number): string {
  if (depth === 0 || random.chance(0.2)) return random.pick(LEAVES);
  if (random.chance(0.1))
    return `${random.pick(['CAST', 'TRY_CAST'])}(${expression(random, depth - 1)} AS ${random.pick(TYPES)})`;
  const { name, takes } = random.pick(FUNCTIONS);
  const count = Math.max(Object.keys(takes).length + random.pick([-1, 0, 0, 0, 0, 1]), 0);
  return `\`${name}\`(${times(count, () => expression(random, depth - 1)).join(', ')})`;
}

const body = encode(schema, event);

/** How many of the queries gave a value. Any error that is not ours fails the test. */
function survivors(queries: string[]) {
  const crashes: string[] = [];
  const answered = queries.filter((sql) => {
    try {
      return compile(sql, { schema }).apply(body);
    } catch (error) {
      if (!(error instanceof TidemillError)) crashes.push(`${sql}: ${error}`);
      return false;
    }
  });
  expect(crashes).toEqual([]);
  return answered.length;
}

test('any run of tokens gives a value or an error of ours', () => {
  const random = new Random(1);
  const queries = times(
    ROUNDS,
    () => `SELECT ${times(random.int(1, 7), () => random.pick(TOKENS)).join(' ')} AS v`,
  );
  expect(survivors(queries)).toBeGreaterThan(ROUNDS / 50);
});

test('any function on any arguments gives a value or an error of ours', () => {
  const random = new Random(2);
  const queries = times(ROUNDS, () => {
    const sql = expression(random, random.int(1, 2));
    return `SELECT ${random.chance() ? sql : `string(${sql})`} AS v`;
  });
  expect(survivors(queries)).toBeGreaterThan(ROUNDS / 5);
});
