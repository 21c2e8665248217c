// `sasl.tokenModule`: a user's module whose default export gives tokens.
import { pathToFileURL } from 'node:url';
import { types } from 'node:util';
import { escapeControls, messageOf, TidemillError, UsageError } from '../../base/errors';
import { RetriableError } from '../../base/lifetime';
import { TOKEN_TIMEOUT_MS, TOKEN_UNAVAILABLE, type Token, type TokenIssuer } from './shared-token';

type GiveToken = () => unknown;

const INVALID_MODULE = 'INVALID_TOKEN_MODULE';
/** A module that still fails this long after its first call is assumed to be misconfigured. */
const FIRST_TOKEN_MS = 10_000;
/** An expiry below this, which is in 1973, must have been meant in seconds or as a duration. */
const EARLIEST_EXPIRY = 1e11;

export async function loadTokenModule(path: string): Promise<GiveToken> {
  let exported: unknown;
  try {
    exported = await withTimeout(() => import(pathToFileURL(path).href));
  } catch (error) {
    throw new UsageError(INVALID_MODULE, `cannot load the token module ${path}: ${firstLine(error)}`);
  }
  // An ES module that was compiled to CommonJS has its default export one level further down.
  for (let depth = 0; depth < 2; depth++) {
    exported = (exported as { default?: unknown } | undefined)?.default;
    if (typeof exported === 'function') return exported as GiveToken;
  }
  throw new UsageError(
    INVALID_MODULE,
    `the token module ${path} must export a function, with export default or as module.exports`,
  );
}

export function moduleIssuer(path: string, load = loadTokenModule): TokenIssuer {
  const name = `the token module ${path}`;
  let firstCallAt: number | undefined;
  return {
    name,
    async issue() {
      const giveToken = await load(path);
      const since = (firstCallAt ??= Date.now());
      const result = await withTimeout(giveToken).catch((error) => {
        const Failure = Date.now() - since < FIRST_TOKEN_MS ? RetriableError : TidemillError;
        throw new Failure(TOKEN_UNAVAILABLE, `${name} failed: ${firstLine(error)}`);
      });
      return tokenIn(result, name);
    },
  };
}

/** The result is never shown, since it may hold the token. */
function tokenIn(result: unknown, name: string): Token {
  if (typeof result === 'string') return { token: result.trim() };
  const { token, expiresAt: given } = (result ?? {}) as Record<string, unknown>;
  if (typeof token !== 'string')
    throw new TidemillError(INVALID_MODULE, `${name} must return a string, or { token, expiresAt }`);
  const expiresAt = types.isDate(given) ? given.getTime() : (given ?? undefined);
  if (expiresAt === undefined) return { token: token.trim() };
  if (typeof expiresAt !== 'number' || !Number.isFinite(expiresAt) || expiresAt < EARLIEST_EXPIRY)
    throw new TidemillError(
      INVALID_MODULE,
      `${name} must give expiresAt as a Date, or in milliseconds since 1970`,
    );
  return { token: token.trim(), expiresAt };
}

async function withTimeout(work: () => unknown): Promise<unknown> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Error(`no answer within ${TOKEN_TIMEOUT_MS} ms`)), TOKEN_TIMEOUT_MS);
  });
  try {
    return await Promise.race([work(), late]);
  } finally {
    clearTimeout(timer);
  }
}

function firstLine(error: unknown): string {
  return escapeControls(messageOf(error).split('\n')[0]);
}
