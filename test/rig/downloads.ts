// Builds the projects under maven/ and confluent/ once, in a cache outside the checkout.
import { execFile, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { homedir } from 'node:os';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { outsideNpm } from './processes';

const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'tidemill');
export const NEWEST_KAFKA = '4.4.0';
export const OLDER_KAFKAS = ['3.9.2', '2.8.2', '2.4.1', '1.0.2'];

export const needsZooKeeper = (version = NEWEST_KAFKA) => parseInt(version) < 3;

export function requireJava() {
  const java = spawnSync('java', ['-version'], { encoding: 'utf8' });
  const major = Number(/version "(\d+)/.exec(java.stderr ?? '')?.[1] ?? 0);
  const missing = [
    ...(major >= 17 ? [] : ['a JDK, version 17 or newer']),
    ...(spawnSync('mvn', ['-version']).status === 0 ? [] : ['Maven']),
  ];
  if (missing.length === 0) return;
  throw new Error(
    `Starting Kafka needs ${missing.join(' and ')}.\n` +
      '  Debian or Ubuntu: sudo apt install openjdk-17-jdk-headless maven\n' +
      '  macOS:            brew install openjdk@17 maven',
  );
}

export async function kafkaClassPath(version = NEWEST_KAFKA) {
  const goal = ['dependency:copy-dependencies', '-DoutputDirectory=libs', `-Dkafka.version=${version}`];
  const project = needsZooKeeper(version) ? 'maven/old-kafka' : 'maven/kafka';
  return join(await built(project, 'mvn', ['-q', '-B', ...goal]), 'libs', '*');
}

export async function registryJar() {
  return join(
    await built('maven/registry', 'mvn', ['-q', '-B', 'package']),
    'target',
    'registry-0-runner.jar',
  );
}

/** Apicurio's Avro converter for Connect. It finds Avro and Connect on Kafka's class path. */
export async function converterClassPath() {
  const goal = ['dependency:copy-dependencies', '-DoutputDirectory=libs'];
  return join(await built('maven/converter', 'mvn', ['-q', '-B', ...goal]), 'libs', '*');
}

/** It brings the SDKs of three clouds along, so it stays out of the project's own install. */
export async function confluentClient() {
  return join(await built('confluent', 'npm', ['ci', '--ignore-scripts', '--no-audit']), 'client.js');
}

async function built(project: string, tool: 'mvn' | 'npm', args: string[]) {
  const source = join(__dirname, project);
  const hash = createHash('sha256').update(args.join(' '));
  for (const name of fs.readdirSync(source, { recursive: true, encoding: 'utf8' }).sort()) {
    if (fs.statSync(join(source, name)).isFile()) hash.update(fs.readFileSync(join(source, name)));
  }
  return cached(`${basename(project)}-${hash.digest('hex').slice(0, 12)}`, async (draft) => {
    if (tool === 'mvn') requireJava();
    process.stderr.write(`Fetching ${basename(project)} with ${tool} into ${CACHE}. This is done once.\n`);
    fs.cpSync(source, draft, { recursive: true });
    await runIn(draft, tool, args);
  });
}

/** `fill` works in a draft of the folder, so that the cache never holds half a build. */
export async function cached(name: string, fill: (draft: string) => Promise<void>) {
  const target = join(CACHE, name);
  if (fs.existsSync(target)) return target;
  fs.mkdirSync(CACHE, { recursive: true });
  const draft = fs.mkdtempSync(`${target}-draft-`);
  try {
    await fill(draft);
    if (!fs.existsSync(target)) fs.renameSync(draft, target);
  } finally {
    fs.rmSync(draft, { recursive: true, force: true });
  }
  return target;
}

export async function runIn(cwd: string, tool: string, args: string[]) {
  await promisify(execFile)(tool, args, { cwd, env: outsideNpm(), maxBuffer: 2 ** 26 }).catch((error) =>
    Promise.reject(new Error(`${tool} failed in ${cwd}:\n${error.stdout}${error.stderr}`)),
  );
}
