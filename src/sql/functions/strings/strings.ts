import { SqlError } from '../../errors';
import { initcap, mask } from '../../runtime/letter-case';
import * as text from '../../runtime/strings';
import { callHelper, constant, type Expr } from '../../tree';
import { BINARY, INT, STRING, typeName } from '../../types';
import { exactly, STRING_OR_BINARY } from '../../typing/parameters';
import {
  constantValue,
  type Examples,
  cachedParser,
  type FunctionDefinition,
  type FunctionFamily,
} from '../definition';
import { onTextOrBytes, textOrBytes } from './string-or-binary';

const SAME_TYPE = 'string, or binary for binary';
const ONLY_STRING = exactly(STRING);

function ofString(
  name: string,
  aliases: string[],
  doc: string,
  run: (text: string) => string,
  examples: Examples,
): FunctionDefinition {
  return { name, aliases, takes: { text: STRING }, returns: STRING, doc, examples, run };
}

function padding(name: string, side: 'start' | 'end', examples: Examples): FunctionDefinition {
  const atStart = side === 'start';
  const pad = (value: string, length: number, filler: string): string =>
    text.pad(value, length, filler, atStart);
  return {
    name,
    takes: { text: STRING_OR_BINARY, length: INT, 'filler?': STRING_OR_BINARY },
    returns: SAME_TYPE,
    doc: `Fills the text up to a length at its ${side}, or cuts it to that length. The filler is a space, or a zero byte.`,
    examples,
    build([value, length, given], settings) {
      const filler =
        given ?? (value.type.kind === 'binary' ? constant(BINARY, Buffer.of(0)) : constant(STRING, ' '));
      return textOrBytes(STRING, pad)([value, length, filler], settings);
    },
  };
}

/** The characters come first, as they do in `trim(characters FROM text)`. */
function trimming(
  name: string,
  side: string,
  ends: string,
  trim: typeof text.trim,
  examples: Examples,
): FunctionDefinition {
  return {
    name,
    syntax: `${name}([characters, ]text)`,
    takes: { text: STRING, 'other?': STRING },
    returns: 'string',
    doc: `Removes spaces, or the given characters, from ${ends}. It is also written \`trim(${side} characters FROM text)\`.`,
    examples,
    build: (args) => callHelper(STRING, trim, args.toReversed()),
  };
}

function checkMaskCharacters(args: readonly Expr[]): void {
  for (const arg of args) {
    const character = constantValue(arg, 'a mask character') as string | null;
    if (character !== null && text.characterCount(character) !== 1) {
      throw new SqlError('DATATYPE_MISMATCH', 'a mask character must be one character, or null');
    }
  }
}

