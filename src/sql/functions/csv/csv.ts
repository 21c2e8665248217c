import { STRING } from '../../types';
import { ANY, exactly } from '../../typing/parameters';
import type { FunctionFamily } from '../definition';
import { fromCsv } from './from-csv';
import { schemaOfCsv } from './schema-of-csv';
import { toCsv } from './to-csv';

export const family: FunctionFamily = {
  title: 'CSV',
  functions: [
    {
      name: 'from_csv',
      takes: { csv: exactly(STRING), schema: ANY, 'options?': ANY },
      returns: 'the struct that the schema describes',
      nulls: 'Null for null text. A field that is empty, missing or not of its type is null.',
      doc:
        'Reads one CSV record. The schema and the map of options are constants. The options are those of Spark: ' +
        '`sep`, `quote`, `escape`, `comment`, `nullValue`, `emptyValue`, `nanValue`, `positiveInf`, `negativeInf`, ' +
        '`ignoreLeadingWhiteSpace`, `ignoreTrailingWhiteSpace`, `unescapedQuoteHandling`, `maxColumns`, ' +
        '`maxCharsPerColumn`, `timeZone` and the date and time formats. A malformed record goes whole into the ' +
        "field `_corrupt_record`, if the schema has one; with `map('mode', 'FAILFAST')` it is an error. A quote is " +
        "escaped by a backslash; for CSV that doubles its quotes, give `map('escape', '\"')`.",
      examples: {
        "from_csv('7,\"Oslo, Norway\"', 'id INT, city STRING').city": 'Oslo, Norway',
        "from_csv('x;2', 'a INT, b INT', map('sep', ';'))": '{null, 2}',
      },
      build: fromCsv,
    },
    {
      name: 'to_csv',
      takes: { struct: ANY, 'options?': ANY },
      returns: 'string',
      nulls: 'Null for a null struct, and where the record would be empty.',
      doc:
        'Writes a struct as one CSV record. Spaces around each field are cut off. Besides those of `from_csv`, the ' +
        'options are `quoteAll`, `escapeQuotes` and `charToEscapeQuoteEscaping`.',
      examples: { "to_csv(struct(7, 'Oslo, Norway', NULL, ''))": '7,"Oslo, Norway",,""' },
      build: toCsv,
    },
    {
      name: 'schema_of_csv',
      takes: { csv: exactly(STRING), 'options?': ANY },
      returns: 'string',
      nulls: 'Never null.',
      doc: 'The schema that fits a constant record, as `from_csv` takes it.',
      examples: { "schema_of_csv('7,2.5,2024-05-06')": 'STRUCT<_c0: INT, _c1: DOUBLE, _c2: DATE>' },
      build: schemaOfCsv,
    },
  ],
};
