import * as search from '../../runtime/string-search';
import { callHelper, caseOf, constant, isNull } from '../../tree';
import { BOOLEAN, INT, STRING } from '../../types';
import { exactly, STRING_OR_BINARY } from '../../typing/parameters';
import type { FunctionDefinition, FunctionFamily } from '../definition';
import { textOrBytes } from './string-or-binary';

function partTest(
  name: string,
  doc: string,
  test: (text: string, part: string) => boolean,
  part: string,
): FunctionDefinition {
  return {
    name,
    takes: { text: STRING_OR_BINARY, part: STRING_OR_BINARY },
    returns: 'boolean',
    doc,
    examples: { [`${name}('tidemill', '${part}')`]: 'true' },
    build: textOrBytes(BOOLEAN, test),
  };
}

export const family: FunctionFamily = {
  title: 'Searching strings',
  functions: [
    partTest('contains', 'Whether the part occurs in the text.', (text, part) => text.includes(part), 'demi'),
    partTest(
      'startswith',
      'Whether the text starts with the part.',
      (text, part) => text.startsWith(part),
      'tide',
    ),
    partTest('endswith', 'Whether the text ends with the part.', (text, part) => text.endsWith(part), 'mill'),
    {
      name: 'instr',
      takes: { text: STRING, part: STRING, 'start?': INT, 'occurrence?': INT },
      returns: INT,
      doc: 'The position of the part, from 1, or 0 where there is none. A negative `start` searches backwards from the end.',
      examples: { "instr('a.b.c', '.')": '2', "instr('a.b.c', '.', -1)": '4' },
      run: search.positionOf,
    },
    {
      name: 'locate',
      aliases: ['position'],
      takes: { part: STRING, text: STRING, 'start?': INT },
      returns: 'int',
      nulls: '0 for a null start, and otherwise null for a null argument.',
      doc: 'As `instr`, with the part first. It is also written `position(part IN text)`.',
      examples: { "locate('.', 'a.b.c', 3)": '4', "position('x' IN 'abc')": '0' },
      build(args) {
        const [part, text, start] = args;
        const found = callHelper(INT, search.locate, args);
        return start
          ? caseOf([{ when: isNull(start), then: constant(INT, 0) }], found, part.nullable || text.nullable)
          : found;
      },
    },
    {
      name: 'split_part',
      takes: { text: STRING, delimiter: STRING, part: INT },
      returns: STRING,
      doc: 'One of the parts between delimiters, from 1, or from -1 at the end. It is empty where there is no such part.',
      examples: { "split_part('a.b.c', '.', -1)": 'c' },
      run: search.splitPart,
    },
    {
      name: 'substring_index',
      takes: { text: STRING, delimiter: STRING, count: INT },
      returns: STRING,
      doc: 'All before the `count`th delimiter, or for a negative count, all after that one from the end.',
      examples: { "substring_index('a.b.c', '.', 2)": 'a.b' },
      run: search.substringIndex,
    },
    {
      name: 'find_in_set',
      takes: { item: STRING, list: STRING },
      returns: INT,
      doc: 'The position of an item in a list with commas, from 1, or 0.',
      examples: { "find_in_set('b', 'a,b,c')": '2' },
      run: (item: string, list: string) => list.split(',').indexOf(item) + 1,
    },
    {
      name: 'levenshtein',
      takes: { a: STRING, b: STRING, 'threshold?': INT },
      returns: INT,
      doc: 'The fewest edits of one character that turn `a` into `b`, or -1 where that is over the threshold.',
      examples: { "levenshtein('tide', 'tried')": '3' },
      run: search.levenshtein,
    },
    {
      name: 'soundex',
      takes: { text: exactly(STRING) },
      returns: STRING,
      doc: 'The Soundex code, which English names that sound alike share.',
      examples: { "soundex('Miller')": 'M460' },
      run: search.soundex,
    },
    {
      name: 'luhn_check',
      takes: { digits: STRING },
      returns: BOOLEAN,
      doc: 'Whether the text is all digits and ends in their Luhn check digit, as card numbers do.',
      examples: { "luhn_check('18')": 'true' },
      run: search.passesLuhn,
    },
  ],
};
