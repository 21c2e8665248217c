// How long some work goes on, and how it waits out faults meanwhile.
import { setMaxListeners } from 'node:events';
import { TidemillError } from './errors';
import type { Log } from './log';

/** A fault of a server or the network, which trying again can mend. */
export class RetriableError extends TidemillError {}

/** What all waiting rejects with, once its lifetime has ended. */
export class LifetimeEnded extends Error {}

/** For `catch`, where a later attempt makes up for this one. */
export function ignoreRetriable(error: unknown): undefined {
  if (!(error instanceof RetriableError)) throw error;
  return undefined;
}

export interface Outage {
  readonly what: string;
  readonly since: number;
  cause: string;
}

export function describeOutage({ what, cause }: Outage): string {
  return `cannot ${what}: ${cause}`;
}

const FIRST_DELAY_MS = 2;
const MAX_DELAY_MS = 2000;
const JITTER = 0.5;
/** Faults that pass sooner, such as a leader's move, are not worth a log line. */
const QUIET_MS = 1000;
const REMINDER_MS = 30_000;

export class Lifetime {
  private readonly controller = new AbortController();

  /** `patienceMs` is how long one fault is waited out. */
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

  check(): void {
    this.signal.throwIfAborted();
  }

  /** Returns a function that takes the listener off again. */
  onEnd(listener: () => void): () => void {
    if (this.hasEnded) listener();
    else this.signal.addEventListener('abort', listener, { once: true });
    return () => this.signal.removeEventListener('abort', listener);
  }

  /** A lifetime that ends with this one at the latest. */
  child(retryTimeoutMs = this.retryTimeoutMs): Lifetime {
    const child = new Lifetime(this.log, retryTimeoutMs, this.outages);
    child.onEnd(this.onEnd(() => child.end()));
    return child;
  }

  /** Runs `work` in a child lifetime that ends with the work, or after `ms`. */
  async within<T>(ms: number, work: (lifetime: Lifetime) => Promise<T>, retryTimeoutMs?: number): Promise<T> {
    const child = this.child(retryTimeoutMs);
    const timer = setTimeout(() => child.end(), ms);
    try {
      return await child.race(work(child));
    } finally {
      clearTimeout(timer);
      child.end();
    }
  }

  race<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const forget = this.onEnd(() => reject(this.signal.reason));
      void work.then(resolve, reject).finally(forget);
    });
  }

  sleep(ms: number): Promise<void> {
    let timer: NodeJS.Timeout;
    return this.race(new Promise<void>((resolve) => (timer = setTimeout(resolve, ms)))).finally(() =>
      clearTimeout(timer),
    );
  }

  /** Repeats `attempt` while it fails with a `PassingFault`. `what` goes after "cannot". */
  async retry<T>(what: string, attempt: () => Promise<T>): Promise<T> {
    const backoff = new Backoff(this, what);
    try {
      for (;;) {
        this.check();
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

/** The growing pauses between the attempts at one thing, and the log lines about them. */
export class Backoff {
  private outage?: Outage;
  private delay = FIRST_DELAY_MS;
  private loggedAt = 0;

  constructor(
    private readonly lifetime: Lifetime,
    private readonly what: string,
  ) {}

  /** Throws any error that waiting cannot mend. */
  async after(error: unknown): Promise<void> {
    const { lifetime, what } = this;
    lifetime.check();
    if (!(error instanceof RetriableError)) throw error;
    const now = Date.now();
    const outage = (this.outage ??= { what, since: now, cause: '' });
    outage.cause = error.message;
    if (now - outage.since >= lifetime.retryTimeoutMs) {
      throw new TidemillError(error.code, `cannot ${what}: ${error.message}`);
    }
    if (now - outage.since >= QUIET_MS && now - this.loggedAt >= REMINDER_MS) {
      this.loggedAt = now;
      lifetime.outages.add(outage);
      lifetime.log.warn({ code: error.code }, `cannot ${what}: ${error.message}; waiting and trying again`);
    }
    // The jitter keeps copies that met the same fault from all coming back at the same moment.
    await lifetime.sleep(this.delay * (1 - JITTER * Math.random()));
    this.delay = Math.min(MAX_DELAY_MS, this.delay * 1.5);
  }

  succeeded(): void {
    if (this.outage && this.loggedAt > 0) {
      const seconds = Math.round((Date.now() - this.outage.since) / 1000);
      this.lifetime.log.info({}, `can ${this.what} again, after ${seconds} s`);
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
