// One bearer token for all connections. They share each renewal, and use the old token for as long as it is
// valid.
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, TidemillError } from '../../base/errors';
import { objectIn } from '../../base/json';
import { RetriableError } from '../../base/lifetime';
import type { Log } from '../../base/log';

export interface Token {
  readonly token: string;
  /** The expiry in milliseconds since 1970. The default is a JWT's own `exp`, or else a minute from now. */
  readonly expiresAt?: number;
}

export interface TokenIssuer {
  /** How error messages refer to the issuer. */
  readonly name: string;
  /** Whether to ask for a token at each use, instead of halfway through the token's life. */
  readonly isAskedEachTime?: boolean;
  issue(): Promise<Token>;
}

export const TOKEN_UNAVAILABLE = 'TOKEN_UNAVAILABLE';
export const TOKEN_TIMEOUT_MS = 10_000;

const DEFAULT_LIFE_MS = 60_000;
/** A broker's refusal stops the job, so a token is not sent in its last moments. */
const MAX_MARGIN_MS = 5000;
/** How long a renewal may delay callers that could still use the old token. */
const RENEWAL_WAIT_MS = 1000;
const FIRST_PAUSE_MS = 250;
const MAX_PAUSE_MS = 10_000;

export class SharedToken {
  private current?: { token: string; renewAt: number; validUntil: number };
  private failure?: { error: unknown; pauseMs: number; retryAt: number };
  private renewal?: { done: Promise<void>; doneOrSlow: Promise<void> };

  constructor(private readonly issuer: TokenIssuer) {}

  async get(log: Log): Promise<string> {
    if (!this.renewal && Date.now() >= (this.failure?.retryAt ?? this.current?.renewAt ?? 0)) {
      const done = this.renew(log).finally(() => (this.renewal = undefined));
      this.renewal = {
        done,
        doneOrSlow: Promise.race([done, sleep(RENEWAL_WAIT_MS, undefined, { ref: false })]),
      };
    }
    await this.renewal?.doneOrSlow;
    if (!this.isValid) await this.renewal?.done;
    if (this.isValid || !this.failure) return this.current!.token;

    const { error } = this.failure;
    // Once the settings have produced a token they are known to be right, so any later failure is retriable.
    if (!this.current) throw error;
    throw new RetriableError(
      error instanceof TidemillError ? error.code : TOKEN_UNAVAILABLE,
      messageOf(error),
    );
  }

  private get isValid(): boolean {
    return this.current !== undefined && Date.now() < this.current.validUntil;
  }

  private async renew(log: Log): Promise<void> {
    try {
      this.setCurrent(await this.issuer.issue());
      this.failure = undefined;
    } catch (error) {
      if (this.isValid && !this.failure)
        log.warn(
          { code: TOKEN_UNAVAILABLE },
          `cannot renew the token: ${messageOf(error)}; using the present one while it is valid`,
        );
      const pauseMs = this.failure ? Math.min(MAX_PAUSE_MS, 2 * this.failure.pauseMs) : FIRST_PAUSE_MS;
      // The jitter keeps the copies of a pipeline from asking all at once.
      this.failure = { error, pauseMs, retryAt: Date.now() + pauseMs * (0.8 + 0.4 * Math.random()) };
    }
  }

  private setCurrent({ token, expiresAt = expiryOfJwt(token) }: Token): void {
    const { name, isAskedEachTime } = this.issuer;
    const now = Date.now();
    const lifeMs = expiresAt === undefined ? DEFAULT_LIFE_MS : expiresAt - now;
    if (!/^\P{Cc}+$/u.test(token))
      throw new TidemillError(TOKEN_UNAVAILABLE, `${name} gives a token that is empty, or is not one line`);
    if (lifeMs <= 0)
      throw new TidemillError(
        TOKEN_UNAVAILABLE,
        `${name} gives a token that expired ${Math.round(-lifeMs / 1000)} s ago`,
      );
    this.current = {
      token,
      renewAt: isAskedEachTime ? now : now + lifeMs / 2,
      validUntil: now + lifeMs - Math.min(MAX_MARGIN_MS, lifeMs / 10),
    };
  }
}

function expiryOfJwt(token: string): number | undefined {
  const { exp } = objectIn(Buffer.from(token.split('.')[1] ?? '', 'base64url').toString());
  return typeof exp === 'number' ? 1000 * exp : undefined;
}
