// The built program, run as a user runs it.
import type { SpawnOptions } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Child, scratchFolder } from '../rig/processes';

export const ROOT = join(__dirname, '../..');
export const PROGRAM = join(ROOT, 'dist/src/cli/main.js');

export function startTidemill(args: string[], options: SpawnOptions = {}) {
  return new Child(process.execPath, [PROGRAM, ...args], {
    ...options,
    env: { ...process.env, ...options.env },
  });
}

export async function tidemill(
  args: string[],
  { input, ...options }: SpawnOptions & { input?: string | Buffer } = {},
) {
  const child = startTidemill(args, options);
  child.process.stdin?.end(input);
  return { code: await child.exited, stdout: child.stdout, stderr: child.stderr };
}

/** A new folder with these files. An object is written as JSON, which is YAML too. */
export function folderWith(files: Record<string, string | Buffer | object>) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    const isText = typeof content === 'string' || Buffer.isBuffer(content);
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), isText ? content : JSON.stringify(content, null, 2));
  }
  return folder;
}

export function logLines(text: string) {
  return text
    .split('\n')
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line));
}
