// Kafka Connect's REST API.
import { Hono, type Context } from 'hono';
import { SerialQueue } from '../../base/async';
import type { TidemillError } from '../../base/errors';
import type { Lifetime } from '../../base/lifetime';
import { VERSION } from '../../base/package';
import { jsonBody, parseBody } from '../bodies';
import type { Config, TargetState } from '../cluster/configs';
import type { Worker } from '../cluster/worker';
import { failRequest } from '../http-error';
import { pipelineReports, type State } from '../reports';
import { validateConfig } from './config';
import { offsetRoutes } from './offsets';
import { pluginRoutes } from './plugins';
import { CONFIG_PATCH, parseConfig, CREATE_REQUEST } from './requests';
import { HIDDEN } from './secrets';
import { infoOf, statusOf, storedConfig, taskOf } from './views';

const RETRY_TIMEOUT_MS = 2000;

export function connectRoutes(worker: Worker): Hono {
  async function withRetryTimeout<T>(work: (lifetime: Lifetime) => Promise<T>): Promise<T> {
    const lifetime = worker.lifetime.child(RETRY_TIMEOUT_MS);
    return work(lifetime).finally(() => lifetime.end());
  }
  const validate = (name: string, config: Config): Promise<readonly TidemillError[]> =>
    withRetryTimeout((lifetime) => validateConfig(name, config, worker.file, lifetime));

  return new Hono()
    .get('/', (c) =>
      c.req.header('accept')?.startsWith('text/html')
        ? c.redirect('console/')
        : c.json({ version: VERSION, commit: 'unknown', kafka_cluster_id: worker.cluster.id }),
    )
    .route('/connector-plugins', pluginRoutes(validate))
    .use('/connectors/*', async (c, next) => {
      if (worker.phase !== 'running') failRequest(503, `The worker is ${worker.phase}`);
      // Catch up first, to see changes made through other workers. If Kafka is down, a GET gets the last
      // known state.
      if (c.req.method !== 'GET') await worker.configs.catchUp();
      else
        await withRetryTimeout((lifetime) =>
          Promise.race([worker.configs.catchUp().catch(() => {}), lifetime.sleep(RETRY_TIMEOUT_MS)]),
        );
      await next();
    })
    .route('/connectors', configRoutes(worker, validate))
    .route('/connectors', lifecycleRoutes(worker))
    .route('/connectors', offsetRoutes(worker, withRetryTimeout));
}

