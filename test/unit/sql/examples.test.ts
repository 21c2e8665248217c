import { execFileSync } from 'node:child_process';
import { compile } from '../../../src';
import { runExample } from '../../../src/sql/examples';
import { allFamilies } from '../../../src/sql/functions/families';
import { ROOT } from '../../support/cli';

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

test('a pipeline loads only the families that the search for its functions gets to', () => {
  const schema = { type: 'record', name: 'R', fields: [{ name: 's', type: 'string' }] };
  const modulesAfter = (sql: string) => {
    const script = `require(process.argv[1]).compile(process.argv[2], { schema: process.argv[3] });
      console.log(Object.keys(require.cache).join())`;
    return String(execFileSync(process.execPath, ['-e', script, ROOT, sql, JSON.stringify(schema)]));
  };
  expect(modulesAfter('SELECT date_add(s, 1) AS v')).not.toMatch(/json-scanner|functions.(strings|lambdas)/);
  expect(modulesAfter("SELECT get_json_object(s, '$.a') AS v")).toMatch(/json-scanner/);
});

test("a user's function takes the place of a newer built-in one, and of no other", () => {
  const named = (name: string) => [{ name, takes: { s: 'string' }, returns: 'string', run: () => 'mine' }];
  const run = (name: string) =>
    compile(`SELECT ${name}(value) AS v`, { schema: 'string', functions: named(name) });
  expect(run('parse_url').applyToObject('x')).toEqual({ v: 'mine' });
  expect(() => run('upper')).toThrow('there is a function of that name already');
});
