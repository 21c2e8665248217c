// The last release, built from the checkout's history with the libraries that it was locked to.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { cached, runIn } from './downloads';

export const RELEASE = '305d279';
const CHECKOUT = join(__dirname, '../..');
const SOURCES = ['src', 'workers'];

/** A shallow clone, or a copy without git's history, lacks it. */
export function hasRelease() {
  return spawnSync('git', ['cat-file', '-e', `${RELEASE}^{commit}`], { cwd: CHECKOUT }).status === 0;
}

/** Gives the folder that holds its `dist`. */
export function releaseBuild() {
  return cached(`release-${RELEASE}`, async (draft) => {
    const archive = join(draft, 'release.tar');
    const files = [...SOURCES, 'package.json', 'package-lock.json', 'tsconfig.json', '.npmrc'];
    await runIn(CHECKOUT, 'git', ['archive', '--output', archive, RELEASE, ...files]);
    await runIn(draft, 'tar', ['-xf', archive]);
    await runIn(draft, 'npm', ['ci', '--omit=dev', '--ignore-scripts', '--no-audit', '--prefer-offline']);
    // Its types were checked when it was released, and esbuild is far quicker than tsc at taking them out.
    const modules = SOURCES.flatMap((folder) =>
      readdirSync(join(draft, folder), { recursive: true, encoding: 'utf8' })
        .filter((name) => /\.(ts|json)$/.test(name))
        .map((name) => join(folder, name)),
    );
    const esbuild = join(CHECKOUT, 'node_modules/.bin/esbuild');
    const options = ['--outdir=dist', '--format=cjs', '--platform=node', '--loader:.json=copy'];
    await runIn(draft, esbuild, [...modules, ...options]);
  });
}
