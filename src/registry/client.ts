// Sends requests to a registry with Confluent's API, and retries them through outages.
import type { ConnectionOptions } from 'node:tls';
import { escapeControls, TidemillError } from '../base/errors';
import { sendRequest, type HttpResponse } from '../base/http';
import { jsonText, listIn, type JsonObject } from '../base/json';
import { RetriableError, type Lifetime } from '../base/lifetime';
import { apicurioApiOf } from './urls';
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
  readonly headers?: Readonly<Record<string, string>>;
  readonly rules: 'refuse' | 'ignore';
  readonly apicurioIds: 'global' | 'content';
}

const CONTENT_TYPE = 'application/vnd.schemaregistry.v1+json';
const MAX_REASON_LENGTH = 1000;

export function reasonIn({ status, json }: HttpResponse): string {
  const reason = typeof json.message === 'string' ? json.message : 'no reason given';
  return `${escapeControls(reason.replace(/\s+/g, ' ').slice(0, MAX_REASON_LENGTH))} (HTTP ${status})`;
}

/** Only the registry's own "not found" counts. Any web server can answer 404. */
function isNotFound({ status, json }: HttpResponse): boolean {
  return status === 404 && Number(json.error_code) > 40400;
}

class Forbidden extends TidemillError {}

/** Gives undefined in place of HTTP 403. */
export async function unlessForbidden<T>(request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (error instanceof Forbidden) return undefined;
    throw error;
  }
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
    return this.retrying(async (base) => this.checked(await this.send(base, path, body), base, path));
  }

  /** Returns undefined for what the registry does not have. */
  async find(path: string, body?: object): Promise<JsonObject | undefined> {
    const answer = await this.ask(path, body);
    if (answer.status < 300) return answer.json;
    if (isNotFound(answer)) return undefined;
    throw new TidemillError('REGISTRY_REFUSED', `the schema registry refuses ${path}: ${reasonIn(answer)}`);
  }

  /** For what the job can do without, and not every registry serves or allows. Any refusal gives undefined. */
  async askIfServed(path: string): Promise<HttpResponse | undefined> {
    const answer = await this.retrying((base) => this.send(base, path));
    return answer.status < 300 ? answer : undefined;
  }

  /** Gets a text from Apicurio's own API, which lies beside the one that the addresses name. */
  findInApicurio(path: string): Promise<string | undefined> {
    return this.retrying(async (compatible) => {
      const base = apicurioApiOf(compatible);
      const answer = await this.send(base, path, undefined, '*/*');
      if (answer.status < 300) return answer.text;
      if (answer.status === 404 && 'error_code' in answer.json) return undefined;
      throw new TidemillError(
        'REGISTRY_REFUSED',
        `the schema registry refuses ${base}${path}: ${reasonIn(this.checked(answer, base, path))}`,
      );
    });
  }

  private retrying<T>(request: (base: string) => Promise<T>): Promise<T> {
    const { urls } = this.config;
    return this.lifetime.retry('reach the schema registry', () =>
      request(urls[this.urlIndex % urls.length]).catch((error) => {
        this.urlIndex++;
        throw error;
      }),
    );
  }

  private async send(
    base: string,
    path: string,
    body?: object,
    accept = `${CONTENT_TYPE}, application/json`,
  ): Promise<HttpResponse> {
    const { tls, timeoutMs, authorization } = this.config;
    const headers = {
      ...this.config.headers,
      accept,
      ...(body && { 'content-type': CONTENT_TYPE }),
      ...(authorization && { authorization: await authorization() }),
    };
    const { signal } = this.lifetime;
    return sendRequest({ url: base + path, headers, body: body && jsonText(body), tls, timeoutMs, signal });
  }

  private checked(answer: HttpResponse, base: string, path: string): HttpResponse {
    const { status, json } = answer;
    if (status === 401 || status === 403) {
      const advice =
        status === 401 ? 'check its username and password, or its token' : 'a permission is missing';
      throw new (status === 403 ? Forbidden : TidemillError)(
        'REGISTRY_DENIED',
        `the schema registry ${base} denies ${path} (HTTP ${status}): ${advice}`,
      );
    }
    const isFromRegistry =
      status < 300
        ? Object.keys(json).length > 0 || listIn(answer.text) !== undefined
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
