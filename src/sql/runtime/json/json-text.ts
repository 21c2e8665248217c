// Strings and numbers as Spark writes them in JSON.
import { JsonToken } from '../../../base/json-scanner/syntax';
import { doubleText } from '../number-text';
import type { TextScanner } from './text-scanner';

const SHORT_ESCAPES: Readonly<Record<string, string>> = {
  '"': '\\"',
  '\\': '\\\\',
  '\b': '\\b',
  '\f': '\\f',
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
};

function escape(unit: string): string {
  return SHORT_ESCAPES[unit] ?? `\\u${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;
}

function quoter(escaped: RegExp): (text: string) => string {
  const all = new RegExp(escaped, 'g');
  return (text) => `"${escaped.test(text) ? text.replace(all, escape) : text}"`;
}

export const quoted = quoter(/["\\]|[^ -\uffff]/);
export const quotedInAscii = quoter(/["\\]|[^ -\x7f]/);
/** Where Spark copies JSON, it also escapes the characters beyond U+FFFF. */
export const quotedCopy = quoter(/["\\\ud800-\udfff]|[^ -\uffff]/);

/** JSON has no NaN or infinities, so they become strings. */
export function floatingJson(value: number, textOf: (value: number) => string): string {
  return Number.isFinite(value) ? textOf(value) : `"${value}"`;
}

/**
 * Reads the value that starts with `token`, and writes it again without whitespace. As in Spark, integers stay exact,
 * and other numbers pass through a double.
 */
export function copyJson(scanner: TextScanner, token: JsonToken, quote = quotedCopy): string {
  switch (token) {
    case JsonToken.Null:
    case JsonToken.False:
    case JsonToken.True:
      return scanner.source();
    case JsonToken.Integer:
      return String(scanner.unscaled());
    case JsonToken.Decimal:
    case JsonToken.Scientific:
    case JsonToken.NonFinite:
      return floatingJson(scanner.double(), doubleText);
    case JsonToken.String:
      return quote(scanner.string());
    case JsonToken.Array:
    case JsonToken.Object: {
      let items = '';
      for (let comma = ''; scanner.nextItem(); comma = ',') {
        items += token === JsonToken.Object ? `${comma}${quote(scanner.name())}:` : comma;
        items += copyJson(scanner, scanner.readValue(), quote);
      }
      return token === JsonToken.Object ? `{${items}}` : `[${items}]`;
    }
  }
}
