// What Java calls zones in English, such as PDT and Pacific Daylight Time. ZoneTexts.java writes the table.
import { Zone } from '../zone';
import table from './zone-texts.json';

/** Each zone name that can be parsed, with the id of the zone that it stands for. */
export function zonesByText(style: 'short' | 'long'): [string, string][] {
  return Object.entries(table[style]);
}

function entryFor({ id }: Zone, zonesByEntry: Record<string, string>): string | undefined {
  return Object.keys(zonesByEntry).find((entry) => zonesByEntry[entry].split(' ').includes(id));
}

/** The zone without daylight saving time. The packed tz database lacks this, so it comes from the table. */
function standardTimeOf(zone: Zone): Zone {
  const history = entryFor(zone, table.zonesByStandardTime)!.split(' ').map(Number);
  const everyOther = (first: number): number[] => history.filter((_, i) => i % 2 === first);
  return new Zone(zone.id, everyOther(0), everyOther(1));
}

/** A zone that has no text, such as an offset, is written as its id. */
export function zoneTextWriter(zone: Zone, long: boolean, generic: boolean): (instant: number) => string {
  const texts = entryFor(zone, table.zonesByTexts);
  if (texts === undefined) return () => zone.id;
  const [standard, summer, either] = texts.split('|').slice(long ? 3 : 0);
  if (generic) return () => either;
  const standardTime = standardTimeOf(zone);
  return (instant) => (zone.offsetAt(instant) === standardTime.offsetAt(instant) ? standard : summer);
}
