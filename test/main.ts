// `npm test`. The first run's downloads go on while the checks that need no server are made.
import { findChromium } from './rig/browser';
import { confluentClient, kafkaClassPath, NEWEST_KAFKA, OLDER_KAFKAS, registryJar } from './rig/downloads';
import { Child, exitOnSignals } from './rig/processes';

async function run(command: string, ...args: string[]) {
  if ((await new Child(command, args, { stdio: 'inherit' }).exited) !== 0)
    throw new Error(`Failed: ${command} ${args.join(' ')}`);
}

/** In turn, since they share Maven's local repository. */
async function fetchKafkas() {
  for (const version of [NEWEST_KAFKA, ...OLDER_KAFKAS]) await kafkaClassPath(version);
}

async function main() {
  const downloads = Promise.allSettled([registryJar(), fetchKafkas(), confluentClient().then(findChromium)]);
  try {
    await run('npm', 'run', '--silent', 'lint');
    await run('npx', 'jest', '--selectProjects', 'unit');
  } finally {
    await downloads;
  }
  for (const download of await downloads) if (download.status === 'rejected') throw download.reason;
  await run('npx', 'jest', '--selectProjects', 'integration');
}

exitOnSignals();
main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
