// Class data sharing: a JVM maps the newest Kafka's classes from an archive, in place of loading them from jars.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { kafkaClassPath, NEWEST_KAFKA } from './downloads';

let jdkHash: string | undefined;

/** It lies in the cache beside the jars, and fits only the JDK that wrote it. */
async function archivePath() {
  const classPath = await kafkaClassPath();
  jdkHash ??= createHash('sha256')
    .update(execFileSync('java', ['--version']))
    .digest('hex');
  return join(classPath, '../..', `classes-${jdkHash.slice(0, 12)}.jsa`);
}

/** The JVM flags that use the archive. There are none until it is written, and none for an older Kafka. */
export async function archivedClasses(version = NEWEST_KAFKA) {
  if (version !== NEWEST_KAFKA) return [];
  const path = await archivePath();
  return existsSync(path) ? [`-XX:SharedArchiveFile=${path}`] : [];
}

/** Unless the archive is there, `runJvm` must run a JVM with these flags to its end. */
export async function archiveClasses(runJvm: (flags: string[]) => Promise<void>) {
  const path = await archivePath();
  if (existsSync(path)) return;
  const draft = `${path}.${process.pid}`;
  await runJvm([`-XX:ArchiveClassesAtExit=${draft}`]);
  // A JDK that cannot write one still runs the tests, only more slowly.
  if (existsSync(draft)) renameSync(draft, path);
}
