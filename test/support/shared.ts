// Test files of other projects, which lie beside the checkout and never in it.
import { existsSync } from 'node:fs';
import { join } from 'node:path';

export const sharedPath = (...parts: string[]) => join(__dirname, '../../../shared', ...parts);

/** Without the folder its tests are skipped, or fail if `TEST_REQUIRE_SHARED` is set. */
export function describeShared(folder: string, tests: (path: string) => void) {
  if (existsSync(sharedPath(folder))) return describe(`../shared/${folder}`, () => tests(sharedPath(folder)));
  const missing = `../shared/${folder} is absent`;
  const isRequired = Boolean(process.env.TEST_REQUIRE_SHARED);
  if (!isRequired) console.warn(`${missing}, so its tests are skipped`);
  (isRequired ? test : test.skip)(missing, () => {
    throw new Error(missing);
  });
}
