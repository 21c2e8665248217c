import { execFileSync, spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const running = new Set<Child>();
const folders = new Set<string>();

/** Ends every process that was started here, and removes every scratch folder. */
export async function cleanUp() {
  await Promise.all([...running].map((child) => child.kill()));
  removeFolders();
}

function removeFolders() {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  folders.clear();
}

process.on('exit', () => {
  for (const child of running) child.signal('SIGKILL');
  removeFolders();
});

/** A signal would otherwise end this process without its `exit` handlers. */
export function exitOnSignals() {
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.once(signal, () => process.exit(130));
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'tidemill-'));
  folders.add(folder);
  return folder;
}

export class Child {
  readonly process: ChildProcess;
  /** The exit code, or null after a signal. */
  readonly exited: Promise<number | null>;
  stdout = '';
  stderr = '';

  constructor(command: string, args: string[], options: SpawnOptions = {}) {
    this.process = spawn(command, args, options);
    this.process.stdout?.setEncoding('utf8').on('data', (text) => (this.stdout += text));
    this.process.stderr?.setEncoding('utf8').on('data', (text) => (this.stderr += text));
    this.process.stdin?.on('error', () => {});
    this.process.on('error', (error) => (this.stderr += error.message));
    running.add(this);
    this.exited = new Promise((resolve) =>
      this.process.on('close', (code) => {
        running.delete(this);
        resolve(code);
      }),
    );
  }

  get isRunning() {
    return running.has(this);
  }

  get output() {
    return this.stdout + this.stderr;
  }

  signal(name: NodeJS.Signals) {
    this.process.kill(name);
  }

  /** On a busy machine a process runs on for some time after SIGSTOP, so this waits until it has stopped. */
  async freeze() {
    const state = () =>
      execFileSync('ps', ['-o', 'state=', '-p', String(this.process.pid)], { encoding: 'utf8' });
    this.signal('SIGSTOP');
    await waitFor('the process to stop', () => state().startsWith('T'));
  }

  kill(name: NodeJS.Signals = 'SIGKILL') {
    this.signal(name);
    return this.exited;
  }

  /** What it printed, or an error if it fails. */
  async succeeded() {
    const code = await this.exited;
    if (code !== 0)
      throw new Error(`${this.process.spawnargs.join(' ')} exited with ${code}:\n${this.output}`);
    return this.stdout;
  }

  /** Like `waitFor`, but gives up at once when the process ends. */
  async until<T>(what: string, condition: () => T | Promise<T>, timeout?: number, longestPauseMs?: number) {
    const check = async () => {
      const wasRunning = this.isRunning;
      const result = await condition();
      if (!result && !wasRunning) throw new Error(`The process ended before ${what}`);
      return result;
    };
    return waitFor(what, check, timeout, longestPauseMs).catch((error) => {
      throw new Error(`${error.message}. Its output ends:\n${this.output.slice(-4000)}`);
    });
  }

  printed(pattern: RegExp, timeout?: number) {
    return this.until(`printing ${pattern}`, () => pattern.exec(this.output), timeout);
  }
}

export async function waitFor<T>(
  what: string,
  condition: () => T | Promise<T>,
  timeout = 90_000,
  longestPauseMs = 250,
) {
  const deadline = Date.now() + timeout;
  // The pause grows, since asking a JVM twenty times a second takes a core from what is being waited for.
  for (let pauseMs = 50; ; pauseMs = Math.min(longestPauseMs, pauseMs * 1.15)) {
    const result = await condition();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}`);
    await sleep(pauseMs);
  }
}

/** Ports below the range that the system hands to clients, so that none is taken while a server restarts. */
const LOWEST_PORT = 10_000;
const PORT_COUNT = 20_000;
let nextPort = (process.pid * 211) % PORT_COUNT;

export async function freePort(): Promise<number> {
  const server = createServer();
  const port = await new Promise<number | undefined>((resolve) => {
    server.on('error', () => resolve(undefined));
    server.listen(LOWEST_PORT + (nextPort++ % PORT_COUNT), '127.0.0.1', () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolve(port));
    });
  });
  return port ?? freePort();
}

/** The environment without what, under `npm test`, would point another npm back at this checkout. */
export function outsideNpm() {
  const isOurs = (name: string) => /^npm_(config_(local_)?prefix|package|lifecycle)/.test(name);
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !isOurs(name)));
}
