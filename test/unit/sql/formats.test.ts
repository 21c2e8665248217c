// format_string and format_number on bad input. Their answers are held against Spark's in
// test/spark/java-formats.jsonl.
import { compile, TidemillError } from '../../../src';
import { record } from '../../support/avro';
import { Random, times } from '../../support/random';
import { errorOf, refusalOf, valueOf } from './support';

const schema = record('Row', { format: 'string', x: 'double', n: 'int' });

test.each([
  ['format_string(format, x, n, bigint(n), format)', [...'%%%%%123$<-#+ 0,(.sdxfegachtYF']],
  ['format_number(x, format)', [..."###000,.;E'%‰¤-a"]],
])('%s gives text or a clear error for any format', (sql, pieces) => {
  const random = new Random(1);
  const job = compile(`SELECT ${sql} AS v`, { schema });
  const outcomes = times(1000, () => {
    const format = times(random.int(1, 6), () => random.pick(pieces)).join('');
    const x = random.pick([0, -0.5, 1234.5678, 5e-324, 1.7e308, NaN, -Infinity]);
    try {
      const text = job.applyToObject({ format, x, n: Number(random.bigint(32)) })!.v as string;
      return /undefined/.test(text) ? `${format} gives ${text}` : 'text';
    } catch (error) {
      return error instanceof TidemillError ? error.code : `${format}: ${error}`;
    }
  });
  expect(new Set(outcomes)).toEqual(new Set(['text', 'INVALID_PARAMETER_VALUE']));
});

test.each([
  "format_string('%.' || n || 'f', 1D)",
  "format_string('%0' || n || 'a', 1D)",
  "format_string(repeat('%%', n div 19999))",
  "format_number(1, repeat('#', n div 10000))",
])('%s is past a limit', (sql) => {
  const { code, message } = errorOf(() => valueOf(sql, { n: 2_000_000_000 }));
  expect(code).toBe('VALUE_TOO_LARGE');
  expect(message).toContain('the limit is');
});

test.each([
  ["format_string('%d', op)", "'%d' does not take string"],
  ["format_string('%s %s', op)", "'%s' has no argument"],
  ["format_string('100%', op)", 'write %% for a percent sign'],
  ["format_string('%s', binary(op))", "'%s' is not supported for binary"],
  ["format_string('%h', tags)", "'%h' is not supported for array<string>"],
  ["format_number(n, '0.0.0')", 'more than one point'],
])('%s is refused before any record is read', (sql, words) => {
  expect(refusalOf(`SELECT ${sql} AS v`).message).toContain(words);
});
