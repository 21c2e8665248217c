import { runExample } from '../../../src/sql/examples';
import { allFamilies } from '../../../src/sql/functions/families';

const FAMILIES = allFamilies();

describe.each(FAMILIES)('$title', ({ functions, needsTimeType }) => {
  test.each(functions)('$name', ({ examples }) => {
    const results = Object.keys(examples).map((sql) => [sql, runExample(sql, { timeType: needsTimeType })]);
    expect(results.length).toBeGreaterThan(0);
    expect(Object.fromEntries(results)).toEqual(examples);
  });
});

test('no name has two definitions', () => {
  const names = FAMILIES.flatMap(({ functions }) =>
    functions.flatMap(({ name, aliases = [] }) => [name, ...aliases]),
  );
  expect(names.filter((name, i) => names.indexOf(name) < i)).toEqual([]);
});
