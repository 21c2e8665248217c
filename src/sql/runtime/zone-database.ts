// Builds zones from the packed tz database inside @js-joda/timezone. Its own rules objects are
// slow for a record at a time, and truncate offsets that have seconds.
import { readFileSync } from 'node:fs';
import type * as JsJoda from '@js-joda/core';
import { Zone } from './zone';

export interface PackedDatabase {
  /** `name|abbreviations|offsets|offset of each period|lengths of periods`, in base-60 minutes. */
  zones: string[];
  /** `target|alias` */
  links: string[];
}

/**
 * Reads the two tables from the package's source text, or gives undefined if they are not found. Loading the
 * package would unpack every zone, which costs each thread over 100 ms.
 */
export function scanPackage(source: string): PackedDatabase | undefined {
  const list = (name: string): string[] | undefined => {
    const start = source.search(new RegExp(`var ${name}[$\\d]* = \\[\\s*"`));
    if (start < 0) return undefined;
    try {
      return JSON.parse(source.slice(source.indexOf('[', start), source.indexOf(']', start) + 1));
    } catch {
      return undefined;
    }
  };
  const zones = list('zones');
  const links = list('links');
  return zones && links && { zones, links };
}

/** The fallback, which loads the package. It is slow, but does not depend on the layout of the source. */
export function runPackage(): PackedDatabase {
  /* eslint-disable @typescript-eslint/no-require-imports */
  const { ZoneRulesProvider } = require('@js-joda/core') as typeof JsJoda;
  require('@js-joda/timezone');
  /* eslint-enable @typescript-eslint/no-require-imports */
  const { zones, links } = (ZoneRulesProvider as unknown as { getTzdbData(): PackedDatabase }).getTzdbData();
  return { zones, links };
}

/** The database has these, and Java leaves them out. */
const NOT_IN_JAVA = ['EST', 'HST', 'MST', 'ROC', 'Factory'];

let packedByName: Map<string, string> | undefined;

function database(): Map<string, string> {
  if (packedByName) return packedByName;
  const source = readFileSync(require.resolve('@js-joda/timezone'), 'latin1');
  const { zones, links } = scanPackage(source) ?? runPackage();
  const byName = new Map(zones.map((packed) => [packed.slice(0, packed.indexOf('|')), packed]));
  for (const link of links) {
    const [target, alias] = link.split('|');
    byName.set(alias, byName.get(target)!);
  }
  for (const name of NOT_IN_JAVA) byName.delete(name);
  return (packedByName = byName);
}

export function regionNames(): string[] {
  return [...database().keys()];
}

/** Period `i` has `offsets[i]`, and lasts until `transitions[i]`. */
interface Periods {
  readonly offsets: number[];
  readonly transitions: number[];
}

export function periodsOf(name: string): Periods | undefined {
  const packed = database().get(name);
  if (packed === undefined) return undefined;
  const [, , offsetList, periodList, lengths] = packed.split('|');
  const offsetsWest = offsetList.split(' ').map(secondsFromPackedMinutes);
  const periods = [...periodList].map((digit) => BASE_60.indexOf(digit));
  let end = 0;
  return {
    offsets: periods.map((index) => 0 - offsetsWest[index]),
    transitions: lengths ? lengths.split(' ').map((length) => (end += secondsFromPackedMinutes(length))) : [],
  };
}

export function loadRegion(name: string): Zone | undefined {
  const periods = periodsOf(name);
  return periods && new Zone(name, periods.offsets, periods.transitions);
}

const BASE_60 = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWX';

/** The one digit after the point is a count of seconds, so no rounding is needed. */
function secondsFromPackedMinutes(text: string): number {
  const [minutes, seconds = '0'] = text.replace('-', '').split('.');
  const total = [...minutes, seconds[0]].reduce((sum, digit) => sum * 60 + BASE_60.indexOf(digit), 0);
  return text.startsWith('-') ? -total : total;
}
