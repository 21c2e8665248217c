// Cutting and building strings. Spark counts code points, where JavaScript counts UTF-16 units.
import { checkLength } from './limits';

const SURROGATE = /[\ud800-\udbff]/;

export function hasSurrogates(text: string): boolean {
  return SURROGATE.test(text);
}

/** How many UTF-16 units the character at `offset` takes. */
export function widthAt(text: string, offset: number): number {
  return (text.charCodeAt(offset) & 0xfc00) === 0xd800 ? 2 : 1;
}

/** How many code points lie before the UTF-16 offset `end`. */
export function countBefore(text: string, end: number): number {
  if (!hasSurrogates(text)) return end;
  let count = 0;
  for (let at = 0; at < end; at += widthAt(text, at)) count++;
  return count;
}

export function characterCount(text: string): number {
  return countBefore(text, text.length);
}

/** The UTF-16 offset after `count` code points, or the end. */
export function offsetAfter(text: string, count: number): number {
  if (!hasSurrogates(text)) return Math.min(count, text.length);
  let at = 0;
  for (let left = count; left > 0 && at < text.length; left--) at += widthAt(text, at);
  return at;
}

const TO_THE_END = 2 ** 31 - 1;

/** Positions count from 1, or from the end when negative. */
export function substring(text: string, position: number, length = TO_THE_END): string {
  const start = position > 0 ? position - 1 : position < 0 ? characterCount(text) + position : 0;
  return text.slice(offsetAfter(text, Math.max(start, 0)), offsetAfter(text, Math.max(start + length, 0)));
}

export function overlay(text: string, patch: string, position: number, length = -1): string {
  const covered = length >= 0 ? length : characterCount(patch);
  return substring(text, 1, position - 1) + patch + substring(text, (position + covered) | 0);
}

export function repeat(text: string, times: number): string {
  checkLength(text.length * times);
  return text.repeat(Math.max(times, 0));
}

export function pad(text: string, length: number, filler: string, atStart: boolean): string {
  const missing = length - characterCount(text);
  if (missing <= 0 || filler === '') return substring(text, 1, length);
  checkLength(length);
  const width = characterCount(filler);
  const padding = filler.repeat(Math.floor(missing / width)) + substring(filler, 1, missing % width);
  return atStart ? padding + text : text + padding;
}

export function concatenate(left: string, right: string): string {
  checkLength(left.length + right.length);
  return left + right;
}

export function joinStrings(parts: readonly string[], separator: string): string {
  let length = separator.length * (parts.length - 1);
  for (const part of parts) length += part.length;
  checkLength(length);
  return parts.join(separator);
}

export function replace(text: string, search: string, replacement = ''): string {
  return search === '' || !text.includes(search) ? text : joinStrings(text.split(search), replacement);
}

/** Whether a character is one of `characters`. A long list is hashed, so that trimming stays linear. */
function isAmong(characters: string): (character: string) => boolean {
  if (characters.length <= 32) return (character) => characters.includes(character);
  const members = new Set(characters);
  return (character) => members.has(character);
}

export function trimStart(text: string, characters = ' '): string {
  let start = 0;
  if (characters === ' ') {
    while (text.charCodeAt(start) === 0x20) start++;
    return text.slice(start);
  }
  const isTrimmed = isAmong(characters);
  for (const character of text) {
    if (!isTrimmed(character)) break;
    start += character.length;
  }
  return text.slice(start);
}

export function trimEnd(text: string, characters = ' '): string {
  let end = text.length;
  if (characters === ' ') {
    while (end > 0 && text.charCodeAt(end - 1) === 0x20) end--;
    return text.slice(0, end);
  }
  const isTrimmed = isAmong(characters);
  while (end > 0) {
    const start = end - widthAt(text, end - 2);
    if (!isTrimmed(text.slice(start, end))) break;
    end = start;
  }
  return text.slice(0, end);
}

export function trim(text: string, characters = ' '): string {
  return trimEnd(trimStart(text, characters), characters);
}

/** The table for translate. If `from` repeats a character, the first one counts. A NUL in `to` deletes. */
export function translation(from: string, to: string): Map<string, string> {
  const replacements = [...to].map((character) => (character === '\0' ? '' : character));
  return new Map([...from].map((character, i) => [character, replacements[i] ?? ''] as const).reverse());
}

export function translate(text: string, table: ReadonlyMap<string, string>): string {
  let result = '';
  for (const character of text) result += table.get(character) ?? character;
  return result;
}
