// Builds zones from the packed tz database inside @js-joda/timezone. Its own rules objects are
// slow for a record at a time, and truncate offsets that have seconds.
import type * as JsJoda from '@js-joda/core';
import { Zone } from './zone';

interface PackedDatabase {
  /** `name|abbreviations|offsets|offset of each period|lengths of periods`, in base-60 minutes. */
  zones: string[];
  /** `target|alias` */
  links: string[];
}

let packedByName: Map<string, string> | undefined;

/** Loading takes over 100 ms a thread, which a pipeline in UTC never pays. */
function database(): Map<string, string> {
  if (packedByName) return packedByName;
  /* eslint-disable @typescript-eslint/no-require-imports */
  const { ZoneRulesProvider } = require('@js-joda/core') as typeof JsJoda;
  require('@js-joda/timezone');
  /* eslint-enable @typescript-eslint/no-require-imports */
  const { zones, links } = (ZoneRulesProvider as unknown as { getTzdbData(): PackedDatabase }).getTzdbData();
  const byName = new Map(zones.map((packed) => [packed.slice(0, packed.indexOf('|')), packed]));
  for (const link of links) {
    const [target, alias] = link.split('|');
    byName.set(alias, byName.get(target)!);
  }
  return (packedByName = byName);
}

export function regionNames(): string[] {
  return [...database().keys()];
}

export function loadRegion(name: string): Zone | undefined {
  const packed = database().get(name);
  if (packed === undefined) return undefined;
  const [, , offsetList, periods, lengths] = packed.split('|');
  const offsetsWest = offsetList.split(' ').map(secondsFromPackedMinutes);
  const offsets = [...periods].map((index) => -offsetsWest[BASE_60.indexOf(index)]);
  let end = 0;
  const transitions = lengths
    ? lengths.split(' ').map((length) => (end += secondsFromPackedMinutes(length)))
    : [];
  return new Zone(name, offsets, transitions);
}

const BASE_60 = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWX';

/** The one digit after the point is a count of seconds, so no rounding is needed. */
function secondsFromPackedMinutes(text: string): number {
  const [minutes, seconds = '0'] = text.replace('-', '').split('.');
  const total = [...minutes, seconds[0]].reduce((sum, digit) => sum * 60 + BASE_60.indexOf(digit), 0);
  return text.startsWith('-') ? -total : total;
}
