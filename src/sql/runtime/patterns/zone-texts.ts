// What Java calls zones in English, such as PDT and Pacific Daylight Time. ZoneTexts.java writes the table.
import type { Zone } from '../zone';
import { summerTimeOf } from '../zone-database';
import table from './zone-texts.json';

/** Each text that parsing takes, with the id of the zone that it means. */
export function zonesByText(style: 'short' | 'long'): [string, string][] {
  return Object.entries(table[style]);
}

/** A zone that has no text, such as an offset, is written as its id. */
export function zoneTextWriter(zone: Zone, long: boolean, generic: boolean): (instant: number) => string {
  const entry = Object.entries(table.zonesByTexts).find(([, ids]) => ids.split(' ').includes(zone.id));
  if (!entry) return () => zone.id;
  const [standard, summer, either] = entry[0].split('|').slice(long ? 3 : 0);
  if (generic) return () => either;
  const isSummer = summerTimeOf(zone.id);
  return (instant) => (isSummer[zone.periodOf(instant)] ? summer : standard);
}
