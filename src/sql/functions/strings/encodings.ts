import { isUtf8 } from 'node:buffer';
import { failData, quote } from '../../../base/errors';
import { remainder, type Integer } from '../../../base/integer';
import { SqlError } from '../../errors';
import * as codes from '../../runtime/encodings';
import { unsignedText } from '../../runtime/numbers';
import { callHelper, constant, tryOrNull, type Expr } from '../../tree';
import { BIGINT, BINARY, BOOLEAN, INT, STRING, typeName, type Value } from '../../types';
import { ANY, implicitCast, oneOf } from '../../typing/parameters';
import type { SqlSettings } from '../../typing/settings';
import { constantValue, type FunctionDefinition, type FunctionFamily } from '../definition';
import { nullSafeEqual } from '../logic/comparisons';
import { caseWhen } from '../logic/conditionals';

const BINARY_FORMATS = new Map<string, (text: string) => Buffer | null>([
  ['hex', codes.fromHex],
  ['base64', codes.fromBase64],
  ['utf-8', (text) => Buffer.from(text)],
  ['utf8', (text) => Buffer.from(text)],
]);

function toBinary([text, format = constant(STRING, 'hex')]: readonly Expr[], nullOnError: boolean): Expr {
  const name = (constantValue(format, 'the format') as string | null)?.toLowerCase();
  const read = BINARY_FORMATS.get(name ?? '');
  if (!read && (name === undefined || nullOnError)) return constant(BINARY, null);
  if (!read)
    throw new SqlError('DATATYPE_MISMATCH', `the format must be hex, base64 or utf-8, not ${quote(name!)}`);
  const convert = (value: string): Buffer =>
    read(value) ??
    failData('CONVERSION_INVALID_INPUT', `${quote(value)} is not ${name}; try_to_binary gives null instead`);
  const converted = callHelper(BINARY, convert, [text]);
  return nullOnError ? tryOrNull([], converted) : converted;
}

function malformed(charset: string): never {
  return failData('MALFORMED_CHARACTER_CODING', `the value is not valid in ${quote(charset)}`);
}

function decode([value, ...rest]: readonly Expr[], settings: SqlSettings): Expr {
  if (rest.length > 1) {
    const isSearch = (i: number): boolean => i % 2 === 0 && i < rest.length - 1;
    const choices = rest.map((arg, i) => (isSearch(i) ? nullSafeEqual([value, arg], settings) : arg));
    return caseWhen(rest.length % 2 === 0 ? [...choices, constant(STRING, null)] : choices, settings);
  }
  const bytes = implicitCast(value, BINARY, settings);
  const charset = implicitCast(rest[0], STRING, settings);
  if (!bytes || !charset) {
    throw new SqlError(
      'DATATYPE_MISMATCH',
      `decode takes binary and a string, not ${typeName(value.type)} and ${typeName(rest[0].type)}`,
    );
  }
  return callHelper(
    STRING,
    (given: Buffer, name: string) => codes.charsetNamed(name).decode(given) ?? malformed(name),
    [bytes, charset],
  );
}

/**
 * These functions need a binary value: in a string field, invalid bytes have already been replaced by U+FFFD.
 */
function utf8Check(
  name: string,
  doc: string,
  check: (bytes: Buffer) => Value,
  result: string | null,
): FunctionDefinition {
  const isTest = name.startsWith('is_');
  return {
    name,
    takes: { bytes: oneOf(BINARY, STRING) },
    returns: isTest ? BOOLEAN : STRING,
    nullWhen: result === null ? 'the bytes are not valid' : undefined,
    doc: `${doc} It takes binary values, and of strings only literals.`,
    examples: { [`${name}(X'${name === 'validate_utf8' ? 'C3A9' : 'C3'}')`]: result },
    prepare(_, [value]) {
      if (value.type.kind === 'binary') return check;
      if (value.kind === 'constant' && value.literal) return (text: string) => check(Buffer.from(text));
      throw new SqlError(
        'UNSUPPORTED_FEATURE',
        `${name} needs a binary value: in a string, bad bytes have already become U+FFFD`,
      );
    },
  };
}

const validText = (bytes: Buffer): string | null => (isUtf8(bytes) ? bytes.toString() : null);