function configRoutes(
  worker: Worker,
  validate: (name: string, config: Config) => Promise<readonly TidemillError[]>,
): Hono {
  const { configs } = worker;
  const changes = new SerialQueue();
  /** This worker makes changes one at a time, so that each sees the result of the one before. */
  const serially = (change: () => Promise<Response>): Promise<Response> => changes.addIsolated(change);

  async function save(
    c: Context,
    name: string,
    given: Config,
    state: TargetState = 'RUNNING',
  ): Promise<Response> {
    if ((given.name ?? name).trim() !== name)
      failRequest(400, `The config's name, ${given.name}, is not the connector's, ${name}`);
    const old = configs.stored.get(name)?.config;
    // A config that was read, changed and sent back still has its secrets masked.
    const kept = Object.entries(given).map(([key, value]) => [
      key,
      value === HIDDEN ? (old?.[key] ?? value) : value,
    ]);
    const config = { ...Object.fromEntries(kept), name };
    const problems = await validate(name, config);
    if (problems.length > 0)
      failRequest(
        400,
        [
          `The config is invalid, with ${problems.length} error(s):`,
          ...problems.map(({ message }) => message),
        ].join('\n'),
      );
    await configs.save(name, { config, state: old ? undefined : state });
    if (old) return c.json(infoOf(worker, name));
    return c.json(infoOf(worker, name), 201, {
      location: new URL(`/connectors/${encodeURIComponent(name)}`, c.req.url).href,
    });
  }

  return new Hono()
    .get('/', (c) => {
      const names = [...configs.stored.keys()].sort();
      const expand = c.req.queries('expand') ?? [];
      const expanded = (name: string): object => ({
        status: expand.includes('status') ? statusOf(worker, name) : undefined,
        info: expand.includes('info') ? infoOf(worker, name) : undefined,
      });
      return c.json(
        expand.length === 0 ? names : Object.fromEntries(names.map((name) => [name, expanded(name)])),
      );
    })
    .post('/', async (c) => {
      const {
        config,
        name = config.name?.trim() ?? '',
        initial_state: state,
      } = parseBody(CREATE_REQUEST, await jsonBody(c));
      return serially(async () =>
        configs.stored.has(name)
          ? failRequest(409, `Connector ${name} already exists`)
          : save(c, name, config, state ?? undefined),
      );
    })
    .get('/:name', (c) => c.json(infoOf(worker, c.req.param('name'))))
    .get('/:name/config', (c) => c.json(infoOf(worker, c.req.param('name')).config))
    .put('/:name/config', async (c) => {
      const config = parseConfig(await jsonBody(c));
      return serially(() => save(c, c.req.param('name'), config));
    })
    .patch('/:name/config', async (c) => {
      const name = c.req.param('name');
      const patch = parseBody(CONFIG_PATCH, await jsonBody(c));
      return serially(async () => {
        const entries = Object.entries({ ...storedConfig(worker, name), ...patch }).filter(
          ([, value]) => value !== null,
        );
        return save(c, name, Object.fromEntries(entries) as Config);
      });
    })
    .delete('/:name', (c) =>
      serially(async () => {
        storedConfig(worker, c.req.param('name'));
        await configs.remove(c.req.param('name'));
        return c.body(null, 204);
      }),
    );
}

function lifecycleRoutes(worker: Worker): Hono {
  const { configs } = worker;
  const moveTo =
    (state: TargetState, status: 202 | 204) =>
    async (c: Context): Promise<Response> => {
      storedConfig(worker, c.req.param('name')!);
      await configs.save(c.req.param('name')!, { state });
      return c.body(null, status);
    };

  return (
    new Hono()
      .get('/:name/status', (c) => c.json(statusOf(worker, c.req.param('name'))))
      .get('/:name/tasks', (c) => {
        const { tasks, config } = infoOf(worker, c.req.param('name'));
        return c.json(tasks.map((id) => ({ id, config })));
      })
      .get('/:name/tasks/:id/status', (c) => c.json(taskOf(worker, c.req.param('name'), c.req.param('id'))))
      .get('/:name/topics', (c) => {
        const name = c.req.param('name');
        return c.json({
          [name]: {
            topics: [...new Set(pipelineReports(name, worker.reports()).flatMap(({ topics }) => topics))],
          },
        });
      })
      // The topics that are shown are those in use now, so there is nothing to forget.
      .put('/:name/topics/reset', (c) => c.body(null, 202))
      .put('/:name/pause', moveTo('PAUSED', 202))
      .put('/:name/resume', moveTo('RUNNING', 202))
      .put('/:name/stop', moveTo('STOPPED', 204))
      .post('/:name/restart', async (c) => {
        const status = statusOf(worker, c.req.param('name'));
        const isSet = (flag: string): boolean => c.req.query(flag)?.toLowerCase() === 'true';
        const includeTasks = isSet('includeTasks');
        const onlyFailed = isSet('onlyFailed');
        await configs.requestRestart(status.name, { onlyFailed });
        const marked = <T extends { state: State }>(part: T): T =>
          onlyFailed && part.state !== 'FAILED' ? part : { ...part, state: 'RESTARTING', trace: undefined };
        return includeTasks || onlyFailed
          ? c.json({ ...status, connector: marked(status.connector), tasks: status.tasks.map(marked) }, 202)
          : c.body(null, 204);
      })
      .post('/:name/tasks/:id/restart', async (c) => {
        const name = c.req.param('name');
        await configs.requestRestart(name, { worker: taskOf(worker, name, c.req.param('id')).worker_id });
        return c.body(null, 204);
      })
  );
}
