// The workers of one pipeline, and the operator who looks after them.
import { waitFor, type Child } from '../rig/processes';
import { IS_LONG } from './cluster';
import { lastLine } from './logs';
import type { Trial } from './trial';

const DYNAMIC = { sessionTimeoutMs: 3000 };
/** Its session outlasts any wait of a trial. */
const STATIC = { instanceId: 'static', sessionTimeoutMs: 300_000 };

export class Team {
  readonly workers: Child[] = [];
  /** Those that have ended too. */
  readonly allHired: Child[] = [];
  staticMember?: Child;
  /** For each code that a worker may stop with now, what the operator does before restarting the team. */
  readonly remedies = new Map<string, () => unknown>();
  /** The codes that workers have stopped with. */
  readonly stops: string[] = [];
  readonly group: string;
  readonly output: string;
  readonly dead: string;

  constructor(
    readonly delivery: string,
    private readonly trial: Trial,
    readonly settings: Record<string, unknown>,
    private readonly env = {},
  ) {
    this.group = `${trial.scene.name}-${delivery}`;
    this.output = `${this.group}-out`;
    this.dead = `${this.group}-dead`;
  }

  get dynamicMembers() {
    return this.workers.filter((worker) => worker !== this.staticMember);
  }

  hire({ isStatic = false } = {}) {
    const { group, output, delivery, trial } = this;
    const kafka = {
      clientId: group,
      // The short trial shares the cores with other tests, which slows its transactions.
      transactionTimeoutMs: IS_LONG ? 4000 : 10_000,
      requestTimeoutMs: 5000,
      metadataRefreshMs: 1000,
      ...(isStatic ? STATIC : DYNAMIC),
    };
    const settings = {
      name: group,
      kafka,
      registry: { url: trial.registryUrl },
      output,
      delivery,
      onError: { deadLetter: this.dead },
      threads: 1,
      ...this.settings,
    };
    const worker = trial.scene.start(settings, this.env);
    this.workers.push(worker);
    this.allHired.push(worker);
    if (isStatic) this.staticMember = worker;
    return worker;
  }

  hireThree() {
    for (const isStatic of [false, false, true]) this.hire({ isStatic });
  }

  dismiss(worker: Child, signal: NodeJS.Signals) {
    this.workers.splice(this.workers.indexOf(worker), 1);
    return worker.kill(signal);
  }

  /** With SIGTERM. It must end well, unless it had a cause to stop for. */
  async retire(worker: Child) {
    if ((await this.dismiss(worker, 'SIGTERM')) !== 0) await this.causeOfStop(worker);
  }

  /** Meanwhile, a worker that stops with an expected cause is seen to. Any other stop fails the trial. */
  async until(what: string, condition: () => Promise<unknown> | unknown) {
    await waitFor(`${what} (${this.delivery})`, async () => {
      const ended = this.workers.find(({ isRunning }) => !isRunning);
      if (ended) await this.remedy(await this.causeOfStop(ended));
      return condition();
    }).catch((error) => {
      throw new Error([error.message, ...this.workers.map(({ stderr }) => stderr.slice(-1500))].join('\n\n'));
    });
  }

  async memberCount() {
    const { state, members } = await this.trial.cluster.client.group(this.group);
    return state === 'Stable' ? members.length : -1;
  }

  allJoined() {
    return this.until('all to be members', async () => (await this.memberCount()) === this.workers.length);
  }

  /** Until every partition is committed up to where it ends now. */
  async caughtUp(topics = this.trial.inputs) {
    const { client } = this.trial.cluster;
    for (const topic of topics) {
      const ends = await client.ends(topic);
      await this.until(`the group to catch up on ${topic}`, async () => {
        const committed = await client.committed(this.group).catch(() => ({}));
        return ends.every((end, partition) => (committed[`${topic}-${partition}`] ?? 0) >= end);
      });
    }
  }

  /** Returns a function that tells whether a worker has logged some text from now on. */
  watchLogs() {
    const lengths = new Map(this.allHired.map((worker) => [worker, worker.stderr.length]));
    return (text: string) =>
      this.allHired.some((worker) => worker.stderr.includes(text, lengths.get(worker)));
  }

  private async causeOfStop(worker: Child) {
    const exitCode = await worker.exited;
    const cause: string = lastLine(worker)?.code;
    if (exitCode !== 1 || !this.remedies.has(cause))
      throw new Error(
        `A worker ended with ${exitCode} and no expected cause:\n${worker.stderr.slice(-3000)}`,
      );
    return cause;
  }

  private async remedy(cause: string) {
    this.stops.push(cause);
    await Promise.all([...this.workers].map((worker) => this.retire(worker)));
    await this.remedies.get(cause)!();
    this.remedies.delete(cause);
    this.hireThree();
  }
}
