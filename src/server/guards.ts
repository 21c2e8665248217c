// What a request must pass before any route sees it.
import { createHash, timingSafeEqual } from 'node:crypto';
import { isIP } from 'node:net';
import type { Context, MiddlewareHandler } from 'hono';
import { secureHeaders } from 'hono/secure-headers';
import { basicAuthorization } from '../base/http';
import { isLoopback } from '../pipeline/file/credentials';
import type { HttpValues } from '../pipeline/file/definition';

const MAX_BODY_BYTES = 2 ** 20;

/** A refusal, in the shape that Kafka Connect gives one. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
    private readonly headers: Record<string, string> = {},
  ) {
    super(message);
  }

  response(): Response {
    return Response.json(
      { error_code: this.status, message: this.message },
      { status: this.status, headers: this.headers },
    );
  }
}

export function refuse(status: number, message: string): never {
  throw new HttpError(status, message);
}

export async function jsonBody(c: Context): Promise<unknown> {
  // No page of another site can send this type without first asking leave.
  if (!/^application\/json\b/i.test(c.req.header('content-type') ?? ''))
    refuse(415, 'The Content-Type must be application/json');
  const checkSize = (size: number): void => {
    if (size > MAX_BODY_BYTES)
      throw new HttpError(413, `A body may have up to ${MAX_BODY_BYTES} bytes`, { connection: 'close' });
  };
  checkSize(Number(c.req.header('content-length') ?? 0));
  // hono's own limit needs the global Request to be replaced, which a library must not do.
  const [chunks, reader] = [[] as Uint8Array[], c.req.raw.body?.getReader()];
  for (let size = 0, chunk; (chunk = (await reader?.read())?.value); chunks.push(chunk))
    checkSize((size += chunk.length));
  try {
    return JSON.parse(new TextDecoder().decode(Buffer.concat(chunks)));
  } catch {
    return refuse(400, 'The body is not valid JSON');
  }
}

export function guards(http: HttpValues): MiddlewareHandler[] {
  const own = ["'self'"];
  const contentSecurityPolicy = {
    defaultSrc: ["'none'"],
    scriptSrc: own,
    styleSrc: own,
    connectSrc: own,
    imgSrc: ['data:'],
    frameAncestors: ["'none'"],
    formAction: ["'none'"],
    baseUri: ["'none'"],
  };
  return [
    secureHeaders({
      contentSecurityPolicy,
      strictTransportSecurity: false,
      xFrameOptions: 'DENY',
      referrerPolicy: 'same-origin',
    }),
    (c, next) => {
      checkSite(c);
      if (http.password === undefined) checkHostName(c, http);
      else checkLogin(c, basicAuthorization(http.username, http.password));
      return next();
    },
  ];
}

/** A browser adds a saved password to any request, so this holds with one too. Following a link here is fine. */
function checkSite({ req }: Context): void {
  const [origin, site] = [req.header('origin'), req.header('sec-fetch-site')];
  const isForeign = site
    ? site !== 'same-origin' && site !== 'none'
    : origin !== undefined && origin.replace(/^https?:\/\//, '') !== req.header('host');
  const isVisit = req.method === 'GET' && req.header('sec-fetch-dest') === 'document';
  if (isForeign && !isVisit) refuse(403, 'Requests from other web sites are refused');
}

/** Another site can point a name of its own at this address, and would then count as the same origin. */
function checkHostName({ req }: Context, { host, allowedHosts = [] }: HttpValues): void {
  const name = new URL(req.url).hostname.replace(/^\[|\]$/g, '');
  const mayBeBrowser =
    isLoopback(host) || req.header('origin') !== undefined || /^Mozilla/.test(req.header('user-agent') ?? '');
  const isKnown =
    isIP(name) !== 0 || ['localhost', host, ...allowedHosts].some((known) => known.toLowerCase() === name);
  if (mayBeBrowser && !isKnown) refuse(403, 'This host name is not in http.allowedHosts');
}

function checkLogin({ req }: Context, expected: string): void {
  const digest = (text: string): Buffer =>
    createHash('sha256')
      .update(text.replace(/^basic /i, 'Basic '))
      .digest();
  if (timingSafeEqual(digest(req.header('authorization') ?? ''), digest(expected))) return;
  throw new HttpError(401, 'A username and a password are needed', {
    'www-authenticate': 'Basic realm="Tidemill", charset="UTF-8"',
  });
}
