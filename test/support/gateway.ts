// The real registry behind a gateway, which adds what it lacks: TLS, logins, GUIDs, contexts, rules and bad days.
import { once } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { certificateFor } from './certificates';
import { REGISTRY } from './scene';

/** Returns true if it has dealt with the request. */
export type Intercept = (request: IncomingMessage, response: ServerResponse) => unknown;
/** Gives the answer to send in place of a successful one. */
type Amend = (answer: Record<string, unknown>, path: string) => unknown;

let certificate: ReturnType<typeof certificateFor>;
const closers: (() => void)[] = [];
afterAll(() => closers.forEach((close) => close()));

/** Gives a pipeline's `registry` settings. */
export async function gateway(
  intercept: Intercept,
  { tls = {}, amend }: { tls?: object; amend?: Amend } = {},
) {
  const server = await (certificate ??= certificateFor('registry'));
  const listener = createServer({ ...server, ...tls }, async (request, response) => {
    if (intercept(request, response)) return;
    const body = request.method === 'POST' ? Buffer.concat(await request.toArray()) : undefined;
    const answer = await fetch(REGISTRY + request.url, {
      method: request.method,
      body,
      headers: { 'content-type': 'application/json' },
    });
    const text = await answer.text();
    response.writeHead(answer.status);
    response.end(amend && answer.ok ? JSON.stringify(amend(JSON.parse(text), request.url!)) : text);
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  closers.push(() => listener.close().closeAllConnections());
  return { url: `https://127.0.0.1:${(listener.address() as AddressInfo).port}`, tls: { ca: server.cert } };
}
