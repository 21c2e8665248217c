import { compile } from '../../../src';
import { record } from '../../support/avro';
import { Random, times } from '../../support/random';
import { refusalOf } from './support';

beforeEach(() => {
  const random = new Random(1);
  jest.spyOn(Math, 'random').mockImplementation(() => random.next());
});
afterEach(() => jest.restoreAllMocks());

function draws(sql: string, count = 2000) {
  const job = compile(`SELECT ${sql} AS v`, { schema: record('Row', { n: 'int' }) });
  return times(count, (n) => job.applyToObject({ n })!.v as number);
}

const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;

test('randn has the mean 0 and the variance 1', () => {
  const values = draws('randn()');
  expect(Math.abs(mean(values))).toBeLessThan(0.1);
  expect(Math.abs(mean(values.map((value) => value ** 2)) - 1)).toBeLessThan(0.1);
});

// These are the ranges that Spark gave in 3,000 draws.
test.each([
  ['0, 3', [0, 1, 2]],
  ['3, 0', [0, 1, 2]],
  ['-3, 0', [-2, -1, 0]],
  ['0.0, 0.3', [0, 0.1, 0.2, 0.3]],
])('uniform(%s)', (bounds, values) => {
  expect(new Set(draws(`double(uniform(${bounds}))`))).toEqual(new Set(values));
});

test('randstr draws on all digits and letters', () => {
  const text = draws('randstr(10)', 200).join('');
  expect(text).toMatch(/^[\da-z]{2000}$/i);
  expect(new Set(text).size).toBe(62);
});

test.each(['GCM', 'CBC'])('each record gets an IV of its own in %s', (mode) => {
  expect(new Set(draws(`hex(aes_encrypt(string(n * 0), 'sixteen byte key', '${mode}'))`, 20)).size).toBe(20);
});

test.each(['randn(1)', 'uniform(0, 9, 1)', 'randstr(3, 1)'])('%s is refused for its seed', (sql) => {
  expect(refusalOf(`SELECT ${sql} AS v`).message).toContain('a seed is not supported');
});
