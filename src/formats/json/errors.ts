// The errors of values that are JSON, but are not what their description says.
import { DataError, failData, quote } from '../../base/errors';
import type { JsonScanner } from '../../base/json-scanner/scanner';
import { JsonToken } from '../../base/json-scanner/syntax';

export const WRONG_JSON_TYPE = 'WRONG_JSON_TYPE';

/** Stands for a token where an object lacks the member. Only the tokens above `JsonToken.Null` have a value. */
export const MISSING = -1;

/** The scanner has just given `token`. */
export function failWrongType(scanner: JsonScanner, token: JsonToken, wanted: string, advice = ''): never {
  return failData(WRONG_JSON_TYPE, `expected ${wanted}, but found ${describe(scanner, token)}${advice}`);
}

function describe(scanner: JsonScanner, token: JsonToken): string {
  if (token >= JsonToken.Array) return token === JsonToken.Array ? 'an array' : 'an object';
  if (token === JsonToken.String) return `the string ${quote(scanner.string())}`;
  return token <= JsonToken.True ? scanner.source() : `the number ${quote(scanner.source())}`;
}

export function failAbsent(token: number): never {
  return failData(WRONG_JSON_TYPE, `it must have a value, but is ${token === MISSING ? 'missing' : 'null'}`);
}

export function failNullOutput(): never {
  return failData('VALUE_DOES_NOT_FIT', "it is null, which the output's schema does not allow");
}

export function memberSite(name: string): string {
  return `member ${quote(name)}`;
}

/** A recursive value could otherwise make a message of any length. */
const MAX_MESSAGE_LENGTH = 500;

/** Throws the error again, with the place inside a value that it is from. */
export function failWithin(site: string, error: unknown): never {
  if (!(error instanceof DataError) || error.message.length > MAX_MESSAGE_LENGTH) throw error;
  return failData(error.code, `${site}: ${error.message}`);
}
