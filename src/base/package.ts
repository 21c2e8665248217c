import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The folder of package.json, which is two levels up from the source and three from the built code. */
export const PACKAGE_FOLDER = ['../..', '../../..']
  .map((up) => join(__dirname, up))
  .find((folder) => existsSync(join(folder, 'package.json')))!;

export const VERSION = (
  JSON.parse(readFileSync(join(PACKAGE_FOLDER, 'package.json'), 'utf8')) as { version: string }
).version;
