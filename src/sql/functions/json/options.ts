// Spark's JSON options. Those about files, such as multiLine and encoding, do nothing in its functions either.
import { STRICT_JSON, type JsonSyntax } from '../../../base/json-scanner/syntax';
import type { FormatOptions } from '../text-formats/options';

export function syntaxFrom(options: FormatOptions): JsonSyntax {
  for (const limit of ['maxNestingDepth', 'maxNumLen', 'maxStringLen'])
    options.refuse(limit, 'the limits on JSON are fixed');
  options.refuse('explodeEmbeddedArray', 'it is for reading files');
  return {
    ...STRICT_JSON,
    comments: options.flag('allowComments'),
    singleQuotes: options.flag('allowSingleQuotes', true),
    unquotedNames: options.flag('allowUnquotedFieldNames'),
    leadingZeros: options.flag('allowNumericLeadingZeros'),
    nonFiniteNumbers: options.flag('allowNonNumericNumbers', true),
    anyEscape: options.flag('allowBackslashEscapingAnyCharacter'),
    controlCharacters: options.flag('allowUnquotedControlChars'),
  };
}
