// Pipelines that run within the test's own process, through the built library. That costs a third of a process.
import { join } from 'node:path';
import type * as Library from '../../src';
import { waitFor } from '../rig/processes';
import { ROOT } from './cli';
import type { Scene } from './scene';

type Settings = Record<string, unknown>;

const running = new Set<Library.RunningPipeline>();
afterAll(() => Promise.allSettled([...running].map((pipeline) => pipeline.stop())));

function embed(scene: Scene, given: Settings, build: string, options: Library.StartOptions = {}) {
  const { start } = jest.requireActual<typeof Library>(join(build, 'dist/src'));
  const kafka = { commitIntervalMs: 20, ...(given.kafka as object) };
  const pipeline = start(scene.settings({ threads: 1, ...given, kafka }), options);
  const forget = () => running.delete(pipeline);
  running.add(pipeline);
  pipeline.finished.then(forget, forget);
  return pipeline;
}

/** Runs up to the end of the input, and rejects if the job stops before. */
export async function runEmbedded(scene: Scene, given: Settings = {}, build = ROOT) {
  const warnings: string[] = [];
  const log = { info() {}, error() {}, warn: (_: unknown, message: string) => void warnings.push(message) };
  const pipeline = embed(scene, given, build, { untilEnd: true, log });
  await pipeline.finished;
  return { ...pipeline.status(), warnings };
}

/** The copies of a scene's pipeline, by their client ids. Waiting for them fails as soon as one of them does. */
export class Copies {
  private readonly pipelines = new Map<string, Library.RunningPipeline>();
  private failure?: Error;

  constructor(private readonly scene: Scene) {}

  get names() {
    return [...this.pipelines.keys()];
  }

  start(name: string, given: Settings = {}, build = ROOT) {
    const pipeline = embed(this.scene, { ...given, kafka: { clientId: name } }, build);
    this.pipelines.set(name, pipeline);
    pipeline.finished.catch((cause) => {
      this.failure ??= new Error(`The copy "${name}" stopped: ${cause.message}`, { cause });
    });
  }

  async stop(names = this.names) {
    const stopping = names.map((name) => this.pipelines.get(name)!.stop());
    for (const name of names) this.pipelines.delete(name);
    await Promise.all(stopping);
  }

  /** Until each copy has joined the group. Gives the first partition of each. */
  async balanced(): Promise<Record<string, number>> {
    const members = await this.until('the copies to share the partitions', async () => {
      const { state, members } = await this.scene.kafka.group(this.scene.name);
      const hasWork = members.every(({ partitions }) => partitions.length > 0);
      return state === 'Stable' && members.length === this.pipelines.size && hasWork ? members : undefined;
    });
    const partitionOf = (name: string) =>
      Number(/\d+$/.exec(members!.find(({ id }) => id.startsWith(`${name}-`))!.partitions[0]));
    return Object.fromEntries(this.names.map((name) => [name, partitionOf(name)]));
  }

  async caughtUp() {
    const { scene } = this;
    const ends = await scene.kafka.ends(scene.input);
    await this.until('the copies to catch up', async () => {
      const committed = await scene.committed();
      return ends.every((end, partition) => (committed[`${scene.input}-${partition}`] ?? 0) >= end);
    });
  }

  private until<T>(what: string, condition: () => Promise<T>) {
    return waitFor(what, () => (this.failure ? Promise.reject(this.failure) : condition()));
  }
}
