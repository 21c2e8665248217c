import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The folder of package.json, which lies one further up from the built code than from the source. */
export const PACKAGE_FOLDER = ['../..', '../../..']
  .map((up) => join(__dirname, up))
  .find((folder) => existsSync(join(folder, 'package.json')))!;

export const VERSION = (
  JSON.parse(readFileSync(join(PACKAGE_FOLDER, 'package.json'), 'utf8')) as { version: string }
).version;
