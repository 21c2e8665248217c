// The zone names that Spark takes: regions, offsets in Java's forms, and three-letter ids.
import { setBounded } from '../../base/collections';
import { failData, quote } from '../../base/errors';
import { systemVZone } from './system-v-zones';
import { UTC, Zone } from './zone';
import { loadRegion } from './zone-database';

/** The three-letter ids that the Java API documents as ZoneId.SHORT_IDS. */
const SHORT_IDS = new Map(
  Object.entries({
    ACT: 'Australia/Darwin',
    AET: 'Australia/Sydney',
    AGT: 'America/Argentina/Buenos_Aires',
    ART: 'Africa/Cairo',
    AST: 'America/Anchorage',
    BET: 'America/Sao_Paulo',
    BST: 'Asia/Dhaka',
    CAT: 'Africa/Harare',
    CNT: 'America/St_Johns',
    CST: 'America/Chicago',
    CTT: 'Asia/Shanghai',
    EAT: 'Africa/Addis_Ababa',
    ECT: 'Europe/Paris',
    EST: '-05:00',
    HST: '-10:00',
    IET: 'America/Indiana/Indianapolis',
    IST: 'Asia/Kolkata',
    JST: 'Asia/Tokyo',
    MIT: 'Pacific/Apia',
    MST: '-07:00',
    NET: 'Asia/Yerevan',
    NST: 'Pacific/Auckland',
    PLT: 'Asia/Karachi',
    PNT: 'America/Phoenix',
    PRT: 'America/Puerto_Rico',
    PST: 'America/Los_Angeles',
    SST: 'Pacific/Guadalcanal',
    VST: 'Asia/Ho_Chi_Minh',
  }),
);

export const MAX_OFFSET_SECONDS = 18 * 3600;
/** Names can come from records, and an offset has many spellings, so the cache needs a limit. */
const MAX_CACHED = 2000;
const cache = new Map<string, Zone>();

export function findZone(name: string): Zone | undefined {
  const known = cache.get(name);
  if (known) return known;
  const zone = resolve(SHORT_IDS.get(name) ?? name);
  return zone && setBounded(cache, name, zone, MAX_CACHED);
}

export function zoneNamed(name: string): Zone {
  return (
    findZone(name) ??
    failData(
      'INVALID_TIMEZONE',
      `${quote(name)} is not a time zone; use a region such as Europe/Paris, or +01:00`,
    )
  );
}

const OFFSET = /^(UTC|GMT|UT)?([+-])(?:(\d\d?)(?::(\d\d?))?|(\d\d?):(\d\d):(\d\d)|(\d\d)(\d\d)(\d\d)?)$/;

function resolve(name: string): Zone | undefined {
  if (name === 'UTC') return UTC;
  if (name === 'Z' || name === 'GMT' || name === 'UT') return new Zone(name, [0]);
  const match = OFFSET.exec(name);
  if (!match) return loadRegion(name) ?? systemVZone(name);
  const [, prefix = '', sign, ...digits] = match;
  const [hours, minutes = 0, seconds = 0] = digits.filter((part) => part !== undefined).map(Number);
  const magnitude = hours * 3600 + minutes * 60 + seconds;
  if (minutes > 59 || seconds > 59 || magnitude > MAX_OFFSET_SECONDS) return undefined;
  const offset = sign === '-' ? -magnitude : magnitude;
  return new Zone(offset === 0 ? prefix || 'Z' : prefix + offsetText(offset), [offset]);
}

/** `+05:30`, with seconds only where there are any. */
export function offsetText(offset: number): string {
  const magnitude = Math.abs(offset);
  const parts = [Math.floor(magnitude / 3600), Math.floor(magnitude / 60) % 60, magnitude % 60];
  if (parts[2] === 0) parts.pop();
  return (offset < 0 ? '-' : '+') + parts.map((part) => String(part).padStart(2, '0')).join(':');
}
