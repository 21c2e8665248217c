// JSON that keeps every digit, which a long and a decimal need.
import { randomUUID } from 'node:crypto';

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

/** Carries a long number through the native parser as a string. No input can guess it. */
const MARK = randomUUID();
const MAY_HOLD_LONG_NUMBER = /[\d.]{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const MARKED = new RegExp(`"${MARK}([^"]*)"`, 'g');

export function parseJson(text: string): Json {
  const rounded = JSON.parse(text) as Json;
  if (!MAY_HOLD_LONG_NUMBER.test(text)) return rounded;
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    isLongNumber(token) ? `"${MARK}${token}"` : token,
  );
  return JSON.parse(marked, (_, value: unknown) =>
    typeof value === 'string' && value.startsWith(MARK) ? new LongNumber(value.slice(MARK.length)) : value,
  ) as Json;
}

function isLongNumber(token: string): boolean {
  if (token.startsWith('"') || token.length < 16) return false;
  return /^-?\d+$/.test(token) ? !Number.isSafeInteger(Number(token)) : String(Number(token)) !== token;
}

/** Writes a BigInt as a number too. */
export function jsonText(value: unknown, indent?: number): string {
  function mark(this: Record<string, unknown>, key: string, item: unknown): unknown {
    const original = this[key];
    return original instanceof LongNumber || typeof original === 'bigint' ? MARK + String(original) : item;
  }
  return JSON.stringify(value, mark, indent).replace(MARKED, '$1');
}

export function isObject(value: unknown): value is JsonObject {
  return (
    typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof LongNumber)
  );
}

/** Empty where the text is not a JSON object. */
export function objectIn(text: string): JsonObject {
  try {
    const value = parseJson(text);
    return isObject(value) ? value : {};
  } catch {
    return {};
  }
}

export function without(object: JsonObject, ...keys: string[]): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));
}
