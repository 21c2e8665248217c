// Bearer tokens for Kafka and the registry: given, kept in a file, or fetched.
import { resolve } from 'node:path';
import { TidemillError } from '../base/errors';
import { basicAuthorization, exchange } from '../base/http';
import { readText } from '../base/text-file';
import type { TokenValues } from '../pipeline/file/definition';
import type { Source } from '../pipeline/file/source';

const TOKEN_TIMEOUT_MS = 10_000;

export function tokenSource(values: TokenValues, source: Source): (() => Promise<string>) | undefined {
  const { token, tokenFile, tokenUrl } = values;
  if (token !== undefined) return async () => token.trim();
  if (tokenFile) return async () => readText(resolve(source.folder, tokenFile)).trim();
  if (!tokenUrl) return undefined;
  let held = { token: '', renewAt: 0 };
  return async () => {
    if (Date.now() >= held.renewAt) held = await requestToken(tokenUrl, values);
    return held.token;
  };
}

/** OAuth 2's client credentials grant. */
async function requestToken(
  url: string,
  { clientId = '', clientSecret = '', scope }: TokenValues,
): Promise<{ token: string; renewAt: number }> {
  const { status, json } = await exchange({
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
  // Renewed at half its life, so that no session starts on one that is about to end.
  return { token: json.access_token, renewAt: Date.now() + 500 * Number(json.expires_in ?? 60) };
}
