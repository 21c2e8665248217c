import { multiply, type Integer } from '../base/integer';
import type { RecordContext } from './tree';

export function readClock(): Integer {
  return multiply(Date.now(), 1000);
}

/** The context of a record that does not come from Kafka. */
export function contextAt(now: Integer, given: Partial<RecordContext> = {}): RecordContext {
  const timestamp = Math.floor(Number(now) / 1000);
  return { now, topic: '', partition: 0, offset: 0, timestamp, key: () => null, headers: () => [], ...given };
}
