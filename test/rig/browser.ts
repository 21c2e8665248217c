import { existsSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { chromium } from 'playwright-core';
import { Child } from './processes';

function installed() {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const onPath = process.env
    .PATH!.split(delimiter)
    .flatMap((folder) => names.map((name) => join(folder, name)));
  return [...onPath, chromium.executablePath()].find((path) => existsSync(path));
}

/** The machine's own if it has one. Otherwise Debian's where that needs no password, or else Playwright's. */
export async function findChromium() {
  const apt = 'apt-get update -qq && apt-get install -y -qq --no-install-recommends chromium';
  const playwright = join(dirname(require.resolve('playwright-core')), 'cli.js');
  if (!installed() && process.getuid?.() === 0) await new Child('sh', ['-c', apt]).exited;
  if (!installed()) await new Child(process.execPath, [playwright, 'install', 'chromium']).succeeded();
  return installed()!;
}

export async function openBrowser() {
  return chromium.launch({
    executablePath: await findChromium(),
    args: ['--disable-quic', '--disable-background-networking'],
  });
}
