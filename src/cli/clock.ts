import { quote, UsageError } from '../base/errors';
import type { Integer } from '../base/integer';
import { parseInstant } from '../config/times';
import { readClock } from '../sql/context';

/** The system clock, or one that is fixed at the time given by `--now`. */
export function clockAt(now: string | undefined, timeZone: string): () => Integer {
  if (now === undefined) return readClock;
  const fixed = parseInstant(now, timeZone);
  if (fixed === undefined)
    throw new UsageError(
      'INVALID_ARGUMENT',
      `--now is ${quote(now)}, which is not a timestamp such as 2024-03-01 14:30:00`,
    );
  return () => fixed;
}
