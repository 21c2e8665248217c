// A steady load of numbered records, and a team of workers for each kind of delivery.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Incoming } from '../rig/java-client';
import { waitFor, type Child } from '../rig/processes';
import { proxyFor, type Proxy } from '../rig/proxy';
import { record, withDefault } from '../support/avro';
import { times } from '../support/random';
import { event, EVENT, register, REGISTRY, Scene, valuesOf } from '../support/scene';
import { check, type Numbered } from './checker';
import type { FaultyCluster } from './cluster';

const PARTITIONS = 6;
const TICK_MS = 100;
const BAD_EVERY = 997;
const SESSION_MS = 3000;

export class Team {
  readonly workers: Child[] = [];
  readonly group: string;
  readonly output: string;
  readonly dead: string;

  constructor(
    readonly delivery: string,
    private readonly trial: Trial,
    private readonly env = {},
  ) {
    this.group = `${trial.scene.name}-${delivery}`;
    [this.output, this.dead] = [`${this.group}-out`, `${this.group}-dead`];
  }

  hire() {
    const { scene, cluster, registryUrl } = this.trial;
    const { group: name, output, delivery } = this;
    const kafka = {
      brokers: cluster.proxied,
      sessionTimeoutMs: SESSION_MS,
      transactionTimeoutMs: 4000,
      requestTimeoutMs: 5000,
    };
    const settings = {
      name,
      kafka,
      registry: { url: registryUrl },
      output,
      delivery,
      onError: { deadLetter: this.dead },
      threads: 1,
    };
    this.workers.push(scene.start(settings, this.env));
    return this.workers.at(-1)!;
  }

  dismiss(worker: Child, signal: NodeJS.Signals) {
    this.workers.splice(this.workers.indexOf(worker), 1);
    return worker.kill(signal);
  }

  /** Any worker that ends unasked fails the trial. */
  async until(what: string, condition: () => Promise<unknown> | unknown) {
    await waitFor(`${what} (${this.delivery})`, () => {
      const ended = this.workers.find(({ isRunning }) => !isRunning);
      if (ended) throw new Error(`A worker ended by itself:\n${ended.stderr.slice(-3000)}`);
      return condition();
    }).catch((error) => {
      throw new Error([error.message, ...this.workers.map(({ stderr }) => stderr.slice(-1500))].join('\n\n'));
    });
  }

  async memberCount() {
    const { state, members } = await this.trial.cluster.client.group(this.group);
    return state === 'Stable' ? members.length : -1;
  }

  /** Until every partition is committed up to where it ends now. */
  async caughtUp() {
    const { client } = this.trial.cluster;
    const { input } = this.trial.scene;
    const ends = await client.ends(input);
    await this.until('the group to catch up', async () => {
      const committed = await client.committed(this.group).catch(() => ({}));
      return ends.every((end, partition) => committed[`${input}-${partition}`] >= end);
    });
  }
}

export class Trial {
  readonly teams: Team[] = [];
  sent = 0;
  private versions = 0;
  private isLoading = true;
  private load!: Promise<void>;

  private constructor(
    readonly cluster: FaultyCluster,
    readonly scene: Scene,
    readonly registry: Proxy,
    readonly registryUrl: string,
  ) {}

  static async begin(cluster: FaultyCluster, perSecond: number) {
    const { proxy, url } = await proxyFor(REGISTRY);
    const trial = new Trial(
      cluster,
      await Scene.open({ partitions: PARTITIONS, client: cluster.client }),
      proxy,
      url,
    );
    trial.load = trial.feed((perSecond * TICK_MS) / 1000);
    trial.load.catch(() => {});
    return trial;
  }

  get topics() {
    return [this.scene.input, ...this.teams.flatMap(({ output, dead }) => [output, dead])];
  }

  async addTeam(delivery: string, outputPartitions = PARTITIONS, env = {}) {
    const team = new Team(delivery, this, env);
    await this.cluster.client.createTopic(team.output, outputPartitions);
    times(3, () => team.hire());
    this.teams.push(team);
    await team.until('three members', async () => (await team.memberCount()) === 3);
    return team;
  }

  /** The load goes on in a schema that no worker has seen. */
  async evolve() {
    const added = record('Event', { [`extra${++this.versions}`]: withDefault('int', 0) }).fields;
    this.scene.encode = await register(`${this.scene.input}-value`, {
      ...EVENT,
      fields: [...EVENT.fields, ...added],
    });
  }

  /** Ends the load and the workers, and judges each team's output and dead letters. */
  async finish(records: number) {
    await Promise.race([this.load, waitFor('the load', () => this.sent >= records, 600_000)]);
    this.isLoading = false;
    await this.load;
    for (const team of this.teams) await team.caughtUp();
    const codes = this.teams.flatMap((team) =>
      [...team.workers].map((worker) => team.dismiss(worker, 'SIGTERM')),
    );
    expect(new Set(await Promise.all(codes))).toEqual(new Set([0]));
    this.registry.close();

    const input = await this.read(this.scene.input);
    expect(input.length).toBeGreaterThanOrEqual(records);
    const [good, bad] = [false, true].map((wanted) =>
      input.filter(({ id }) => (id % BAD_EVERY === 0) === wanted),
    );
    const verdicts = {};
    for (const { delivery, output, dead } of this.teams)
      verdicts[delivery] = {
        output: check(good, await this.read(output)),
        dead: check(bad, await this.read(dead)),
      };
    for (const topic of this.topics) await this.cluster.client.ask('deleteTopic', { topic });
    return { records: input.length, verdicts };
  }

  /** For a trial that has failed half-way. */
  async abandon() {
    this.isLoading = false;
    this.registry.close();
    await Promise.all(this.teams.flatMap(({ workers }) => workers.map((worker) => worker.kill())));
  }

  private async feed(perTick: number) {
    const { scene } = this;
    while (this.isLoading) {
      const records = times(perTick, (i) => {
        const id = this.sent + i;
        return {
          key: `key-${id % 1000}`,
          value: id % BAD_EVERY === 0 ? `bad ${id}` : scene.encode(event(id)),
        };
      });
      await Promise.all([
        scene.kafka.produce(scene.input, records, { 'client.id': scene.name }, 'wait'),
        sleep(TICK_MS),
      ]);
      this.sent += perTick;
    }
    await scene.kafka.produce(scene.input, [], { 'client.id': scene.name });
  }

  private async read(topic: string): Promise<Numbered[]> {
    const { client } = this.cluster;
    const isBad = ({ value }: Incoming) => value![0] !== 0;
    const parts: Numbered[][] = [];
    // A killed worker's open transaction hides all that follows it, until the broker aborts it.
    const isStable = async () =>
      String(await client.ends(topic, 'committed')) === String(await client.ends(topic));
    await waitFor(`the transactions in ${topic} to end`, isStable);
    for (const partition of (await client.ends(topic)).keys()) {
      const records = await client.consume(topic, partition);
      const values = await valuesOf(
        records.map((record) => (isBad(record) ? { ...record, value: null } : record)),
      );
      parts.push(
        records.map(({ key, value }, i) => ({
          key: String(key),
          id: values[i]?.id ?? Number(String(value).slice(4)),
        })),
      );
    }
    return parts.flat();
  }
}
