import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { mismatchesOf, readCases } from '../../support/spark-cases';

const FOLDER = join(__dirname, '../../spark');

test.each(readdirSync(FOLDER).filter((name) => name.endsWith('.jsonl')))('%s', (name) => {
  const cases = readCases(join(FOLDER, name));
  expect(cases.length).toBeGreaterThan(0);
  expect(cases.flatMap(mismatchesOf)).toEqual([]);
});

test('a wrong value, type or error is noticed', () => {
  const given = { zone: 'UTC', intervals: 'ansi' as const, sql: 'n + 1', columns: { n: 'int' }, type: 'int' };
  const rows = [
    { in: [1], out: '3' },
    { in: [1], error: 'ARITHMETIC_OVERFLOW' },
    { in: [2 ** 31 - 1], error: 'CAST_OVERFLOW' },
  ];
  expect(mismatchesOf({ ...given, rows })).toHaveLength(3);
  expect(mismatchesOf({ ...given, type: 'bigint', rows: [] })).toHaveLength(1);
});
