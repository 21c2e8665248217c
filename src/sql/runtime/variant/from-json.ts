import { failData, quote } from '../../../base/errors';
import { abs, fitsLong, powerOfTen } from '../../../base/integer';
import { MALFORMED_JSON } from '../../../base/json-scanner/lexer';
import type { JsonScanner } from '../../../base/json-scanner/scanner';
import { JsonToken } from '../../../base/json-scanner/syntax';
import { BIGINT, BOOLEAN, DOUBLE, MAX_PRECISION, STRING } from '../../types';
import { jsonProblem, LONE_SURROGATE, nullIfMalformed, TextScanner } from '../json/text-scanner';
import {
  decimalVariant,
  VARIANT_NULL,
  VariantArray,
  VariantObject,
  VariantScalar,
  type Variant,
} from './variant';

const strictScanner = new TextScanner();

function readText(text: string): Variant {
  strictScanner.open(text);
  return readVariant(strictScanner, strictScanner.readRoot());
}

export const tryParseVariant = nullIfMalformed(readText);

export function parseVariant(text: string): Variant {
  try {
    return readText(text);
  } catch (error) {
    const problem = `${quote(text)} is not valid JSON: ${jsonProblem(error)}`;
    return failData('MALFORMED_RECORD_IN_PARSING', `${problem}; try_parse_json gives null instead`);
  }
}

/** Reads the value that starts with `token`. */
export function readVariant(scanner: JsonScanner, token: JsonToken): Variant {
  switch (token) {
    case JsonToken.Null:
      return VARIANT_NULL;
    case JsonToken.False:
    case JsonToken.True:
      return new VariantScalar(BOOLEAN, token === JsonToken.True);
    case JsonToken.Integer:
    case JsonToken.Decimal:
      return exactNumber(scanner) ?? new VariantScalar(DOUBLE, scanner.double());
    case JsonToken.Scientific:
    case JsonToken.NonFinite:
      return new VariantScalar(DOUBLE, scanner.double());
    case JsonToken.String:
      return new VariantScalar(STRING, wellFormed(scanner.string(), scanner.hasEscapes));
    case JsonToken.Array: {
      const items: Variant[] = [];
      while (scanner.nextElement()) items.push(readVariant(scanner, scanner.readValue()));
      return new VariantArray(items);
    }
    case JsonToken.Object:
      return readObject(scanner);
  }
}

function exactNumber(scanner: JsonScanner): Variant | undefined {
  const unscaled = scanner.unscaled();
  const scale = scanner.scale();
  if (scale === 0 && fitsLong(unscaled)) return new VariantScalar(BIGINT, unscaled);
  const fits =
    scale <= MAX_PRECISION && (typeof unscaled === 'number' || abs(unscaled) < powerOfTen(MAX_PRECISION));
  return fits ? decimalVariant(unscaled, scale) : undefined;
}

function wellFormed(text: string, hasEscapes: boolean): string {
  if (hasEscapes && LONE_SURROGATE.test(text))
    failData(MALFORMED_JSON, 'a string has half of a surrogate pair');
  return text;
}

function readObject(scanner: JsonScanner): Variant {
  const members = new Map<string, Variant>();
  let repeated: string | undefined;
  while (scanner.nextMember()) {
    const name = wellFormed(scanner.name(), scanner.nameHasEscapes);
    if (members.has(name)) repeated ??= name;
    members.set(name, readVariant(scanner, scanner.readValue()));
  }
  // This waits for the end of the object, so that from_json can go on after it.
  if (repeated !== undefined) failData(MALFORMED_JSON, `an object has the name ${quote(repeated)} twice`);
  return new VariantObject(members);
}
