/** Runs pieces of work one after the other. After a failure, all later ones fail the same way. */
export class SerialQueue {
  private last: Promise<unknown> = Promise.resolve();

  add<T>(work: () => T | Promise<T>): Promise<T> {
    const result = this.last.then(work);
    this.last = awaitedLater(result);
    return result;
  }

  /** The same, but a failure of this piece is its caller's alone. */
  async addIsolated<T>(work: () => Promise<T>): Promise<T> {
    const [outcome] = await this.add(() => Promise.allSettled([work()]));
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  }

  async finished(): Promise<void> {
    await this.last;
  }
}

/** Keeps a rejection from counting as unhandled before its turn comes. */
export function awaitedLater<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => {});
  return promise;
}

/** Lets loops sleep until something has changed. */
export class Signal {
  private waiting: (() => void)[] = [];

  notify(): void {
    for (const wake of this.waiting.splice(0)) wake();
  }

  /** Resolves at the next ring. */
  next(): Promise<void> {
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  async until(condition: () => boolean): Promise<void> {
    while (!condition()) await this.next();
  }
}

/** Callers that come while `work` runs share that run. */
export function singleFlight<T>(work: () => Promise<T>): () => Promise<T> {
  let running: Promise<T> | undefined;
  return () => (running ??= work().finally(() => (running = undefined)));
}

/**
 * Resolves with the first attempt that succeeds. The next one starts when the last has failed or has taken
 * `patienceMs`. It rejects with all the errors, or at once with one that `isFinal`.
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
