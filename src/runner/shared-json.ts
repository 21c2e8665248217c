// A value that every task carries and that seldom changes. It lies in shared memory, so that sending
// it costs nothing, and a thread parses it only when its id is new.
export interface SharedJson<T> {
  readonly id: number;
  readonly json: SharedArrayBuffer;
  /** This is never set. It only ties the type parameter to the interface. */
  readonly of?: T;
}

let lastId = 0;

export function shareJson<T>(value: T): SharedJson<T> {
  const text = JSON.stringify(value);
  const json = new SharedArrayBuffer(Buffer.byteLength(text));
  Buffer.from(json).write(text);
  return { id: ++lastId, json };
}

export function readSharedJson<T>({ json }: SharedJson<T>): T {
  return JSON.parse(Buffer.from(json).toString()) as T;
}
