/** Runs tasks one at a time, in order. Once one fails, all later ones reject with the same error. */
export class SerialQueue {
  private last: Promise<unknown> = Promise.resolve();

  add<T>(work: () => T | Promise<T>): Promise<T> {
    const result = this.last.then(work);
    this.last = markHandled(result);
    return result;
  }

  /** Like `add`, but a failure rejects only the returned promise, and later tasks still run. */
  async addIsolated<T>(work: () => Promise<T>): Promise<T> {
    const [outcome] = await this.add(() => Promise.allSettled([work()]));
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  }

  async finished(): Promise<void> {
    await this.last;
  }
}

/** For a promise that is awaited later: keeps Node from reporting its rejection as unhandled meanwhile. */
export function markHandled<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => {});
  return promise;
}

/** A condition variable: loops wait on it until `notify` tells them that something has changed. */
export class Signal {
  private waiting: (() => void)[] = [];

  notify(): void {
    for (const wake of this.waiting.splice(0)) wake();
  }

  /** Resolves at the next `notify`. */
  next(): Promise<void> {
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  async until(condition: () => boolean): Promise<void> {
    while (!condition()) await this.next();
  }
}

/** Wraps `work` so that a call made while it is running gets the result of that run, and starts no other. */
export function singleFlight<T>(work: () => Promise<T>): () => Promise<T> {
  let running: Promise<T> | undefined;
  return () => (running ??= work().finally(() => (running = undefined)));
}

/**
 * Hedged requests: resolves with the first attempt that succeeds. Each attempt starts when the one before has
 * failed or has taken `hedgeAfterMs`. Rejects with an `AggregateError` when all have failed, or as soon as
 * `isFinal` is true of an error.
 */
export function firstSuccess<T>(
  attempts: readonly (() => Promise<T>)[],
  hedgeAfterMs: number,
  isFinal: (error: unknown) => boolean,
): Promise<T> {
  const waiting = [...attempts];
  const errors: unknown[] = [];
  let timer: NodeJS.Timeout | undefined;
  return new Promise<T>((resolve, reject) => {
    const fail = (error: unknown): void => {
      errors.push(error);
      if (isFinal(error) || errors.length === attempts.length) reject(new AggregateError(errors));
      else startNext();
    };
    const startNext = (): void => {
      clearTimeout(timer);
      waiting.shift()?.().then(resolve, fail);
      if (waiting.length > 0) timer = setTimeout(startNext, hedgeAfterMs);
    };
    startNext();
  }).finally(() => {
    waiting.length = 0;
    clearTimeout(timer);
  });
}
