// A worker with an HTTP port, and calls to it.
import { join } from 'node:path';
import { waitFor, type Child } from '../rig/processes';
import { folderWith, startTidemill } from './cli';
import { kafka, REGISTRY, type Scene } from './scene';

export class Api {
  constructor(
    readonly url: string,
    readonly child?: Child,
    public headers: Record<string, string> = {},
  ) {}

  static async of(child: Child) {
    return new Api(`http://127.0.0.1:${(await child.printed(/"url":"http:[^"]*:(\d+)"/))![1]}`, child);
  }

  /** `request` is a method and a path. */
  async call(request: string, body?: unknown) {
    const [method, path] = request.split(' ');
    const headers = { 'content-type': 'application/json', ...this.headers };
    const response = await fetch(this.url + path, {
      method,
      headers,
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
    const text = await response.text();
    return {
      status: response.status,
      location: response.headers.get('location'),
      body: /^[[{]/.test(text) ? JSON.parse(text) : text,
    };
  }

  async get(path: string) {
    return (await this.call(`GET ${path}`)).body;
  }

  /** The value of its first sample, or NaN if there is none. */
  async metric(name: string) {
    return Number(new RegExp(`^${name}\\S* (\\S+)`, 'm').exec(await this.get('/metrics'))?.[1]);
  }

  /** Until the pipeline's tasks have exactly these states. */
  async tasksAre(name: string, ...states: string[]) {
    let status;
    const isSo = async () =>
      (status = await this.get(`/connectors/${name}/status`)).tasks?.map(({ state }) => state).join() ===
      states.join();
    await waitFor(`tasks to be ${states}`, isSo).catch((error) =>
      Promise.reject(new Error(`${error.message}: ${JSON.stringify(status)}`)),
    );
    return status;
  }
}

export function startServing(name: string, more: object = {}, env = {}) {
  const file = {
    name,
    kafka: { brokers: kafka.brokers, sessionTimeoutMs: 3000, commitIntervalMs: 50 },
    registry: { url: REGISTRY },
    http: { port: 0 },
    threads: 1,
    ...more,
  };
  return startTidemill(['serve', join(folderWith({ 'worker.yaml': file }), 'worker.yaml')], { env });
}

export async function serve(name: string, more?: object, env?: object) {
  const api = await Api.of(startServing(name, more, env));
  await api.child!.printed(/ready, with the pipelines/);
  return api;
}

export function configFor({ input, output }: Scene, more: object = {}) {
  return {
    'connector.class': 'Tidemill',
    topics: input,
    'output.topic': output,
    sql: 'SELECT *, date_add(day, 30) AS due FROM events',
    ...more,
  };
}
