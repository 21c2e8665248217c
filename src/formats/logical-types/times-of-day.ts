// The encodings of a time of day. SQL sees them as TIME only where a type is marked so: see ../avro/time-type.ts.
import { quote } from '../../base/errors';
import type { Integer } from '../../base/integer';
import type { JsonObject } from '../../base/json';
import { parseTime, timeText } from '../../sql/runtime/datetime-text';
import { isInDay } from '../../sql/runtime/time-of-day';
import { MICROS_PER_SECOND } from '../../sql/runtime/timestamps';
import { TIME, timeType } from '../../sql/types';
import { unreadable, type LogicalType } from './logical-type';

export interface TimeOfDay extends LogicalType {
  readonly decode: (raw: never) => number;
  readonly encode: (time: number) => Integer | string;
  /** Absent for text. */
  readonly unitsPerSecond?: number;
}

function counted(name: string, unitsPerSecond: 1e3 | 1e6 | 1e9): TimeOfDay {
  const isMillis = unitsPerSecond === 1e3;
  const nanosPerUnit = 1e9 / unitsPerSecond;
  return {
    name,
    type: isMillis ? timeType(3) : TIME,
    unitsPerSecond,
    decode(count: Integer): number {
      const time = Math.floor((Number(count) * nanosPerUnit) / 1000);
      return isInDay(time) ? time : unreadable(`${count} in ${name} lies outside the day`);
    },
    encode: (time) => Math.floor((Math.floor(time) * 1000) / nanosPerUnit),
    readingDrops: unitsPerSecond > MICROS_PER_SECOND ? 'nanoseconds' : undefined,
    writingDrops: isMillis ? 'microseconds' : undefined,
  };
}

const ISO_TIME: TimeOfDay = {
  name: 'io.debezium.time.IsoTime',
  type: TIME,
  decode: (text: string) =>
    parseTime(text.replace(/Z$/, '')) ?? unreadable(`${quote(text)} is not ${ISO_TIME.name}`),
  encode: (time) => `${timeText(Math.floor(time))}Z`,
};

/** Keyed by the underlying Avro type. */
const TIMES_OF_DAY: Partial<Record<string, readonly TimeOfDay[]>> = {
  int: ['time-millis', 'org.apache.kafka.connect.data.Time', 'io.debezium.time.Time'].map((name) =>
    counted(name, 1e3),
  ),
  long: [
    counted('time-micros', 1e6),
    counted('io.debezium.time.MicroTime', 1e6),
    counted('io.debezium.time.NanoTime', 1e9),
  ],
  string: [ISO_TIME],
};

/** What the type's annotation says, whether or not SQL sees it as a TIME. */
export function timeOfDayOf({ kind, json }: { kind: string; json: JsonObject }): TimeOfDay | undefined {
  const named = (label: unknown): TimeOfDay | undefined =>
    TIMES_OF_DAY[kind]?.find(({ name }) => name === label);
  return named(json['connect.name']) ?? named(json.logicalType);
}
