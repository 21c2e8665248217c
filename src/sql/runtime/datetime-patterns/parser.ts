// Reads timestamps and times by a pattern, as strictly as Java does.
import { add, type Integer } from '../../../base/integer';
import { digitsEnd, digitsValue, twoDigitsAt } from '../digits';
import { timeFromNanos } from '../time-of-day';
import { checkedTimestamp, microsFrom } from '../timestamps';
import { SECONDS_PER_DAY, type Zone } from '../zone';
import { MAX_OFFSET_SECONDS } from '../zone-names';
import { DatetimeField, type NumberPart, type PatternPart } from './letters';
import { FAILED, hasWordAt, ParsedFields, type PartReader } from './parsed-fields';
import { digitsReserved, readPattern } from './pattern';
import { gmtOffsetReader, offsetReader, zoneReader } from './zone-readers';

/** Null for text that does not fit. */
export type TimestampParser = (text: string) => Integer | null;

/** Without `defaultZone` it reads a TIMESTAMP_NTZ, and a zone in the text is ignored. */
export function compileParser(pattern: string, defaultZone?: Zone): TimestampParser {
  const read = sequenceReader(readPattern(pattern, defaultZone ? 'parse' : 'parse-local'));
  const parsed = new ParsedFields();
  return (text) => {
    parsed.clear();
    if (read(text, 0, parsed) !== text.length) return null;
    const day = parsed.day();
    const second = parsed.secondOfDay();
    if (day === null || second === null) return null;
    const offset = parsed.get(DatetimeField.Offset);
    const byOffset = defaultZone !== undefined && !parsed.zone && parsed.has(DatetimeField.Offset);
    if (Math.abs(offset) > MAX_OFFSET_SECONDS && (byOffset || parsed.isComplete())) return null;
    const local = day * SECONDS_PER_DAY + second;
    const micros = (parsed.get(DatetimeField.Nanosecond) / 1000) | 0;
    if (!defaultZone) return checkedTimestamp(microsFrom(local, micros));
    const instant = byOffset ? local - offset : (parsed.zone ?? defaultZone).instantOf(local);
    // Spark checks the whole seconds first, and so refuses the earliest second of all.
    return checkedTimestamp(add(checkedTimestamp(microsFrom(instant, 0)), micros));
  };
}

/** A zone in the text is ignored. So is a date, although one that is whole must exist. */
export function compileTimeParser(pattern: string): (text: string) => number | null {
  const read = sequenceReader(readPattern(pattern, 'parse-local'));
  const parsed = new ParsedFields();
  return (text) => {
    parsed.clear();
    if (read(text, 0, parsed) !== text.length) return null;
    const second = parsed.secondOfDay();
    if (second === null || (parsed.hasWholeDate() && parsed.day() === null)) return null;
    if (Math.abs(parsed.get(DatetimeField.Offset)) > MAX_OFFSET_SECONDS && parsed.isComplete()) return null;
    return timeFromNanos(second * 1e9 + parsed.get(DatetimeField.Nanosecond));
  };
}

function sequenceReader(parts: readonly PatternPart[]): PartReader {
  const readers = parts.map((part, i) => readerFor(part, digitsReserved(parts, i)));
  return (text, start, parsed) => {
    let at = start;
    for (let i = 0; i < readers.length && at !== FAILED; i++) at = readers[i](text, at, parsed);
    return at;
  };
}

function readerFor(part: PatternPart, reserved: number): PartReader {
  switch (part.kind) {
    case 'literal':
      return literalReader(part.text);
    case 'number':
      return part.maxWidth === 2 ? twoDigitReader(part) : numberReader(part, reserved);
    case 'fraction':
      return fractionReader(part.maxWidth);
    case 'name':
      return nameReader(part.field, part.names, part.first);
    case 'offset':
      return offsetReader(part);
    case 'gmt-offset':
      return gmtOffsetReader(part.long);
    case 'zone-id':
      return zoneReader('ids');
    case 'zone-text':
      return zoneReader(part.long ? 'long' : 'short');
    case 'optional':
      return optionalReader(sequenceReader(part.parts));
  }
}

function literalReader(word: string): PartReader {
  const isOneCaselessCharacter = /^[ -@]$/.test(word);
  if (!isOneCaselessCharacter) return (text, at) => (hasWordAt(text, at, word) ? at + word.length : FAILED);
  const code = word.charCodeAt(0);
  return (text, at) => (at < text.length && text.charCodeAt(at) === code ? at + 1 : FAILED);
}

function twoDigitReader({ field, form }: NumberPart): PartReader {
  const base = form === 'century' ? 2000 : 0;
  return (text, at, parsed) => {
    const value = twoDigitsAt(text, at);
    return value >= 0 && parsed.set(field, base + value) ? at + 2 : FAILED;
  };
}

function numberReader({ field, minWidth, maxWidth, form }: NumberPart, reserved: number): PartReader {
  return (text, at, parsed) => {
    const minus = text[at] === '-' && form !== 'unsigned';
    const plus = text[at] === '+' && form === 'wide';
    const start = minus || plus ? at + 1 : at;
    const available = digitsEnd(text, start, maxWidth + reserved) - start;
    if (available < minWidth) return FAILED;
    const end = start + Math.max(minWidth, available - reserved);
    const value = digitsValue(text, start, end);
    if (minus ? value === 0 : form === 'wide' && plus !== end - start > minWidth) return FAILED;
    return parsed.set(field, minus ? -value : value) ? end : FAILED;
  };
}

const NANOS_BY_DIGITS = Array.from({ length: 10 }, (_, digits) => 10 ** (9 - digits));

function fractionReader(maxWidth: number): PartReader {
  return (text, at, parsed) => {
    const end = digitsEnd(text, at, maxWidth);
    const nanos = digitsValue(text, at, end) * NANOS_BY_DIGITS[end - at];
    return end > at && parsed.set(DatetimeField.Nanosecond, nanos) ? end : FAILED;
  };
}

/** The first match is the only one, since no name of a field is a prefix of another. */
function nameReader(field: DatetimeField, names: readonly string[], first: number): PartReader {
  return (text, at, parsed) => {
    for (let i = 0; i < names.length; i++) {
      if (hasWordAt(text, at, names[i])) return parsed.set(field, first + i) ? at + names[i].length : FAILED;
    }
    return FAILED;
  };
}

function optionalReader(read: PartReader): PartReader {
  return (text, at, parsed) => {
    const { known, zone } = parsed;
    const end = read(text, at, parsed);
    if (end !== FAILED) return end;
    parsed.known = known;
    parsed.zone = zone;
    return at;
  };
}
