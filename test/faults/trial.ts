// A load on two inputs, a team of workers for each kind of delivery, and the verdict on what they wrote.
import type { Incoming } from '../rig/java-client';
import { proxyFor, type Proxy } from '../rig/proxy';
import { record, withDefault } from '../support/avro';
import { EVENT, register, REGISTRY, valuesOf, Scene } from '../support/scene';
import { check, type Numbered, type Verdict } from './checker';
import type { FaultyCluster } from './cluster';
import { Load } from './load';
import { lossesLogged } from './logs';
import { Team } from './team';

Scene.threads = 2;

const MAIN_PARTITIONS = 6;
const SIDE_PARTITIONS = 3;
/** The side input's part of the load. */
const SIDE_SHARE = 0.1;

export interface TeamOptions {
  outputPartitions?: number;
  readsPattern?: boolean;
  settings?: Record<string, unknown>;
  env?: object;
}

export class Trial {
  readonly teams: Team[] = [];
  readonly load: Load;
  /** The input that stays. */
  readonly main: string;
  /** The input that operators delete. */
  readonly side: string;
  /** How often an input or output was resized, or an output deleted. */
  layoutChanges = 0;
  /** The topics that were deleted, with what they held then. */
  private readonly deleted = new Map<string, Numbered[][]>();
  private versions = 0;

  private constructor(
    readonly cluster: FaultyCluster,
    readonly scene: Scene,
    readonly registry: Proxy,
    readonly registryUrl: string,
    private readonly perSecond: number,
  ) {
    this.load = new Load(scene);
    this.main = scene.input;
    this.side = `${scene.input}-side`;
  }

  static async begin(cluster: FaultyCluster, perSecond: number) {
    const { proxy, url } = await proxyFor(REGISTRY);
    const scene = await cluster.openScene({ partitions: MAIN_PARTITIONS });
    const trial = new Trial(cluster, scene, proxy, url, perSecond);
    await register(`${trial.side}-value`, EVENT);
    await trial.createSide();
    trial.load.start(trial.main, perSecond * (1 - SIDE_SHARE));
    return trial;
  }

  get inputs() {
    return [this.main, this.side];
  }

  get outputs() {
    return this.teams.map(({ output }) => output);
  }

  get topics() {
    return [...this.inputs, ...this.outputs, ...this.teams.map(({ dead }) => dead)];
  }

  async addTeam(delivery: string, options: TeamOptions = {}) {
    const { outputPartitions = MAIN_PARTITIONS, readsPattern, settings, env } = options;
    const input = readsPattern ? { pattern: `${this.main}(-side)?` } : this.inputs;
    const team = new Team(delivery, this, { input, ...settings }, env);
    await this.cluster.createTopic(team.output, outputPartitions);
    if (settings?.createTopics === false) await this.cluster.createTopic(team.dead, MAIN_PARTITIONS);
    team.hireThree();
    this.teams.push(team);
    await team.allJoined();
    return team;
  }

  inEachTeam(action: (team: Team) => unknown) {
    return Promise.all(this.teams.map(action));
  }

  caughtUp(topics?: string[]) {
    return this.inEachTeam((team) => team.caughtUp(topics));
  }

  /** The load goes on in a schema that no worker has seen. */
  async evolve() {
    const added = record('Event', { [`extra${++this.versions}`]: withDefault('int', 0) }).fields;
    this.scene.encode = await register(`${this.main}-value`, {
      ...EVENT,
      fields: [...EVENT.fields, ...added],
    });
  }

  /** One that is made anew at once gets more records than it had, so that no offset gives the change away. */
  async createSide() {
    await this.cluster.createTopic(this.side, SIDE_PARTITIONS);
    const before = this.deleted.get(this.side)?.at(-1) ?? [];
    await this.load.burst(this.side, Math.ceil(1.5 * before.length));
    this.load.start(this.side, this.perSecond * SIDE_SHARE);
  }

