import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { chromium } from 'playwright-core';

function installed() {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const onPath = process.env
    .PATH!.split(delimiter)
    .flatMap((folder) => names.map((name) => join(folder, name)));
  return [...onPath, chromium.executablePath()].find((path) => existsSync(path));
}

/** The machine's own if it has one. Otherwise Debian's where that needs no password, or else Playwright's. */
export function findChromium() {
  if (!installed() && process.getuid?.() === 0)
    spawnSync('sh', ['-c', 'apt-get update -qq && apt-get install -y -qq --no-install-recommends chromium'], {
      stdio: 'ignore',
    });
  if (!installed())
    execFileSync(process.execPath, [
      join(dirname(require.resolve('playwright-core')), 'cli.js'),
      'install',
      'chromium',
    ]);
  return installed()!;
}

export function openBrowser() {
  return chromium.launch({
    executablePath: findChromium(),
    args: ['--disable-quic', '--disable-background-networking'],
  });
}
