// Dates and times in JSON and CSV, by the options dateFormat, timestampFormat, timestampNTZFormat, timeFormat and
// timeZone.
import { quote } from '../../../base/errors';
import type { Integer } from '../../../base/integer';
import { SqlError } from '../../errors';
import { compileFormatter, compileTimeFormatter } from '../../runtime/datetime-patterns/formatter';
import { compileParser, compileTimeParser } from '../../runtime/datetime-patterns/parser';
import { readPattern } from '../../runtime/datetime-patterns/pattern';
import * as text from '../../runtime/datetime-text';
import { dateOf, microsFrom } from '../../runtime/timestamps';
import { SECONDS_PER_DAY, UTC, type Zone } from '../../runtime/zone';
import { zoneNamed } from '../../runtime/zone-names';
import type { SqlSettings } from '../../typing/settings';
import type { FormatOptions } from './options';

export type DatetimeKind = 'date' | 'timestamp' | 'timestamp_ntz' | 'time';
/** Null for text that does not fit. `now` gives the date of a timestamp that is written as a time alone. */
export type DatetimeReader = (text: string, now: Integer) => Integer | null;
export type DatetimeWriter = (value: Integer) => string;

const OPTION_NAMES: Record<DatetimeKind, string> = {
  date: 'dateFormat',
  timestamp: 'timestampFormat',
  timestamp_ntz: 'timestampNTZFormat',
  time: 'timeFormat',
};

const ZONE_LETTERS = /^[VzvOXxZ]/;
/** The pattern letters for which a type has no value. */
const MISSING_LETTERS = {
  date: /^[HkKhmsSaVzvOXxZ]/,
  timestamp_ntz: ZONE_LETTERS,
};

export class DatetimeFormats {
  readonly zone: Zone;

  constructor(
    private readonly options: FormatOptions,
    settings: SqlSettings,
  ) {
    options.refuse('locale', 'names and numbers are always those of en-US', /^en(-US)?$/i);
    const zone = options.text('timeZone');
    this.zone = zone === undefined ? settings.zone : zoneNamed(zone);
  }

  pattern(kind: DatetimeKind): string | undefined {
    return this.options.text(OPTION_NAMES[kind]);
  }

  fallsBack(kind: DatetimeKind): boolean {
    return this.options.flag('enableDateTimeParsingFallback', this.pattern(kind) === undefined);
  }

  /** When it writes, Spark refuses a bad pattern even if no value needs it. */
  checkWritable(): void {
    for (const [kind, name] of Object.entries(OPTION_NAMES))
      readPattern(
        this.options.text(name) ?? '',
        kind === 'date' || kind === 'timestamp' ? 'format' : 'format-time',
      );
  }

  /** Reads by the pattern, and then, where Spark does, as its oldest versions did. */
  reader(kind: DatetimeKind): DatetimeReader {
    const read = this.strictReader(kind);
    if (!this.fallsBack(kind) || kind === 'timestamp_ntz' || kind === 'time') return read;
    const readAsCast = this.castReader(kind);
    return (given, now) => read(given, now) ?? readAsCast(given.replace('GMT', ''), now);
  }

  /** Reads by the pattern alone, or as a cast does if there is none. */
  strictReader(kind: DatetimeKind): DatetimeReader {
    const pattern = this.pattern(kind);
    if (pattern === undefined) return this.castReader(kind);
    if (kind === 'timestamp') return compileParser(pattern, this.zone);
    if (kind === 'timestamp_ntz') return zonelessReader(pattern);
    if (kind === 'time') return compileTimeParser(pattern);
    // This refuses a bad pattern with the code that Spark has for dates.
    readPattern(pattern, 'parse');
    const parse = compileParser(pattern);
    return (given) => {
      const local = parse(given);
      return local === null ? null : dateOf(local, UTC);
    };
  }

  writer(kind: DatetimeKind): DatetimeWriter {
    const pattern = this.pattern(kind);
    if (kind === 'timestamp') return compileFormatter(pattern ?? "yyyy-MM-dd'T'HH:mm:ss.SSSXXXXX", this.zone);
    if (pattern === undefined) {
      if (kind === 'timestamp_ntz') return compileFormatter("yyyy-MM-dd'T'HH:mm:ss.SSS", UTC);
      return (kind === 'date' ? text.dateText : text.timeText) as DatetimeWriter;
    }
    if (kind === 'time') return compileTimeFormatter(pattern) as DatetimeWriter;
    const format = compileFormatter(writablePattern(pattern, kind), UTC);
    return kind === 'date' ? (day) => format(microsFrom((day as number) * SECONDS_PER_DAY, 0)) : format;
  }

  private castReader(kind: DatetimeKind): DatetimeReader {
    switch (kind) {
      case 'date':
        return text.parseDate;
      case 'time':
        return text.parseTimeWithNanos;
      case 'timestamp':
        return (given, now) => text.parseTimestamp(given, this.zone, now);
      case 'timestamp_ntz':
        return (given) => (text.parseTimestampParts(given)?.zone ? null : text.parseLocalTimestamp(given));
    }
  }
}

/** Quoted text, and single characters. */
function tokensOf(pattern: string): string[] {
  return pattern.match(/'[^']*'|[^]/g) ?? [];
}

/** Unlike to_timestamp_ntz, this does not read text that has a zone. */
function zonelessReader(pattern: string): DatetimeReader {
  const parse = compileParser(pattern);
  if (!tokensOf(pattern).some((token) => ZONE_LETTERS.test(token))) return parse;
  // Text has a zone of its own exactly if the default zone makes no difference.
  const [inUtc, elsewhere] = [UTC, zoneNamed('+01:00')].map((zone) => compileParser(pattern, zone));
  return (given) => (inUtc(given) === elsewhere(given) ? null : parse(given));
}

/** Leaves out the [optional] sections that need what the type lacks, and refuses such a need elsewhere. */
function writablePattern(pattern: string, kind: keyof typeof MISSING_LETTERS): string {
  readPattern(pattern, 'format');
  const isMissing = (token: string): boolean => MISSING_LETTERS[kind].test(token);
  const sections: string[][] = [[]];
  const close = (): void => {
    const section = sections.pop()!;
    sections[sections.length - 1].push(`[${section.some(isMissing) ? '' : section.join('')}]`);
  };
  for (const token of tokensOf(pattern)) {
    if (token === '[') sections.push([]);
    else if (token === ']') close();
    else sections[sections.length - 1].push(token);
  }
  while (sections.length > 1) close();
  const missing = sections[0].find(isMissing);
  if (missing === undefined) return sections[0].join('');
  const problem = `${OPTION_NAMES[kind]} is ${quote(pattern)}, but a ${kind} has no value for ${missing}`;
  throw new SqlError('INVALID_DATETIME_PATTERN', problem);
}