  /** While workers are busy with its last records, which alone may be lost. */
  async deleteSide() {
    const { side, load } = this;
    await load.stop([side]);
    await this.caughtUp([side]);
    const records = await this.read(side);
    const last = await load.burst(side, 1000);
    await this.cluster.client.deleteTopic(side);
    // Their partitions were not read, so each is judged as if it had one to itself.
    const unread = last.map(({ key, id }) => ({ key: key!, id, partition: `${id}`, mayBeLost: true }));
    this.noteDeleted(side, [...records, ...unread]);
  }

  /** Produces are held meanwhile. So what the outputs had is known exactly, and no loss need be excused. */
  async deleteOutputs(then?: (team: Team) => Promise<void>) {
    const { cluster } = this;
    cluster.holdProduces();
    await this.inEachTeam(async (team) => {
      const ends = async () => String(await cluster.client.ends(team.output));
      await team.until('records to be in flight', () => cluster.holdsProduceOf(team.group));
      let records: Numbered[] = [];
      await team.until('the output to stand still', async () => {
        const before = await ends();
        records = await this.read(team.output);
        return before === (await ends());
      });
      await cluster.client.deleteTopic(team.output);
      this.noteDeleted(team.output, records);
      await then?.(team);
    });
    this.layoutChanges++;
    cluster.releaseProduces();
  }

  /** Ends the load and the workers, and judges each team's output and dead letters. */
  async finish() {
    await this.load.stop();
    await this.caughtUp();
    await Promise.all(this.teams.flatMap((team) => [...team.workers].map((worker) => team.retire(worker))));

    const input = [...(await this.everHeld(this.main)), ...(await this.everHeld(this.side))];
    expect(input.length).toBe(this.load.sent);
    const good = input.filter(({ id }) => !this.load.bad.has(id));
    const bad = input.filter(({ id }) => this.load.bad.has(id));
    const verdicts: Record<string, { output: Verdict; dead: Verdict }> = {};
    for (const { delivery, output, dead } of this.teams)
      verdicts[delivery] = {
        output: check(good, await this.everHeld(output), this.layoutChanges),
        dead: check(bad, await this.everHeld(dead), this.layoutChanges),
      };
    for (const topic of this.topics) await this.cluster.client.deleteTopic(topic);
    return { records: input.length, verdicts, falseAlarms: this.falseAlarms() };
  }

  /** Also for a trial that has failed half-way. */
  async close() {
    this.registry.close();
    await Promise.all(this.teams.flatMap(({ workers }) => workers.map((worker) => worker.kill())));
    await this.cluster.restore();
    await this.load.stop().catch(() => {});
  }

  /** Losses that workers have logged of topics that nobody deleted. */
  private falseAlarms() {
    const deleted = [...this.deleted.keys()];
    return this.teams
      .flatMap(({ allHired }) => allHired.flatMap(lossesLogged))
      .filter(({ msg }) => !deleted.some((topic) => msg.includes(topic)));
  }

  private noteDeleted(topic: string, records: Numbered[]) {
    this.deleted.set(topic, [...(this.deleted.get(topic) ?? []), records]);
  }

  private async everHeld(topic: string) {
    return [...(this.deleted.get(topic) ?? []).flat(), ...(await this.read(topic))];
  }

  private async read(topic: string): Promise<Numbered[]> {
    const isUnreadable = ({ value }: Incoming) => value![0] !== 0;
    await this.cluster.transactionsEnded(topic);
    const records = await this.cluster.client.consume(topic);
    const values = await valuesOf(
      records.map((record) => (isUnreadable(record) ? { ...record, value: null } : record)),
    );
    const deletions = this.deleted.get(topic)?.length ?? 0;
    return records.map(({ key, value, partition }, i) => {
      const id = values[i]?.id ?? Number(String(value).slice('bad '.length));
      // Records with no key have no order among them.
      return { key: String(key ?? id), id, partition: `${topic}-${partition} after ${deletions} deletions` };
    });
  }
}
