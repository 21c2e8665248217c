// A small HTTP client, since Node's fetch takes no certificates. It follows no redirects, which could
// leak credentials.
import http from 'node:http';
import https from 'node:https';
import type { ConnectionOptions } from 'node:tls';
import { TidemillError } from './errors';
import { objectIn, type JsonObject } from './json';
import { RetriableError } from './lifetime';

export interface HttpRequest {
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
  /** The request is a POST if it has a body, and a GET otherwise. */
  readonly body?: string;
  readonly tls?: ConnectionOptions;
  readonly timeoutMs: number;
  readonly signal?: AbortSignal;
}

export interface HttpResponse {
  readonly status: number;
  readonly text: string;
  /** Empty unless the body is a JSON object. */
  readonly json: JsonObject;
}

const MAX_BODY_BYTES = 2 ** 26;

/** Whether a socket's error code is that of a failed TLS handshake, such as an untrusted certificate. */
export function isTlsError(code: string | undefined): boolean {
  return /CERT|SELF_SIGNED|UNABLE_TO_|^ERR_SSL_|^ERR_TLS_|^ERR_OSSL_|^EPROTO$/.test(code ?? '');
}

export function basicAuthorization(username: string, password: string): string {
  return `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
}

/** Throws a `RetriableError` for a network error, a timeout, and the statuses 408, 429 and 5xx. */
export async function sendRequest(request: HttpRequest): Promise<HttpResponse> {
  const { origin } = new URL(request.url);
  const deadline = AbortSignal.timeout(request.timeoutMs);
  const answer = await send(request, deadline).catch((error: NodeJS.ErrnoException & { reason?: string }) => {
    request.signal?.throwIfAborted();
    if (isTlsError(error.code))
      throw new TidemillError(
        'TLS_FAILED',
        `cannot use ${origin}: TLS failed: ${error.reason ?? error.message}`,
      );
    const cause = deadline.aborted ? `no answer within ${request.timeoutMs} ms` : error.message || error.code;
    throw new RetriableError('HTTP_UNAVAILABLE', `${origin}: ${cause}`);
  });
  if (answer.status >= 500 || answer.status === 408 || answer.status === 429)
    throw new RetriableError('HTTP_UNAVAILABLE', `${origin} answers with HTTP ${answer.status}`);
  return answer;
}

async function send(
  { url, headers, body, tls, signal }: HttpRequest,
  deadline: AbortSignal,
): Promise<HttpResponse> {
  const method = body === undefined ? 'GET' : 'POST';
  const options = { ...tls, method, headers, agent: false, signal: deadline } as https.RequestOptions;
  const outgoing = (url.startsWith('https:') ? https : http).request(url, options);
  const abort = (): void => void outgoing.destroy(new Error('stopped'));
  signal?.addEventListener('abort', abort);
  try {
    const response = await new Promise<http.IncomingMessage>((resolve, reject) =>
      outgoing.on('response', resolve).on('error', reject).end(body),
    );
    let text = '';
    for await (const chunk of response.setEncoding('utf8')) {
      if ((text += chunk).length > MAX_BODY_BYTES) throw new Error('the answer is too long');
    }

    return { status: response.statusCode ?? 0, text, json: objectIn(text) };
  } finally {
    signal?.removeEventListener('abort', abort);
  }
}
