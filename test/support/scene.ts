// One integration test's own topics, group and pipeline, on the shared broker and registry.
import { join } from 'node:path';
import { JavaClient, type Incoming, type Outgoing, type Placement } from '../rig/java-client';
import { cleanUp, waitFor, type Child } from '../rig/processes';
import { avroType, DATE, plain, record } from './avro';
import { folderWith, startTidemill, tidemill } from './cli';
import { times } from './random';

export const REGISTRY = process.env.TEST_REGISTRY!;
export const javaClientFor = (brokers: string, config = {}) =>
  new JavaClient(process.env.TEST_JAVA_CLIENT!, brokers, config);
export const kafka = javaClientFor(process.env.TEST_KAFKA!);

export const EVENT = record('Event', { id: 'long', day: DATE, text: 'string' });
export const event = (id: number, text = 'x') => ({ id, day: 19_000 + (id % 1000), text });

afterAll(cleanUp);

export async function askRegistry(path: string, body?: object, method = body ? 'POST' : 'GET') {
  const headers = { 'content-type': 'application/vnd.schemaregistry.v1+json' };
  for (let attempt = 1; ; attempt++) {
    const response = await fetch(REGISTRY + path, { method, headers, body: body && JSON.stringify(body) });
    const text = await response.text();
    if (response.ok) return JSON.parse(text);
    // Apicurio trips over registrations that come at the same moment, even under different subjects.
    const isCollision = response.status >= 500 || text.includes('already exists');
    if (!isCollision || attempt === 10) throw new Error(`${path}: ${text}`);
  }
}

export function prefix(id: number) {
  const bytes = Buffer.alloc(5);
  bytes.writeInt32BE(id, 1);
  return bytes;
}

/** Returns a function that frames and encodes a value. */
export async function register(subject: string, schema: unknown, references?: object[]) {
  const { id } = await askRegistry(`/subjects/${subject}/versions`, {
    schema: JSON.stringify(schema),
    references,
  });
  let type: ReturnType<typeof avroType>;
  return Object.assign(
    (value: unknown) => Buffer.concat([prefix(id), (type ??= avroType(schema)).toBuffer(value)]),
    { id },
  );
}

export async function valuesOf(records: Incoming[]) {
  const types = new Map();
  for (const id of new Set(records.map(({ value }) => value?.readInt32BE(1))))
    if (id !== undefined)
      types.set(id, avroType(JSON.parse((await askRegistry(`/schemas/ids/${id}`)).schema)));
  return records.map(
    ({ value }) => value && plain(types.get(value.readInt32BE(1)).fromBuffer(value.subarray(5))),
  );
}

let scenes = 0;

export class Scene {
  /** Each thread makes a start dearer, so only the files that test order and limits across threads ask for two. */
  static threads = 1;
  readonly name = `t${process.pid}-${Date.now().toString(36)}-${scenes++}`;
  readonly input = `${this.name}-in`;
  readonly output = `${this.name}-out`;
  readonly dead = `${this.name}-dead`;
  encode!: Awaited<ReturnType<typeof register>>;
  /** Saved beside the pipeline. */
  files: Record<string, string | object> = {};
  /** The `kafka` settings of each of its pipelines. */
  connection: Record<string, unknown> = {};

  constructor(readonly kafka: JavaClient) {}

  static async open({
    partitions = 1,
    schema = EVENT as unknown,
    settings = {},
    placement = {} as Placement,
    client = kafka,
  } = {}) {
    const scene = new Scene(client);
    await client.createTopic(scene.input, partitions, settings, placement);
    scene.encode = await register(`${scene.input}-value`, schema);
    return scene;
  }

  /** Each has its number as its id, and one of a hundred keys. */
  events(count: number, first = 0, text?: string): Outgoing[] {
    return times(count, (i) => ({
      key: `key-${(first + i) % 100}`,
      value: this.encode(event(first + i, text)),
    }));
  }

  send(records: Outgoing[], config = {}) {
    return this.kafka.produce(this.input, records, config);
  }

  settings(given: Record<string, unknown> = {}) {
    const { name, input, output } = this;
    const steps = [{ set: { due: 'date_add(day, 30)' } }];
    const connection = { brokers: this.kafka.brokers, ...this.connection, ...(given.kafka as object) };
    return {
      name,
      registry: { url: REGISTRY },
      input,
      steps,
      output,
      threads: Scene.threads,
      ...given,
      kafka: connection,
    };
  }

  file(given?: Record<string, unknown>) {
    return join(folderWith({ 'pipeline.yaml': this.settings(given), ...this.files }), 'pipeline.yaml');
  }

  start(given?: Record<string, unknown>, env = {}) {
    return startTidemill(['run', this.file(given)], { env });
  }

  runToEnd(given?: Record<string, unknown>) {
    return tidemill(['run', this.file(given), '--until-end']);
  }

  /** Fails with the program's own words unless it exits with 0. */
  async complete(given?: Record<string, unknown>) {
    const result = await this.runToEnd(given);
    if (result.code !== 0) throw new Error(`Exit code ${result.code}:\n${result.stderr}`);
    return result;
  }

  async values(topic = this.output) {
    return valuesOf(await this.kafka.consume(topic));
  }

  async ids(topic = this.output) {
    return (await this.values(topic)).map((value) => value?.id);
  }

  committed() {
    return this.kafka.committed(this.name);
  }

  /** Until the group has committed all that the input holds. */
  async caughtUp(worker?: Child, topic = this.input) {
    const ends = await this.kafka.ends(topic);
    const isDone = async () => {
      const committed = await this.committed();
      return ends.every((end, partition) => committed[`${topic}-${partition}`] >= end);
    };
    await (worker ? worker.until('it has caught up', isDone) : waitFor('the group to catch up', isDone));
  }
}

export const numbers = (count: number, first = 0) => times(count, (i) => first + i);
export const sorted = (ids: number[]) => ids.toSorted((a, b) => a - b);