export const family: FunctionFamily = {
  title: 'Encodings',
  functions: [
    {
      name: 'ascii',
      takes: { text: STRING },
      returns: INT,
      doc: 'The code point of the first character, or 0.',
      examples: { "ascii('A')": '65' },
      run: (text: string) => text.codePointAt(0) ?? 0,
    },
    {
      name: 'char',
      aliases: ['chr'],
      takes: { code: BIGINT },
      returns: STRING,
      doc: 'The character whose code is `code % 256`. It is empty for a negative code.',
      examples: { 'char(65)': 'A' },
      run: (code: Integer) => (code < 0 ? '' : String.fromCharCode(remainder(code, 256) as number)),
    },
    {
      name: 'hex',
      takes: { value: oneOf(BIGINT, BINARY, STRING) },
      returns: STRING,
      doc: 'A number or bytes in hexadecimal digits.',
      examples: { 'hex(255)': 'FF', "hex('é')": 'C3A9' },
      run: (value: Integer | Buffer | string) =>
        typeof value === 'number' || typeof value === 'bigint'
          ? unsignedText(value, 16)
          : Buffer.from(value).toString('hex').toUpperCase(),
    },
    {
      name: 'unhex',
      takes: { digits: STRING },
      returns: BINARY,
      nullWhen: 'a character is no hexadecimal digit',
      doc: 'The bytes that hexadecimal digits spell.',
      examples: { "unhex('4869')": 'Hi' },
      run: codes.fromHex,
    },
    {
      name: 'base64',
      takes: { bytes: BINARY },
      returns: STRING,
      doc: 'Bytes in Base64, with a line break after every 76 characters.',
      examples: { "base64('Hi')": 'SGk=' },
      run: codes.toBase64,
    },
    {
      name: 'unbase64',
      takes: { text: STRING },
      returns: BINARY,
      doc: 'The bytes that Base64 spells. Characters outside its alphabet are skipped.',
      examples: { "unbase64('SGk=')": 'Hi' },
      run: (text: string) =>
        codes.fromLenientBase64(text) ?? failData('CONVERSION_INVALID_INPUT', `${quote(text)} is not base64`),
    },
    {
      name: 'to_binary',
      takes: { text: STRING, 'format?': STRING },
      returns: 'binary',
      doc: "Reads text in a constant format: `'hex'`, the default, `'base64'` or `'utf-8'`.",
      examples: { "to_binary('SGk=', 'base64')": 'Hi' },
      build: (args) => toBinary(args, false),
    },
    {
      name: 'try_to_binary',
      takes: { text: STRING, 'format?': STRING },
      returns: 'binary',
      nulls: 'Null for a null argument, and in place of an error.',
      doc: '`to_binary`, or null where that fails.',
      examples: { "try_to_binary('xyz')": null },
      build: (args) => toBinary(args, true),
    },
    {
      name: 'encode',
      takes: { text: STRING, charset: STRING },
      returns: BINARY,
      doc: 'Text as bytes in US-ASCII, ISO-8859-1, UTF-8, UTF-16BE, UTF-16LE, UTF-16 or UTF-32.',
      examples: { "hex(encode('é', 'ISO-8859-1'))": 'E9' },
      run: (text: string, name: string) => codes.charsetNamed(name).encode(text) ?? malformed(name),
    },
    {
      name: 'decode',
      takes: { value: ANY, charset: ANY, '...more': ANY },
      returns: 'string, or the type that holds all results',
      nulls: 'With two arguments, null for a null one. With more, a null search finds a null value.',
      doc: 'The reverse of `encode`. With more arguments, `decode(value, search, result, ... [, otherwise])` gives the result after the first search that equals the value.',
      examples: { "decode(X'E9', 'ISO-8859-1')": 'é', "decode(2, 1, 'one', 2, 'two', 'many')": 'two' },
      build: decode,
    },
    utf8Check('is_valid_utf8', 'Whether bytes are valid UTF-8.', isUtf8, 'false'),
    utf8Check(
      'validate_utf8',
      'Bytes as text, or an error where they are not valid UTF-8.',
      (bytes) => validText(bytes) ?? failData('INVALID_UTF8_STRING', 'the bytes are not valid UTF-8'),
      'é',
    ),
    utf8Check('try_validate_utf8', '`validate_utf8`, or null where that fails.', validText, null),
    {
      name: 'make_valid_utf8',
      takes: { bytes: STRING },
      returns: 'string',
      doc: 'Bytes as text, with U+FFFD for those that are not valid UTF-8. A cast to string does the same.',
      examples: { "make_valid_utf8(X'41C3')": 'A\ufffd' },
      build: ([text]) => text,
    },
    {
      name: 'url_encode',
      takes: { text: STRING },
      returns: STRING,
      doc: 'Text as an HTML form sends it.',
      examples: { "url_encode('a b&c')": 'a+b%26c' },
      run: codes.urlEncode,
    },
    {
      name: 'url_decode',
      takes: { text: STRING },
      returns: STRING,
      doc: 'The reverse of `url_encode`.',
      examples: { "url_decode('a+b%26c')": 'a b&c' },
      run: (text: string) =>
        codes.urlDecode(text) ??
        failData('CANNOT_DECODE_URL', `${quote(text)} has a % without two hexadecimal digits`),
    },
    {
      name: 'try_url_decode',
      takes: { text: STRING },
      returns: STRING,
      nullWhen: 'a % lacks its two digits',
      doc: '`url_decode`, or null where that fails.',
      examples: { "try_url_decode('100%')": null },
      run: codes.urlDecode,
    },
  ],
};
