// get_json_object, json_array_length and json_object_keys.
import { JsonToken, STRICT_JSON } from '../../../base/json-scanner/syntax';
import { copyJson, quoted, quotedCopy } from './json-text';
import { LONE_SURROGATE, nullIfMalformed, TextScanner } from './text-scanner';

const scanner = new TextScanner({ ...STRICT_JSON, singleQuotes: true, controlCharacters: true });

export const arrayLength = nullIfMalformed((text: string) => {
  scanner.open(text);
  if (scanner.readValue() !== JsonToken.Array) return null;
  let length = 0;
  for (; scanner.nextElement(); length++) scanner.skipValue();
  return length;
});

export const objectKeys = nullIfMalformed((text: string) => {
  scanner.open(text);
  if (scanner.readValue() !== JsonToken.Object) return null;
  const names: string[] = [];
  while (scanner.nextMember()) {
    names.push(scanner.sqlName());
    scanner.skipValue();
  }
  return names;
});

/** A member's name in UTF-8, an index, or `[*]`. */
type Step = Buffer | number | '*';
export type JsonPath = readonly Step[];

const STEP = /\[\*\]|\[\s*(\d+)\]|\.\s*(?!\s)([^.[]+)|\s*\['\s*(?!\s)([^'?]+)'\]/y;

/** Null for a path that finds nothing in any text: one that is not valid, or has a wildcard for a name. */
export function parseJsonPath(path: string): JsonPath | null {
  if (path[0] !== '$') return null;
  const steps: Step[] = [];
  const end = path.trimEnd().length;
  for (let at = 1; at < end; at = STEP.lastIndex) {
    STEP.lastIndex = at;
    const match = STEP.exec(path);
    if (!match || steps.length > 2 * STRICT_JSON.maxDepth) return null;
    const [, index, dotted, name = dotted] = match;
    if (name === '*' || dotted?.startsWith('*')) return null;
    steps.push(index !== undefined ? Number(index) : name === undefined ? '*' : Buffer.from(name));
  }
  return steps;
}

/** Where a value that is found ends up. */
enum Place {
  /** It is the whole result, so a string has no quotes. */
  Alone,
  /** In a list. */
  Listed,
  /** After `[*][*]`, in a list into which arrays are spread. */
  Flattened,
}

/** Spark escapes fewer characters within a list that may lose its brackets. */
let quote = quotedCopy;

export const extract = nullIfMalformed((text: string, path: JsonPath) => {
  scanner.open(text);
  quote = quotedCopy;
  const found: string[] = [];
  if (!follow(scanner.readRoot(), path, 0, Place.Alone, found)) return null;
  const result = found.join(' ');
  return LONE_SURROGATE.test(result) ? null : result;
});

/**
 * Reads the value that starts with `token`, and adds to `found` what the path leads to from step `at`. It can add
 * empty lists and yet give false, which means that no value was found.
 */
function follow(token: JsonToken, path: JsonPath, at: number, place: Place, found: string[]): boolean {
  const step = path[at] as Step | undefined;
  if (token === JsonToken.Array && step === undefined && place === Place.Flattened)
    return followElements(path, at, place, found) > 0;
  if (step === undefined) return addValue(token, place, found);
  if (token === JsonToken.Object && typeof step === 'object') return followMember(path, at, place, found);
  if (token === JsonToken.Array && typeof step === 'number') return followIndex(path, at, place, found);
  if (token === JsonToken.Array && step === '*') return followWildcard(path, at, place, found);
  scanner.finishValue(token);
  return false;
}

function addValue(token: JsonToken, place: Place, found: string[]): boolean {
  const isBare = token === JsonToken.String && place === Place.Alone;
  found.push(isBare ? scanner.string() : copyJson(scanner, token, quote));
  return true;
}

/** Of members with one name, the first that leads to a value counts. A null member is as good as missing. */
function followMember(path: JsonPath, at: number, place: Place, found: string[]): boolean {
  let isFound = false;
  while (scanner.nextMember()) {
    const token = scanner.readValue();
    if (isFound || token === JsonToken.Null || !scanner.nameIs(path[at] as Buffer))
      scanner.finishValue(token);
    else isFound = follow(token, path, at + 1, place, found);
  }
  return isFound;
}

function followIndex(path: JsonPath, at: number, place: Place, found: string[]): boolean {
  const inner = path[at + 1] === '*' ? Place.Listed : place;
  let isFound = false;
  for (let index = 0; scanner.nextElement(); index++) {
    if (index === path[at]) isFound = follow(scanner.readValue(), path, at + 1, inner, found);
    else scanner.skipValue();
  }
  return isFound;
}

function followWildcard(path: JsonPath, at: number, place: Place, found: string[]): boolean {
  const isDouble = path[at + 1] === '*';
  const inner = isDouble || place === Place.Flattened ? Place.Flattened : Place.Listed;
  const keepsBrackets = isDouble || place === Place.Listed;
  if (!keepsBrackets) quote = quoted;
  const items: string[] = [];
  const count = followElements(path, at + (isDouble ? 2 : 1), inner, items);
  // An outermost list has brackets only if several elements led to a value.
  if (keepsBrackets || count > 1) found.push(`[${items.join()}]`);
  else if (count === 1) found.push(items.join());
  return count > 0;
}

/** Gives the number of elements that led to a value. */
function followElements(path: JsonPath, at: number, place: Place, found: string[]): number {
  let count = 0;
  while (scanner.nextElement()) if (follow(scanner.readValue(), path, at, place, found)) count++;
  return count;
}
