import { Hono } from 'hono';
import type { Runner } from '../runner/runner';
import type { Host } from './host';

/** They need no password, so they name no pipeline, topic or address. */
export function healthRoutes(host: Host, stallMs: number): Hono {
  const stalled = (): Runner[] => host.runners().filter(({ stats }) => stats.stalledMs > stallMs);
  const STALLED = `records have been waiting for over ${stallMs / 1000} s, and none was done`;

  /** A restart cannot mend an outage, so a stall counts only where none explains it. */
  const whyDead = (): string | undefined =>
    stalled().some(({ outages }) => outages.length === 0) ? STALLED : undefined;

  function whyUnready(): string | undefined {
    if (host.phase !== 'running') return `the worker is ${host.phase}`;
    if (stalled().length > 0) return STALLED;
    const isWaiting = host.outages.length > 0 || host.runners().some(({ outages }) => outages.length > 0);
    return isWaiting ? 'Kafka or the schema registry cannot be reached' : undefined;
  }

  const answer = (problem: string | undefined, status: string, code: number): Response =>
    Response.json(problem ? { status, message: problem } : { status: 'healthy', message: 'all is well' }, {
      status: problem ? code : 200,
    });
  return new Hono()
    .get('/livez', () => answer(whyDead(), 'unhealthy', 500))
    .get('/readyz', () => answer(whyUnready(), host.phase === 'starting' ? 'starting' : 'unhealthy', 503))
    .get('/health', () =>
      host.phase === 'starting'
        ? answer(whyUnready(), 'starting', 503)
        : answer(whyUnready(), 'unhealthy', 500),
    );
}
