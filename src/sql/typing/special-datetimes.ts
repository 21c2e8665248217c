import type { Integer } from '../../base/integer';
import { dateOf, startOfDate, toLocal } from '../runtime/timestamps';
import { findZone } from '../runtime/zone-names';
import { callHelper, constant, NOW, type Expr } from '../tree';
import { isDatetime, type SqlType } from '../types';
import { zoneOf, type SqlSettings } from './settings';

const DAYS_FROM_TODAY = new Map([
  ['yesterday', -1],
  ['today', 0],
  ['tomorrow', 1],
]);

/** `epoch`, `now`, `today`, `yesterday` and `tomorrow`, which Spark takes in constants only. */
export function specialDatetime(text: string, type: SqlType, settings: SqlSettings): Expr | undefined {
  const match =
    isDatetime(type) && /^(epoch|now|today|yesterday|tomorrow)(?![a-z])\s*(.*)$/i.exec(text.trim());
  if (!match) return undefined;
  const word = match[1].toLowerCase();
  if (match[2] !== '' && (word === 'now' || !findZone(match[2]))) return undefined;
  if (word === 'epoch') return constant(type, 0);

  const { zone } = settings;
  const day = (now: Integer): number => dateOf(now, zone) + (DAYS_FROM_TODAY.get(word) ?? 0);
  if (type.kind === 'date') return callHelper(type, day, [NOW]);
  if (word !== 'now')
    return callHelper(type, (now: Integer) => startOfDate(day(now), zoneOf(type, settings)), [NOW]);
  return type.kind === 'timestamp' ? NOW : callHelper(type, (now: Integer) => toLocal(now, zone), [NOW]);
}
