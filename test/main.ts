// `npm test`. The first run's downloads go on while the checks that need no server are made.
import { findChromium } from './rig/browser';
import {
  confluentClient,
  converterClassPath,
  kafkaClassPath,
  NEWEST_KAFKA,
  OLDER_KAFKAS,
  registryJar,
} from './rig/downloads';
import { archiveBrokerClasses } from './rig/kafka';
import { Child, exitOnSignals } from './rig/processes';
import { hasRelease, releaseBuild } from './rig/release';

async function run(command: string, ...args: string[]) {
  if ((await new Child(command, args, { stdio: 'inherit' }).exited) !== 0)
    throw new Error(`Failed: ${command} ${args.join(' ')}`);
}

/** In turn, since they share Maven's local repository. */
async function fetchKafkas() {
  for (const version of [NEWEST_KAFKA, ...OLDER_KAFKAS]) await kafkaClassPath(version);
  await converterClassPath();
  await archiveBrokerClasses();
}

async function main() {
  const outcomes = await Promise.allSettled([
    run('npm', 'run', '--silent', 'lint'),
    run('npx', 'jest', '--selectProjects', 'unit', '--maxWorkers=2'),
    registryJar(),
    fetchKafkas(),
    hasRelease() && releaseBuild(),
    confluentClient().then(findChromium),
  ]);
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  await run('npx', 'jest', '--selectProjects', 'integration');
}

exitOnSignals();
main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
