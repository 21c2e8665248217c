// Times as people write them in settings and options.
import { quote } from '../base/errors';
import { floorDivide } from '../base/integer';
import { parseTimestamp, withSeconds } from '../sql/runtime/datetime-text';
import { zoneNamed } from '../sql/runtime/zone-names';
import type { Mistake } from './source';

/** Where a group with no committed offsets starts. A number is a time in milliseconds since 1970. */
export type StartPosition = 'earliest' | 'latest' | number;

export function startMistakes(start: string): Mistake[] {
  const forms = 'earliest, latest, a timestamp such as 2024-03-01 14:30:00, or 13 digits of milliseconds';
  return parseStart(start, 'UTC') === undefined
    ? [{ configPath: ['start'], message: `start is ${quote(start)}, but must be ${forms}` }]
    : [];
}

export function parseStart(start: string, timeZone: string): StartPosition | undefined {
  const word = start.toLowerCase();
  if (word === 'earliest' || word === 'latest') return word;
  if (/^(\d{12,13}|0)$/.test(start)) return Number(start);
  const micros = parseInstant(start, timeZone);
  return micros === undefined ? undefined : Number(floorDivide(micros, 1000));
}

/** Parses a timestamp that has a full date into microseconds. It is in `timeZone` unless it names another zone. */
export function parseInstant(text: string, timeZone: string): number | bigint | undefined {
  const whole = withSeconds(text.trim());
  if (!/^\d{4}-\d\d?-\d/.test(whole)) return undefined;
  try {
    return parseTimestamp(whole, zoneNamed(timeZone), 0) ?? undefined;
  } catch {
    return undefined;
  }
}
