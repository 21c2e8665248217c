// The files that follow from definitions in the source. A test fails when one is stale.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PIPELINE, WORKER } from '../../src/config/definition';
import { functionsPage } from './functions';
import { jsonSchema, settingsPage } from './settings';

export const GENERATED_FILES = {
  'docs/functions.md': functionsPage,
  'docs/settings.md': settingsPage,
  'schemas/pipeline.schema.json': () => jsonSchema('Tidemill pipeline', PIPELINE),
  'schemas/worker.schema.json': () => jsonSchema('Tidemill worker', WORKER),
};

if (require.main === module) {
  for (const [path, make] of Object.entries(GENERATED_FILES))
    writeFileSync(join(__dirname, '../..', path), make());
}
