// JSON that keeps every digit of a number, as longs and decimals need.
import { parse, stringify, type NumberStringifier } from 'lossless-json';

/** A number with more digits than a double is sure to hold. */
export class LongNumber {
  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }

  toJSON(): number {
    return Number(this.text);
  }
}

export type Json = null | boolean | number | LongNumber | string | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json | undefined };

const MAY_HOLD_LONG_NUMBER = /[\d.]{16}/;

/** Of a key that is given twice, the last value counts, as in `JSON.parse`. */
export function parseJson(text: string): Json {
  // The native parser is several times faster, and is exact for short numbers.
  if (!MAY_HOLD_LONG_NUMBER.test(text)) return JSON.parse(text) as Json;
  return parse(text, null, { parseNumber, onDuplicateKey: ({ newValue }) => newValue }) as Json;
}

function parseNumber(text: string): number | LongNumber {
  const value = Number(text);
  if (text.length < 16) return value;
  const isExact = /^-?\d+$/.test(text) ? Number.isSafeInteger(value) : String(value) === text;
  return isExact ? value : new LongNumber(text);
}

const LONG_NUMBERS: NumberStringifier = {
  test: (value) => value instanceof LongNumber,
  // One that was read from a quoted number may have leading zeros, which JSON forbids.
  stringify: (value) => String(value).replace(/^(-?)0+(?=\d)/, '$1'),
};

/** Like `JSON.stringify`, but writes a `LongNumber` or a BigInt as a number with all its digits. */
export function jsonText(value: unknown, indent?: number): string {
  return stringify(value, undefined, indent, [LONG_NUMBERS])!;
}

export function isObject(value: unknown): value is JsonObject {
  return (
    typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof LongNumber)
  );
}

/** Parses a JSON object. Any other text gives an empty object. */
export function objectIn(text: string): JsonObject {
  try {
    const value = parseJson(text);
    return isObject(value) ? value : {};
  } catch {
    return {};
  }
}

/** Parses a JSON array. Any other text gives undefined. */
export function listIn(text: string): Json[] | undefined {
  try {
    const value = parseJson(text);
    return Array.isArray(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

export function without(object: JsonObject, ...keys: string[]): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));
}
