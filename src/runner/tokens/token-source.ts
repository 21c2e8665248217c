// Bearer tokens for Kafka and the registry: given, kept in a file, fetched, or made by a user's module.
import { resolve } from 'node:path';
import { getOrAdd } from '../../base/collections';
import { TidemillError } from '../../base/errors';
import { basicAuthorization, sendRequest } from '../../base/http';
import type { Log } from '../../base/log';
import { readText } from '../../base/text-file';
import type { TokenValues } from '../../config/definition';
import { SharedToken, TOKEN_TIMEOUT_MS, type Token, type TokenIssuer } from './shared-token';
import { moduleIssuer } from './token-module';

/** The tokens are keyed by their settings, so that all the pipelines of a process share a renewal. */
const sharedTokens = new Map<string, SharedToken>();

/** `folder` is what relative paths start from. */
export function tokenSource(
  values: TokenValues,
  folder: string,
  log: Log,
): (() => Promise<string>) | undefined {
  const { token, tokenUrl, clientId, clientSecret, scope } = values;
  if (token !== undefined) return async () => token.trim();
  const tokenFile = values.tokenFile && resolve(folder, values.tokenFile);
  const tokenModule = values.tokenModule && resolve(folder, values.tokenModule);
  const settings = { tokenFile, tokenModule, tokenUrl, clientId, clientSecret, scope };
  const issuer = issuerFor(settings);
  if (!issuer) return undefined;
  const shared = getOrAdd(sharedTokens, JSON.stringify(settings), () => new SharedToken(issuer));
  return () => shared.get(log);
}

function issuerFor(values: TokenValues): TokenIssuer | undefined {
  const { tokenFile, tokenModule, tokenUrl } = values;
  if (tokenFile)
    return {
      name: tokenFile,
      isAskedEachTime: true,
      issue: async () => ({ token: readText(tokenFile).trim() }),
    };
  if (tokenModule) return moduleIssuer(tokenModule);
  if (tokenUrl) return { name: new URL(tokenUrl).origin, issue: () => requestToken(tokenUrl, values) };
  return undefined;
}

/** OAuth 2's client credentials grant. */
async function requestToken(
  url: string,
  { clientId = '', clientSecret = '', scope }: TokenValues,
): Promise<Token> {
  const { status, json } = await sendRequest({
    url,
    headers: {
      authorization: basicAuthorization(encodeURIComponent(clientId), encodeURIComponent(clientSecret)),
      'content-type': 'application/x-www-form-urlencoded',
    },
    body: new URLSearchParams({ grant_type: 'client_credentials', ...(scope && { scope }) }).toString(),
    timeoutMs: TOKEN_TIMEOUT_MS,
  });
  if (typeof json.access_token !== 'string')
    throw new TidemillError(
      'TOKEN_REFUSED',
      `${new URL(url).origin} gives no token (HTTP ${status}); check clientId and clientSecret`,
    );
  const seconds = Number(json.expires_in);
  return { token: json.access_token, expiresAt: seconds > 0 ? Date.now() + 1000 * seconds : undefined };
}
