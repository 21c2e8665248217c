// ESLint runs in a process of its own, as jest's modules cannot load its config.
import { Child } from '../rig/processes';
import { ROOT } from '../support/cli';

const CASES = [
  ['src/runner/a.ts', "export { avro } from '../formats/avro/format';", 1],
  ['src/compiler/a.ts', "export const load = import('../formats/avro/schema.js');", 1],
  ['src/formats/a.ts', "export type { AvroType } from './avro/schema';", 1],
  ['workers/a.ts', "export { avro } from '../src/formats/avro/format';", 1],
  ['src/registry/a.ts', "export type { Schema } from '../formats/format';", 1],
  ['src/formats/index.ts', "export { avro } from './avro/format';", 0],
  ['src/runner/a.ts', "export { readSchemaFile } from '../formats';", 0],
] as const;

test('ESLint refuses a concrete format outside src/formats, and an import from a higher folder', async () => {
  const script = `const eslint = new (require('eslint').ESLint)();
    const lint = async ([filePath, text]) => (await eslint.lintText(text, { filePath }))[0].errorCount;
    Promise.all(${JSON.stringify(CASES)}.map(lint)).then((counts) => console.log(JSON.stringify(counts)));`;
  const counts = JSON.parse(await new Child(process.execPath, ['-e', script], { cwd: ROOT }).succeeded());
  expect(counts).toEqual(CASES.map(([, , errors]) => errors));
});
