// Sends requests to a registry with Confluent's API, and retries them through outages.
import type { ConnectionOptions } from 'node:tls';
import { escapeControls, TidemillError } from '../base/errors';
import { sendRequest, type HttpResponse } from '../base/http';
import { RetriableError, type Lifetime } from '../base/lifetime';
import type { SubjectStrategy } from './subjects';

export interface ServerConfig {
  /** The addresses of one registry, without credentials. They are tried in turn. */
  readonly urls: readonly string[];
  readonly authorization?: () => Promise<string>;
  readonly tls?: ConnectionOptions;
  readonly timeoutMs: number;
  readonly subjects: SubjectStrategy;
  readonly register: boolean;
  readonly framing: 'prefix' | 'header';
}

const CONTENT_TYPE = 'application/vnd.schemaregistry.v1+json';
const MAX_REASON_LENGTH = 2000;

export function reasonIn({ status, json }: HttpResponse): string {
  const reason = typeof json.message === 'string' ? json.message : 'no reason given';
  return `${escapeControls(reason.slice(0, MAX_REASON_LENGTH))} (HTTP ${status})`;
}

/** Only the registry's own "not found" counts. Any web server can answer 404. */
export function isNotFound({ status, json }: HttpResponse): boolean {
  return status === 404 && Number(json.error_code) > 40400;
}

export class RegistryClient {
  private urlIndex = 0;
  private hasAnswered = false;

  constructor(
    private readonly config: ServerConfig,
    private readonly lifetime: Lifetime,
  ) {}

  /** Sends a GET, or a POST if there is a body. The answer comes from the registry itself, and may be an error. */
  ask(path: string, body?: object): Promise<HttpResponse> {
    const { urls, tls, timeoutMs, authorization } = this.config;
    return this.lifetime.retry('reach the schema registry', async () => {
      const base = urls[this.urlIndex % urls.length];
      const headers = {
        accept: `${CONTENT_TYPE}, application/json`,
        ...(body && { 'content-type': CONTENT_TYPE }),
        ...(authorization && { authorization: await authorization() }),
      };
      const { signal } = this.lifetime;
      try {
        const answer = await sendRequest({
          url: base + path,
          headers,
          body: body && JSON.stringify(body),
          tls,
          timeoutMs,
          signal,
        });
        return this.checked(answer, base, path);
      } catch (error) {
        this.urlIndex++;
        throw error;
      }
    });
  }

  private checked(answer: HttpResponse, base: string, path: string): HttpResponse {
    const { status, json } = answer;
    if (status === 401 || status === 403) {
      const advice =
        status === 401 ? 'check its username and password, or its token' : 'a permission is missing';
      throw new TidemillError(
        'REGISTRY_DENIED',
        `the schema registry ${base} denies ${path} (HTTP ${status}): ${advice}`,
      );
    }
    const isFromRegistry =
      status < 300
        ? Object.keys(json).length > 0
        : status === 404
          ? isNotFound(answer)
          : status >= 400 && 'error_code' in json;
    if (isFromRegistry) {
      this.hasAnswered = true;
      return answer;
    }
    // If a registry has answered here before, this answer is from a proxy whose registry is down.
    const problem = `${base} does not answer ${path} as a schema registry does (HTTP ${status})`;
    if (this.hasAnswered && !path.startsWith('/schemas/guids/'))
      throw new RetriableError('HTTP_UNAVAILABLE', problem);
    throw new TidemillError('NOT_A_REGISTRY', `${problem}; check registry.url`);
  }
}