export const family: FunctionFamily = {
  title: 'Strings',
  functions: [
    {
      name: 'length',
      aliases: ['len', 'char_length', 'character_length'],
      takes: { text: STRING_OR_BINARY },
      returns: INT,
      doc: 'The number of code points, or of bytes in a binary value.',
      examples: { "length('né😀')": '3' },
      prepare: (_, [{ type }]) =>
        type.kind === 'string' ? text.characterCount : (bytes: Buffer) => bytes.length,
    },
    {
      name: 'octet_length',
      takes: { text: STRING_OR_BINARY },
      returns: INT,
      doc: 'The number of bytes, in UTF-8.',
      examples: { "octet_length('né')": '3' },
      run: (value: string | Buffer) => Buffer.byteLength(value),
    },
    {
      name: 'bit_length',
      takes: { text: STRING_OR_BINARY },
      returns: INT,
      doc: 'Eight times `octet_length`.',
      examples: { "bit_length('a')": '8' },
      run: (value: string | Buffer) => 8 * Buffer.byteLength(value),
    },
    ofString('upper', ['ucase'], 'In capitals.', (value) => value.toUpperCase(), {
      "upper('straße')": 'STRASSE',
    }),
    ofString('lower', ['lcase'], 'In small letters.', (value) => value.toLowerCase(), {
      "lower('ÉTÉ')": 'été',
    }),
    ofString(
      'initcap',
      [],
      'A capital at the start and after each space, and small letters elsewhere.',
      initcap,
      { "initcap('new YORK-city')": 'New York-city' },
    ),
    {
      name: 'substring',
      aliases: ['substr'],
      takes: { text: STRING_OR_BINARY, position: INT, 'length?': INT },
      returns: SAME_TYPE,
      doc: 'The part from a position, which counts from 1, or from -1 at the end. It is also written `substring(text FROM position FOR length)`.',
      examples: { "substring('tidemill', 5)": 'mill', "substring('tidemill', -4, 2)": 'mi' },
      build: textOrBytes(STRING, text.substring),
    },
    {
      name: 'left',
      takes: { text: STRING_OR_BINARY, length: INT },
      returns: SAME_TYPE,
      doc: 'The first characters.',
      examples: { "left('tidemill', 4)": 'tide' },
      build: textOrBytes(STRING, (value: string, length: number) => text.substring(value, 1, length)),
    },
    {
      name: 'right',
      takes: { text: STRING, length: INT },
      returns: STRING,
      doc: 'The last characters.',
      examples: { "right('tidemill', 4)": 'mill' },
      run: (value: string, length: number) => (length <= 0 ? '' : text.substring(value, -length)),
    },
    trimming('trim', 'BOTH', 'both ends', text.trim, {
      "trim('  a ')": 'a',
      "trim(BOTH '0' FROM '0120')": '12',
    }),
    trimming('ltrim', 'LEADING', 'the start', text.trimStart, { "trim(LEADING '0' FROM '0120')": '120' }),
    trimming('rtrim', 'TRAILING', 'the end', text.trimEnd, { "rtrim('a  ')": 'a' }),
    {
      name: 'btrim',
      takes: { text: STRING, 'characters?': STRING },
      returns: STRING,
      doc: '`trim`, with the text first.',
      examples: { "btrim('[a]', '[]')": 'a' },
      run: text.trim,
    },
    padding('lpad', 'start', { "lpad('42', 5, '0')": '00042' }),
    padding('rpad', 'end', { "rpad('ab', 5, '.-')": 'ab.-.', "rpad('abc', 2)": 'ab' }),
    {
      name: 'repeat',
      takes: { text: STRING, times: INT },
      returns: STRING,
      doc: 'The text several times over.',
      examples: { "repeat('ab', 3)": 'ababab' },
      run: text.repeat,
    },
    {
      name: 'space',
      takes: { count: INT },
      returns: STRING,
      doc: 'That many spaces.',
      examples: { "'a' || space(2) || 'b'": 'a  b' },
      run: (count: number) => text.repeat(' ', count),
    },
    {
      name: 'replace',
      takes: { text: STRING, search: STRING, 'replacement?': STRING },
      returns: STRING,
      doc: 'Replaces, or removes, each occurrence of `search`.',
      examples: { "replace('a.b.c', '.', '/')": 'a/b/c' },
      run: text.replace,
    },
    {
      name: 'translate',
      takes: { text: STRING, from: STRING, to: STRING },
      returns: STRING,
      doc: 'Replaces each character of `from` by the one at its place in `to`, or removes it where there is none.',
      examples: { "translate('1.234,5', ',.', '.')": '1234.5' },
      prepare(_, [, fromArg, toArg]) {
        const tables = cachedParser(fromArg, (from) =>
          cachedParser(toArg, (to) => text.translation(from, to)),
        );
        return (value: string, from: string, to: string) => text.translate(value, tables(from)(to));
      },
    },
    {
      name: 'overlay',
      takes: { text: STRING_OR_BINARY, patch: STRING_OR_BINARY, position: INT, 'length?': INT },
      returns: SAME_TYPE,
      doc: 'Puts `patch` in place of `length` characters, by default as many as it has. It is also written `overlay(text PLACING patch FROM position FOR length)`.',
      examples: { "overlay('2024-01-31', '12', 6)": '2024-12-31' },
      build(args, settings) {
        const [value, patch] = args.map(({ type }) => typeName(type));
        if (value !== patch)
          throw new SqlError('DATATYPE_MISMATCH', `the text is ${value}, but the patch is ${patch}`);
        return onTextOrBytes(args, settings, (converted) => callHelper(STRING, text.overlay, converted));
      },
    },
    {
      name: 'mask',
      takes: {
        text: ONLY_STRING,
        'upper?': ONLY_STRING,
        'lower?': ONLY_STRING,
        'digit?': ONLY_STRING,
        'other?': ONLY_STRING,
      },
      argumentNames: { str: null, upperChar: "'X'", lowerChar: "'x'", digitChar: "'n'", otherChar: 'NULL' },
      returns: 'string',
      nulls: 'Null for null text. A null mask character leaves its kind as it is.',
      doc: 'Hides capitals, small letters, digits and other characters, each behind one constant character: by default X, x, n and none.',
      examples: { "mask('Ab-12')": 'Xx-nn', "mask('Ab-12', NULL, NULL, '*')": 'Ab-**' },
      build(args) {
        checkMaskCharacters(args.slice(1));
        return callHelper(STRING, mask, args, { acceptsNulls: true, returnsNull: args[0].nullable });
      },
    },
    ofString(
      'quote',
      [],
      'In single quotes, with a backslash before each one inside.',
      (value) => `'${value.replaceAll("'", "\\'")}'`,
      { 'quote("it\'s")': "'it\\'s'" },
    ),
  ],
};
