/** Returns a function that calls `make` the first time, and gives the same result from then on. */
export function lazily<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}
