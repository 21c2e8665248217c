// Parses whatever matches one character: a literal, an escape, a named set or a class in brackets.
import { quote } from '../../../base/errors';
import { lazily } from '../../../base/lazily';
import * as sets from './char-sets';
import type { CharSet } from './char-sets';
import { shorthandSet } from './named-sets';
import type { PatternReader } from './pattern-reader';
import type * as Names from './unicode/names';
import type * as Properties from './unicode/properties';

/* eslint-disable @typescript-eslint/no-require-imports */
const properties = lazily(() => require('./unicode/properties') as typeof Properties);
const names = lazily(() => require('./unicode/names') as typeof Names);
/* eslint-enable @typescript-eslint/no-require-imports */

const CONTROLS = new Map(Object.entries({ t: 9, n: 10, v: 11, f: 12, r: 13, a: 7, e: 27 }));
const HEX_DIGIT = /[\da-fA-F]/y;
export const SHARP_S = 0xdf;

/** A class in brackets, if one comes next. */
export function readClass(reader: PatternReader): CharSet | undefined {
  return reader.accept('[') ? reader.nested(() => readMembers(reader)) : undefined;
}

function readMembers(reader: PatternReader): CharSet {
  const negated = reader.takeAdjacent(/\^/y);
  const operands: CharSet[][] = [[]];
  // A ] that comes first is a member.
  do {
    if (acceptIntersection(reader)) {
      const isRightEmpty = /[&\]]/.test(reader.peek());
      if (operands[0].length === 0 && isRightEmpty) reader.invalid('&& has nothing on either side');
      // Java gives these no steady meaning: the result depends on how the other members are written.
      if (isRightEmpty) reader.unsupported('&& with nothing after it');
      if (operands[0].length > 0) operands.push([]);
    }
    if (reader.peek() === '') reader.invalid('a [ is never closed');
    if (operands.length > 1 && reader.peek() === '&') reader.unsupported('an unescaped & after &&');
    operands[operands.length - 1].push(readMember(reader));
  } while (!reader.accept(']'));
  const members = sets.intersection(operands.map(sets.union));
  return negated ? sets.complement(members) : members;
}

function acceptIntersection(reader: PatternReader): boolean {
  const start = reader.position;
  if (reader.accept('&') && reader.accept('&')) return true;
  reader.position = start;
  return false;
}

function readMember(reader: PatternReader): CharSet {
  // At either end of a range, \v is the vertical tab alone.
  const startsWithTab = reader.take(/(?=\\v-)/y);
  const set = startsWithTab
    ? undefined
    : (readClass(reader) ?? readShorthand(reader) ?? readProperty(reader));
  if (set) return set;
  const first = readCharacter(reader);
  if (!reader.take(/-(?![[\]])/y)) return casedSet(reader, first);
  const last = readCharacter(reader);
  return last < first ? reader.invalid('a range runs backwards') : casedSet(reader, first, last);
}

/** `\d` or one of its kin, if one comes next. */
export function readShorthand(reader: PatternReader): CharSet | undefined {
  const letter = reader.take(/\\([dswhvDSWHV])/y)?.[1];
  if (!letter) return undefined;
  const lower = letter.toLowerCase();
  const members = (reader.has('U') && properties().unicodeShorthandSet(lower)) || shorthandSet(lower);
  return letter === lower ? members : sets.complement(members);
}

/** `\p{...}` or `\P{...}`, if one comes next. */
export function readProperty(reader: PatternReader): CharSet | undefined {
  const letter = reader.take(/\\([pP])/y)?.[1];
  if (!letter) return undefined;
  const name = reader.peek() === '{' ? readBraced(reader) : reader.takeRun(/./suy, 1);
  const members =
    properties().propertySet(name, reader.has('i'), reader.has('U')) ??
    reader.invalid(`no property is named ${quote(name)}`);
  return letter === 'P' ? sets.complement(members) : members;
}

function readBraced(reader: PatternReader): string {
  const braced = reader.accept('{') && reader.take(/([^}]*)\}/y);
  return braced ? braced[1] : reader.invalid('a name must stand between { and }');
}

export function readCharacter(reader: PatternReader): number {
  const escaped = reader.accept('\\');
  const [character] = reader.takeAdjacent(/./suy) ?? reader.invalid('it ends too early');
  if (!escaped || !/[a-zA-Z\d]/.test(character)) return character.codePointAt(0)!;
  return (
    CONTROLS.get(character) ??
    readEscape(reader, character) ??
    reader.invalid(`\\${character} has no meaning here`)
  );
}

function readEscape(reader: PatternReader, letter: string): number | undefined {
  switch (letter) {
    case '0': {
      const digits = reader.takeRun(/[0-7]/y, reader.peek() < '4' ? 3 : 2);
      return digits ? parseInt(digits, 8) : undefined;
    }
    case 'c': {
      const control = reader.take(/./suy);
      return control ? control[0].codePointAt(0)! ^ 0x40 : undefined;
    }
    case 'x':
      return reader.accept('{') ? readCodePoint(reader) : readHex(reader, 2);
    case 'u':
      return readUtf16(reader);
    case 'N': {
      const name = readBraced(reader);
      return names().codePointNamed(name) ?? reader.invalid(`no character is named ${quote(name)}`);
    }
    default:
      return undefined;
  }
}

function readHex(reader: PatternReader, length: number): number | undefined {
  const digits = reader.takeRun(HEX_DIGIT, length);
  return digits.length === length ? parseInt(digits, 16) : undefined;
}

function readCodePoint(reader: PatternReader): number | undefined {
  const digits = reader.takeRun(HEX_DIGIT);
  if (!digits || !reader.accept('}')) return undefined;
  const code = parseInt(digits, 16);
  return code <= sets.LAST_CODE_POINT ? code : reader.invalid('a code point is too large');
}

/** Two escapes that make a surrogate pair are one character. */
function readUtf16(reader: PatternReader): number | undefined {
  const unit = readHex(reader, 4);
  if (unit === undefined) return undefined;
  const end = reader.position;
  const following = reader.accept('\\u') ? readHex(reader, 4) : undefined;
  const code = String.fromCharCode(unit, following ?? 0).codePointAt(0);
  if (code === unit) reader.position = end;
  return code;
}

/** What a character or a range matches under the flags in force. */
export function casedSet(reader: PatternReader, first: number, last?: number): CharSet {
  const exact: CharSet = [[first, last ?? first]];
  const rule = reader.caseRule();
  if (rule === 'ascii') return sets.inEitherAsciiCase(exact);
  return rule === 'exact' || (first === SHARP_S && last === undefined) ? exact : sets.inAnyCase(first, last);
}
