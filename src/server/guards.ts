// What a request must pass before any route sees it.
import type { Context, MiddlewareHandler } from 'hono';
import { secureHeaders } from 'hono/secure-headers';
import { createHash, timingSafeEqual } from 'node:crypto';
import { isIP } from 'node:net';
import { basicAuthorization } from '../base/http';
import { isLoopback } from '../config/credentials';
import type { HttpValues } from '../config/definition';
import { HttpError, refuse } from './http-error';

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
