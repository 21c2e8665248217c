import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../support/cli';
import { describeShared } from '../../support/shared';
import { agrees, runGolden, type Answer, type GoldenQuery } from '../../support/spark-golden';

const nullOf = (type: string) => ({ types: [`struct<result:${type}>`], output: 'NULL' });

/** The files are Spark 4.0.1's. These are the answers of 4.3.0, where it differs. */
const SPARK_4_3: Record<string, Answer> = {
  'date 67': nullOf('interval day'),
  'date 73': nullOf('timestamp'),
  'date 74': nullOf('timestamp'),
  'timestamp 81': nullOf('timestamp'),
  'timestamp 82': nullOf('timestamp'),
  'operators 57': { error: 'REMAINDER_BY_ZERO' },
  'operators 64': { error: 'REMAINDER_BY_ZERO' },
  'operators 65': { error: 'REMAINDER_BY_ZERO' },
};

const MIXED_INTERVALS = ['cast 43', ...[2, 36, 39, 42, 45, 96, 100].map((number) => `interval ${number}`)];

function verdictOn({ id, sql, ours, expected, skipped }: GoldenQuery) {
  if (!ours) return `Not run: ${skipped}`;
  if (id in SPARK_4_3)
    return agrees(ours, SPARK_4_3[id]) ? 'Matches Spark 4.3, which has changed' : `wrong: ${id}`;
  if (agrees(ours, expected)) return 'Matches in value, type and error';
  if (ours.error === 'UNSUPPORTED_FEATURE' && /rand\(\d|order by/i.test(sql))
    return 'Refused: `rand` with a seed, ORDER BY';
  if (expected.error?.endsWith('DATETIME_UNIT') && !ours.error) return 'Accepted on purpose: a quoted unit';
  if (expected.error && MIXED_INTERVALS.includes(id)) return 'Accepted on purpose: a mixed interval';
  return `wrong: ${id}`;
}

describeShared('spark-golden', (folder) => {
  const verdicts = runGolden(folder).map(verdictOn);

  test('every query in scope matches', () => {
    expect(verdicts.filter((verdict) => verdict.startsWith('wrong'))).toEqual([]);
  });

  test('the docs have the true counts', () => {
    const page = readFileSync(join(ROOT, 'docs/sql.md'), 'utf8').replace(/ +/g, ' ');
    const count = (verdict: string) =>
      verdicts.filter((other) => other === verdict).length.toLocaleString('en-US');
    const rows = [...new Set(verdicts)].map((verdict) => `| ${verdict} | ${count(verdict)} |`);
    expect(rows.filter((row) => !page.includes(row))).toEqual([]);
  });
});
