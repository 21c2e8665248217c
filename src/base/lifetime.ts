// Cancellation, and retries with backoff.
import { setMaxListeners } from 'node:events';
import { TidemillError } from './errors';
import type { Log } from './log';

/** A temporary failure of a server or the network. The same request may succeed later. */
export class RetriableError extends TidemillError {}

/** Every sleep, race and retry of a `Lifetime` rejects with this once the lifetime has ended. */
export class LifetimeEnded extends Error {}

/** A `catch` handler for work that is repeated anyway. It swallows a `RetriableError`, and rethrows others. */
export function ignoreRetriable(error: unknown): undefined {
  if (!(error instanceof RetriableError)) throw error;
  return undefined;
}

/** An operation that keeps failing and is being retried. Health checks and metrics report it. */
export interface Outage {
  readonly operation: string;
  readonly since: number;
  cause: string;
}

export function describeOutage({ operation, cause }: Outage): string {
  return `cannot ${operation}: ${cause}`;
}

const FIRST_DELAY_MS = 2;
const MAX_DELAY_MS = 2000;
const JITTER = 0.5;
/** Failures that end sooner than this, such as a change of leader, are not logged. */
const QUIET_MS = 1000;
const REMINDER_MS = 30_000;

/** A cancellation scope, like Go's context. Ending it cancels its sleeps, retries and child lifetimes. */
export class Lifetime {
  private readonly controller = new AbortController();

  /** `retryTimeoutMs` is how long one operation is retried before its error becomes fatal. */
  constructor(
    readonly log: Log,
    readonly retryTimeoutMs = Infinity,
    readonly outages = new Set<Outage>(),
  ) {
    setMaxListeners(0, this.signal);
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  get hasEnded(): boolean {
    return this.signal.aborted;
  }

  end(): void {
    this.controller.abort(new LifetimeEnded('stopped'));
  }

  throwIfEnded(): void {
    this.signal.throwIfAborted();
  }

  /** Returns a function that removes the listener. */
  onEnd(listener: () => void): () => void {
    if (this.hasEnded) listener();
    else this.signal.addEventListener('abort', listener, { once: true });
    return () => this.signal.removeEventListener('abort', listener);
  }

  /** A lifetime that ends when this one does, and can also be ended sooner. */
  child(retryTimeoutMs = this.retryTimeoutMs): Lifetime {
    const child = new Lifetime(this.log, retryTimeoutMs, this.outages);
    child.onEnd(this.onEnd(() => child.end()));
    return child;
  }

  /** Runs `work` in a child lifetime that ends with the work, or after `ms`. */
  async withTimeout<T>(
    ms: number,
    work: (lifetime: Lifetime) => Promise<T>,
    retryTimeoutMs?: number,
  ): Promise<T> {
    const child = this.child(retryTimeoutMs);
    const timer = setTimeout(() => child.end(), ms);
    try {
      return await child.race(work(child));
    } finally {
      clearTimeout(timer);
      child.end();
    }
  }

  /** Settles as `work` does, or rejects as soon as this lifetime ends. It does not stop `work`. */
  race<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const removeListener = this.onEnd(() => reject(this.signal.reason));
      void work.then(resolve, reject).finally(removeListener);
    });
  }

  sleep(ms: number): Promise<void> {
    let timer: NodeJS.Timeout;
    return this.race(new Promise<void>((resolve) => (timer = setTimeout(resolve, ms)))).finally(() =>
      clearTimeout(timer),
    );
  }

  /** Repeats `attempt` while it throws a `RetriableError`. Messages about it read "cannot <operation>". */
  async retry<T>(operation: string, attempt: () => Promise<T>): Promise<T> {
    const backoff = new Backoff(this, operation);
    try {
      for (;;) {
        this.throwIfEnded();
        try {
          const result = await this.race(attempt());
          backoff.succeeded();
          return result;
        } catch (error) {
          await backoff.after(error);
        }
      }
    } finally {
      backoff.reset();
    }
  }
}

/** Exponential backoff between the attempts at one operation. It logs when an outage starts and ends. */
export class Backoff {
  private outage?: Outage;
  private delay = FIRST_DELAY_MS;
  private loggedAt = 0;

  constructor(
    private readonly lifetime: Lifetime,
    private readonly operation: string,
  ) {}

  /**
   * Sleeps before the next attempt. Throws instead if the error is not retriable, or the retry timeout
   * has passed.
   */
  async after(error: unknown): Promise<void> {
    const { lifetime, operation } = this;
    lifetime.throwIfEnded();
    if (!(error instanceof RetriableError)) throw error;
    const now = Date.now();
    const outage = (this.outage ??= { operation, since: now, cause: '' });
    outage.cause = error.message;
    if (now - outage.since >= lifetime.retryTimeoutMs) {
      throw new TidemillError(error.code, `cannot ${operation}: ${error.message}`);
    }
    if (now - outage.since >= QUIET_MS && now - this.loggedAt >= REMINDER_MS) {
      this.loggedAt = now;
      lifetime.outages.add(outage);
      lifetime.log.warn(
        { code: error.code },
        `cannot ${operation}: ${error.message}; waiting and trying again`,
      );
    }
    // The jitter keeps processes that met the same failure from all retrying at the same moment.
    await lifetime.sleep(this.delay * (1 - JITTER * Math.random()));
    this.delay = Math.min(MAX_DELAY_MS, this.delay * 1.5);
  }

  succeeded(): void {
    if (this.outage && this.loggedAt > 0) {
      const seconds = Math.round((Date.now() - this.outage.since) / 1000);
      this.lifetime.log.info({}, `can ${this.operation} again, after ${seconds} s`);
    }
    this.reset();
  }

  reset(): void {
    if (this.outage) this.lifetime.outages.delete(this.outage);
    this.outage = undefined;
    this.delay = FIRST_DELAY_MS;
    this.loggedAt = 0;
  }
}
