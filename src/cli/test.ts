import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { escapeControls, messageOf, TidemillError, UsageError } from '../base/errors';
import { chooseOutput, compileOutputs, settingsOf } from '../compiler/logic';
import { SchemaCatalog } from '../compiler/schema-catalog';
import { draftPipeline, loadLogic } from '../config/load';
import { errorAt, withErrorLocations, type ConfigSource } from '../config/source';
import { readYamlFile } from '../config/yaml-source';
import { declaredSchema, readSchemaFile, SCHEMA_FOLDER_FORMAT } from '../formats';
import type { Schema } from '../formats/format';
import { FolderStore } from '../registry/folder-store';
import { runExample } from '../sql/examples';
import type { SqlSettings } from '../sql/typing/settings';
import type { Difference } from './cases/differences';
import { loadCases } from './cases/file';
import { runCase } from './cases/run';
import { figure, paint, print } from './terminal';

export async function test(file: string, caseFiles: string[], options: { schema?: string }): Promise<number> {
  const source = readYamlFile(file);
  const logic = loadLogic(source);
  const settings = await settingsOf(logic);
  const defaultSchema = options.schema
    ? readSchemaFile(options.schema, logic.format)
    : (declaredSchema(logic) ?? (await pipelinesOwnSchema(source)));
  const tally = { passed: 0, failed: 0 };
  const report = (name: string, found: Difference[], location: string): void => {
    tally[found.length === 0 ? 'passed' : 'failed']++;
    print(
      found.length === 0
        ? `${paint('green', 'ok')}    ${escapeControls(name)}`
        : `${paint('red', 'FAIL')}  ${escapeControls(name)} (${location})`,
    );
    for (const { path, expected, actual } of found) {
      print(paint('red', `      - ${escapeControls(`${path}: ${expected ?? 'no such column'}`)}`));
      print(paint('green', `      + ${escapeControls(`${path}: ${actual ?? 'no such column'}`)}`));
    }
  };

  for (const path of caseFiles.length > 0 ? caseFiles : [casesBeside(file)]) {
    const cases = loadCases(path);
    for (const [index, { name, topic, schema: own = cases.schema }] of cases.cases.entries()) {
      const configPath = ['cases', index];
      const schema = own ? readSchemaFile(resolve(cases.source.folder, own), logic.format) : defaultSchema;
      if (!schema)
        throw errorAt(cases.source, {
          configPath,
          message: "the input's schema is not known; add a line such as schema: orders.avsc",
        });
      const output = chooseOutput(logic, topic);
      const [transform] = withErrorLocations(source, () =>
        compileOutputs([output], schema, settings, { versions: defaultSchema ? [defaultSchema] : [] }),
      );
      report(
        name ?? `case ${index + 1}`,
        runCase(cases, index, schema, transform, settings),
        cases.source.locate({ configPath }),
      );
    }
  }
  for (const { name, examples } of settings.functions?.values() ?? []) {
    for (const [sql, expected] of Object.entries(examples))
      report(sql, checkExample(sql, expected, settings), `an example of ${name}`);
  }
  print(
    `\n${figure(tally.passed)} passed, ${figure(tally.failed)} failed${tally.failed > 0 ? ' (- expected, + actual)' : ''}`,
  );
  return tally.failed > 0 ? 1 : 0;
}

function casesBeside(file: string): string {
  const candidates = ['yaml', 'yml'].map(
    (extension) => `${file.replace(/\.(ya?ml|json)$/i, '')}.test.${extension}`,
  );
  const found = candidates.find(existsSync);
  if (found) return found;
  throw new UsageError(
    'FILE_ERROR',
    `there are no cases in ${candidates[0]}; "tidemill test --help" shows how to write them`,
  );
}

/** A registry's server is never asked, so that tests run anywhere. */
async function pipelinesOwnSchema(source: ConfigSource): Promise<Schema | undefined> {
  const { registry, format, input } = draftPipeline(source, ['registry', 'format', 'input']).values;
  if (registry?.schema) return readSchemaFile(resolve(source.folder, registry.schema), format);
  if (!registry?.folder) return undefined;
  const catalog = new SchemaCatalog(
    new FolderStore(resolve(source.folder, registry.folder), SCHEMA_FOLDER_FORMAT),
  );
  return (await catalog.latest(Array.isArray(input) ? input[0] : ''))[0];
}

function checkExample(sql: string, expected: string | null, settings: SqlSettings): Difference[] {
  let actual: string | null;
  try {
    actual = runExample(sql, settings);
  } catch (error) {
    if (!(error instanceof TidemillError)) throw error;
    actual = `the error ${messageOf(error)}`;
  }
  return actual === expected
    ? []
    : [{ path: 'value', expected: expected ?? 'NULL', actual: actual ?? 'NULL' }];
}
