import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { GENERATED_FILES } from '../../docs/generate';
import { ROOT } from '../support/cli';

test.each(Object.entries(GENERATED_FILES))('%s is what `npm run generate` makes', (path, make) => {
  expect(readFileSync(join(ROOT, path), 'utf8')).toBe(make());
});
