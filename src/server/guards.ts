// Security headers, and the checks of a request's origin, host name and password.
import { createHash, timingSafeEqual } from 'node:crypto';
import { isIP } from 'node:net';
import type { Context, MiddlewareHandler } from 'hono';
import { secureHeaders } from 'hono/secure-headers';
import { basicAuthorization } from '../base/http';
import { isLoopback } from '../config/credentials';
import type { HttpValues } from '../config/definition';
import { HttpError, failRequest } from './http-error';

export function securityMiddleware(http: HttpValues): MiddlewareHandler[] {
  const sameOrigin = ["'self'"];
  const contentSecurityPolicy = {
    defaultSrc: ["'none'"],
    scriptSrc: sameOrigin,
    styleSrc: sameOrigin,
    connectSrc: sameOrigin,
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

/** Refuses cross-site requests, other than following a link. A password is no defence, since browsers resend it. */
function checkSite({ req }: Context): void {
  const origin = req.header('origin');
  const site = req.header('sec-fetch-site');
  const isCrossSite = site
    ? site !== 'same-origin' && site !== 'none'
    : origin !== undefined && origin.replace(/^https?:\/\//, '') !== req.header('host');
  const isNavigation = req.method === 'GET' && req.header('sec-fetch-dest') === 'document';
  if (isCrossSite && !isNavigation) failRequest(403, 'Requests from other web sites are refused');
}

/** Guards against DNS rebinding: a site that points its own name at this address would count as the same origin. */
function checkHostName({ req }: Context, { host, allowedHosts = [] }: HttpValues): void {
  const name = new URL(req.url).hostname.replace(/^\[|\]$/g, '');
  const mayBeBrowser =
    isLoopback(host) || req.header('origin') !== undefined || /^Mozilla/.test(req.header('user-agent') ?? '');
  const isKnown =
    isIP(name) !== 0 || ['localhost', host, ...allowedHosts].some((known) => known.toLowerCase() === name);
  if (mayBeBrowser && !isKnown) failRequest(403, 'This host name is not in http.allowedHosts');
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
