// The HTTP server: health checks, metrics and the console, and under `serve` the REST API.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { hostname } from 'node:os';
import { getRequestListener } from '@hono/node-server';
import { Hono, type Context } from 'hono';
import { messageOf, TidemillError, UsageError } from '../base/errors';
import type { Lifetime } from '../base/lifetime';
import type { HttpValues } from '../config/definition';
import { addressText } from '../kafka/config';
import { consoleRoutes } from './console/routes';
import { securityMiddleware } from './guards';
import { healthRoutes } from './health';
import type { Host } from './host';
import { HttpError } from './http-error';
import { metricRoutes } from './metrics';

/** Starts the server, which closes when `lifetime` ends. */
export async function listen(
  host: Host,
  http: HttpValues,
  lifetime: Lifetime,
  api = new Hono(),
): Promise<void> {
  const { log } = lifetime;
  const app = new Hono({ strict: false })
    .route('/', healthRoutes(host, http.stallMs))
    .use(...securityMiddleware(http))
    .route('/', metricRoutes(host))
    .route('/', consoleRoutes(host, lifetime))
    .route('/', api)
    .get('/', (c) => c.redirect('console/'));

  const hasRoute = ({ req }: Context): boolean =>
    ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'].some((method) =>
      app.router.match(method, req.path)[0].some(([[, route]]) => route.method === method),
    );
  app.notFound((c) =>
    (hasRoute(c)
      ? new HttpError(405, 'This route does not take that method')
      : new HttpError(404, 'There is no such route')
    ).response(),
  );
  app.onError((error) => {
    if (error instanceof HttpError) return error.response();
    if (!(error instanceof TidemillError))
      log.error({ stack: error.stack }, `a request failed: ${error.message}`);
    return new HttpError(error instanceof UsageError ? 400 : 500, error.message).response();
  });

  // hono would replace the global Request and Response, which belong to any program that embeds a pipeline.
  const server = createServer(getRequestListener(app.fetch, { overrideGlobalObjects: false }));
  await once(server.listen(http.port, http.host), 'listening').catch((error) => {
    throw new TidemillError('CANNOT_LISTEN', `cannot listen on ${addressText(http)}: ${messageOf(error)}`);
  });
  lifetime.onEnd(() => server.close().closeAllConnections());
  const { port } = server.address() as AddressInfo;
  host.workerId = `${hostname()}:${port}`;
  const url = `http://${addressText({ host: http.host, port })}`;
  log.info({ url }, `listening on ${url}; the console is at /console/`);
}
