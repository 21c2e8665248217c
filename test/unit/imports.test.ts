// ESLint keeps the folders in their order. This keeps the files within them from loading one another in a circle.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import ts from 'typescript';
import { ROOT } from '../support/cli';

const files = readdirSync(join(ROOT, 'src'), { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => join(ROOT, 'src', name));

/** Imports of types alone are gone at run time, and do not count. */
function importsOf(file: string) {
  const { statements } = ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest);
  return statements
    .filter(ts.isImportDeclaration)
    .filter(({ importClause }) => !importClause?.isTypeOnly)
    .map(({ moduleSpecifier }) => join(dirname(file), (moduleSpecifier as ts.StringLiteral).text))
    .flatMap((path) => files.filter((other) => other === `${path}.ts` || other === join(path, 'index.ts')));
}

test('no file of src imports itself, however indirectly', () => {
  const [circles, done] = [[], new Set<string>()];
  function visit(file: string, trail: string[]) {
    if (trail.includes(file))
      circles.push(trail.slice(trail.indexOf(file)).map((one) => relative(ROOT, one)));
    if (done.has(file)) return;
    done.add(file);
    for (const imported of importsOf(file)) visit(imported, [...trail, file]);
  }
  visit(join(ROOT, 'src/runner/runner.ts'), []);
  expect(done.size).toBeGreaterThan(100);
  for (const file of files) visit(file, []);
  expect(circles).toEqual([]);
});
