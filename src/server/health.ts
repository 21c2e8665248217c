import { Hono } from 'hono';
import type { Runner } from '../runner/runner';
import type { Host } from './host';

/** These routes need no password, so their responses name no pipeline, topic or address. */
export function healthRoutes(host: Host, stallMs: number): Hono {
  const STALLED = `records have been waiting for over ${stallMs / 1000} s, and none was committed`;
  /** A failed pipeline shows in its own status, and leaves the worker healthy. */
  const live = (): Runner[] => host.runners().filter(({ phase }) => phase !== 'failed');
  const stalled = (): Runner[] => live().filter(({ progress }) => progress.stalledMs > stallMs);

  /** A restart cannot fix an outage or a quota, so a stall fails liveness only if neither explains it. */
  const livenessProblem = (): string | undefined =>
    stalled().some(({ outages, throttling }) => outages.length === 0 && !throttling?.isActive)
      ? STALLED
      : undefined;

  function readinessProblem(): string | undefined {
    if (host.phase !== 'running') return `the worker is ${host.phase}`;
    if (stalled().length > 0) return STALLED;
    if (live().some(({ progress }) => progress.unownedMs > stallMs))
      return `records have been waiting for over ${stallMs / 1000} s in partitions with no owner`;
    const isWaiting = host.outages.length > 0 || host.runners().some(({ outages }) => outages.length > 0);
    return isWaiting ? 'Kafka or the schema registry cannot be reached or used; the log says why' : undefined;
  }

  const respond = (problem: string | undefined, status: string, code: number): Response =>
    Response.json(problem ? { status, message: problem } : { status: 'healthy', message: 'all is well' }, {
      status: problem ? code : 200,
    });
  return new Hono()
    .get('/livez', () => respond(livenessProblem(), 'unhealthy', 500))
    .get('/readyz', () =>
      respond(readinessProblem(), host.phase === 'starting' ? 'starting' : 'unhealthy', 503),
    )
    .get('/health', () =>
      host.phase === 'starting'
        ? respond(readinessProblem(), 'starting', 503)
        : respond(readinessProblem(), 'unhealthy', 500),
    );
}
