import type { Integer } from '../../../base/integer';
import * as timestamps from '../../runtime/timestamps';
import type { Zone } from '../../runtime/zone';
import { zoneNamed } from '../../runtime/zone-names';
import { callHelper, constant, type Expr, type Helper } from '../../tree';
import { STRING, TIMESTAMP, TIMESTAMP_NTZ } from '../../types';
import { ANY } from '../../typing/parameters';
import type { SqlSettings } from '../../typing/settings';
import { coerceArguments, type FunctionFamily } from '../definition';
import { cachedParserAt } from './arguments';

function inZone(convert: (timestamp: Integer, zone: Zone) => Integer, args: readonly Expr[]): Helper {
  const zoneFor = cachedParserAt(args, 1, zoneNamed);
  return (timestamp: Integer, name: string) => convert(timestamp, zoneFor(name));
}

/** The optional argument comes first, which `takes` cannot express, so the arguments are cast here. */
function convertTimezone(given: readonly Expr[], settings: SqlSettings): Expr {
  const all = given.length === 3 ? given : [constant(STRING, settings.zone.id), ...given];
  const args = coerceArguments(
    'convert_timezone',
    all,
    { from: STRING, to: STRING, timestamp: TIMESTAMP_NTZ },
    settings,
  );
  const sourceFor = cachedParserAt(args, 0, zoneNamed);
  const targetFor = cachedParserAt(args, 1, zoneNamed);
  const convert = (source: string, target: string, local: Integer): Integer => {
    const instant = sourceFor(source).instantOf(timestamps.secondsOf(local));
    const moved = instant + targetFor(target).offsetAt(instant);
    return timestamps.checkedTimestamp(timestamps.microsFrom(moved, timestamps.fractionOf(local)));
  };
  return callHelper(TIMESTAMP_NTZ, convert, args);
}

export const family: FunctionFamily = {
  title: 'Time zones',
  functions: [
    {
      name: 'from_utc_timestamp',
      takes: { timestamp: TIMESTAMP, zone: STRING },
      returns: TIMESTAMP,
      doc: "Moves `timestamp` by the zone's offset, so that in UTC it shows what the clocks of `zone` showed.",
      examples: { "from_utc_timestamp('2024-07-01 12:00', 'Europe/Paris')": '2024-07-01 14:00:00' },
      prepare: (_, args) => inZone(timestamps.toLocal, args),
    },
    {
      name: 'to_utc_timestamp',
      takes: { timestamp: TIMESTAMP, zone: STRING },
      returns: TIMESTAMP,
      doc: 'The reverse of `from_utc_timestamp`. A repeated time takes its earlier instant.',
      examples: { "to_utc_timestamp('2024-07-01 14:00', 'Europe/Paris')": '2024-07-01 12:00:00' },
      prepare: (_, args) => inZone(timestamps.fromLocal, args),
    },
    {
      name: 'convert_timezone',
      syntax: 'convert_timezone(from?, to, timestamp)',
      takes: { from: ANY, to: ANY, 'timestamp?': ANY },
      returns: 'timestamp_ntz',
      doc: "What the clocks of `to` show when those of `from`, or of the pipeline's zone, show `timestamp`.",
      examples: {
        "convert_timezone('Europe/Paris', 'Asia/Tokyo', TIMESTAMP_NTZ '2024-07-01 14:00')":
          '2024-07-01 21:00:00',
      },
      build: convertTimezone,
    },
  ],
};
