// Reads the offsets and zones of a pattern.
import { digitsEnd, digitsValue, twoDigitsAt } from '../digits';
import { SYSTEM_V_NAMES } from '../system-v-zones';
import { regionNames } from '../zone-database';
import { findZone, MAX_OFFSET_SECONDS, offsetText } from '../zone-names';
import { DatetimeField, offsetPart, type OffsetPart } from './letters';
import { FAILED, hasWordAt, ParsedFields, type PartReader } from './parsed-fields';
import { zonesByText } from './zone-texts';

function signAt(text: string, at: number): number {
  return text[at] === '+' ? 1 : text[at] === '-' ? -1 : 0;
}

/** The two digits that follow `separator`. */
function pairAt(text: string, at: number, separator: string): number {
  return hasWordAt(text, at, separator) ? twoDigitsAt(text, at + separator.length) : FAILED;
}

function belowSixty(value: number): number {
  return value < 60 ? value : FAILED;
}

export function offsetReader({ separator, optionalMinutes, seconds, zero }: OffsetPart): PartReader {
  const step = separator.length + 2;
  return (text, at, parsed) => {
    if (hasWordAt(text, at, zero)) return parsed.set(DatetimeField.Offset, 0) ? at + zero.length : FAILED;
    const sign = signAt(text, at);
    const hour = pairAt(text, at + 1, '');
    const minute = belowSixty(pairAt(text, at + 3, separator));
    if (sign === 0 || hour === FAILED || (minute === FAILED && !optionalMinutes)) return FAILED;
    const second = seconds ? belowSixty(pairAt(text, at + 3 + step, separator)) : FAILED;
    if (hour > 23) return FAILED;
    const offset = sign * (hour * 3600 + Math.max(minute, 0) * 60 + Math.max(second, 0));
    const end = at + 3 + (minute === FAILED ? 0 : step) + (second === FAILED ? 0 : step);
    return parsed.set(DatetimeField.Offset, offset) ? end : FAILED;
  };
}

/** `GMT`, `GMT+08:00`, or `GMT+8` for short. */
export function gmtOffsetReader(long: boolean): PartReader {
  return (text, at, parsed) => {
    if (!hasWordAt(text, at, 'GMT')) return FAILED;
    const sign = signAt(text, at + 3);
    if (sign === 0) return parsed.set(DatetimeField.Offset, 0) ? at + 3 : FAILED;
    const hourEnd = digitsEnd(text, at + 4, 2);
    const minute = pairAt(text, hourEnd, ':');
    if (long ? hourEnd < at + 6 || minute === FAILED : hourEnd === at + 4) return FAILED;
    const second = minute === FAILED ? FAILED : pairAt(text, hourEnd + 3, ':');
    const size = digitsValue(text, at + 4, hourEnd) * 3600 + Math.max(minute, 0) * 60 + Math.max(second, 0);
    const end = hourEnd + (minute === FAILED ? 0 : 3) + (second === FAILED ? 0 : 3);
    return parsed.set(DatetimeField.Offset, sign * size) ? end : FAILED;
  };
}

/** A trie of zone names in lower case. */
interface NameTrie {
  id?: string;
  readonly next: Map<string, NameTrie>;
}

type Names = 'ids' | 'short' | 'long';
const tries = new Map<Names, NameTrie>();

function trieOf(names: Names): NameTrie {
  let root = tries.get(names);
  if (root) return root;
  tries.set(names, (root = { next: new Map() }));
  // Ids such as Etc/GMT+1 are accepted by the letters VV, but not by z or v.
  const ids = [...regionNames(), ...SYSTEM_V_NAMES]
    .filter((id) => names === 'ids' || !/^Etc\/GMT[-+0]/.test(id))
    .map((id) => [id, id]);
  for (const [name, id] of [...ids, ...(names === 'ids' ? [] : zonesByText(names))]) {
    let node = root;
    for (const letter of name.toLowerCase()) {
      if (!node.next.has(letter)) node.next.set(letter, { next: new Map() });
      node = node.next.get(letter)!;
    }
    node.id = id;
  }
  return root;
}

const OFFSET_PREFIXES = ['UTC', 'UT', 'GMT'];

/** Takes an offset, an id such as `Europe/Paris`, and with `short` or `long` a text such as `PST`. */
export function zoneReader(names: Names): PartReader {
  const trie = trieOf(names);
  const readOffset = offsetReader(offsetPart(5, 'Z'));
  const scratch = new ParsedFields();

  const readFixedZone: PartReader = (text, at, parsed) => {
    scratch.clear();
    const end = signAt(text, at) === 0 ? FAILED : readOffset(text, at, scratch);
    const offset = scratch.get(DatetimeField.Offset);
    if (end === FAILED || Math.abs(offset) > MAX_OFFSET_SECONDS) return FAILED;
    parsed.zone = findZone(offsetText(offset));
    return end;
  };

  return (text, at, parsed) => {
    if (signAt(text, at) !== 0) return readFixedZone(text, at, parsed);
    const prefix = OFFSET_PREFIXES.find((word) => hasWordAt(text, at, word));
    if (prefix) {
      const end = at + prefix.length;
      parsed.zone = findZone('UTC');
      return prefix === 'GMT' && text[end] === '0'
        ? end + 1
        : Math.max(end, readFixedZone(text, end, parsed));
    }
    let id = 'Z';
    let end = hasWordAt(text, at, id) ? at + 1 : FAILED;
    let node: NameTrie | undefined = trie;
    for (let i = at; node && i < text.length; i++) {
      node = node.next.get(text[i].toLowerCase());
      if (!node?.id) continue;
      id = node.id;
      end = i + 1;
    }
    parsed.zone = findZone(id);
    return parsed.zone ? end : FAILED;
  };
}
