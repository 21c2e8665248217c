import type { Integer } from '../../../base/integer';
import { SqlError } from '../../errors';
import { DocumentReader } from '../../runtime/json/document-reader';
import { arrayLength, extract, objectKeys, parseJsonPath } from '../../runtime/json/extract';
import { inferSchema } from '../../runtime/json/infer-schema';
import type { ReaderContext } from '../../runtime/json/scalar-readers';
import { TextScanner } from '../../runtime/json/text-scanner';
import { JsonWriter } from '../../runtime/json/writer';
import { callHelper, constant, type Expr } from '../../tree';
import {
  arrayType,
  containsType,
  INT,
  isNested,
  STRING,
  typeName,
  type SqlType,
  type Value,
} from '../../types';
import { clockFor } from '../../typing/cast';
import { ANY, exactly } from '../../typing/parameters';
import type { SqlSettings } from '../../typing/settings';
import { cachedParser, constantValue, type FunctionFamily } from '../definition';
import { DatetimeFormats } from '../text-formats/datetime-formats';
import { FormatOptions } from '../text-formats/options';
import { ParseMode } from '../text-formats/parse-mode';
import { schemaArgument } from '../text-formats/schema-argument';
import { syntaxFrom } from './options';

const TEXT = exactly(STRING);

function checkDocumentType(type: SqlType, what: string): void {
  if (isNested(type) || type.kind === 'variant') return;
  const problem = `${what} must be a struct, an array, a map or a variant, but is ${typeName(type)}`;
  throw new SqlError('DATATYPE_MISMATCH', problem);
}

function fromJson([text, schemaText, given]: readonly Expr[], settings: SqlSettings): Expr {
  const schema = schemaArgument(schemaText);
  checkDocumentType(schema, 'the schema');
  if (containsType(schema, (type) => type.kind === 'map' && type.key.kind !== 'string'))
    throw new SqlError('DATATYPE_MISMATCH', 'the keys of a map that is read from JSON must be strings');
  const options = new FormatOptions(given);
  const formats = new DatetimeFormats(options, settings);
  const mode = new ParseMode(schema, options);
  const context: ReaderContext = {
    scanner: new TextScanner(syntaxFrom(options)),
    readsDayCounts: formats.fallsBack('date'),
    datetimeReader: (kind) => formats.reader(kind),
  };
  const isOneVariant = schema.kind === 'struct' && options.text('singleVariantColumn') !== undefined;
  const fields = isOneVariant ? schema.fields.filter((_, i) => i !== mode.corruptField) : [];
  if (isOneVariant && (fields.length !== 1 || fields[0].type.kind !== 'variant'))
    throw new SqlError(
      'INVALID_SCHEMA',
      'with singleVariantColumn, the schema must have one field, a VARIANT',
    );
  const reader = new DocumentReader(schema, context, mode, isOneVariant);
  const read = (json: string, now: Integer): Value => reader.read(json, now);
  return callHelper(schema, read, [text, clockFor(schema)], { returnsNull: true });
}

function toJson([value, given]: readonly Expr[], settings: SqlSettings): Expr {
  if (value.type.kind !== 'void') checkDocumentType(value.type, 'the value');
  if (
    containsType(
      value.type,
      (type) => type.kind === 'map' && containsType(type.key, ({ kind }) => kind === 'binary'),
    )
  )
    throw new SqlError(
      'UNSUPPORTED_FEATURE',
      'a binary key has no text in JSON: Spark writes its address in memory',
    );
  const options = new FormatOptions(given);
  const formats = new DatetimeFormats(options, settings);
  formats.checkWritable();
  const write = new JsonWriter({
    zone: formats.zone,
    pretty: options.flag('pretty'),
    sortKeys: options.flag('sortKeys'),
    ignoreNullFields: options.flag('ignoreNullFields', true),
    asciiOnly: options.flag('writeNonAsciiCharacterAsCodePoint'),
    datetimeWriter: (kind) => formats.writer(kind),
  }).writerFor(value.type);
  return callHelper(STRING, (root: Value) => write(root, 0), [value]);
}

function schemaOfJson([sample, given]: readonly Expr[], settings: SqlSettings): Expr {
  const text = constantValue(sample, 'the JSON') as string | null;
  if (text === null) throw new SqlError('DATATYPE_MISMATCH', 'the JSON must not be null');
  const options = new FormatOptions(given);
  const formats = new DatetimeFormats(options, settings);
  const readTimestamp = options.flag('inferTimestamp') ? formats.strictReader('timestamp') : () => null;
  const schema = inferSchema(new TextScanner(syntaxFrom(options)), text, {
    primitivesAsString: options.flag('primitivesAsString'),
    prefersDecimal: options.flag('prefersDecimal'),
    dropFieldIfAllNull: options.flag('dropFieldIfAllNull'),
    isTimestamp: (value) => readTimestamp(value, 0) !== null,
  });
  return constant(STRING, schema);
}

const SYNTAX_OPTIONS =
  '`allowComments`, `allowSingleQuotes`, `allowUnquotedFieldNames`, `allowNumericLeadingZeros`, ' +
  '`allowNonNumericNumbers`, `allowBackslashEscapingAnyCharacter` and `allowUnquotedControlChars`';
const TIME_OPTIONS = '`timeZone`, `dateFormat`, `timestampFormat`, `timestampNTZFormat`, `timeFormat`';

export const family: FunctionFamily = {
  title: 'JSON',
  functions: [
    {
      name: 'get_json_object',
      takes: { json: TEXT, path: TEXT },
      returns: STRING,
      nullWhen: 'the JSON or the path is not valid, or the path finds nothing',
      doc:
        "What `path` finds: a string as it is, and anything else as JSON. A path is `$` and then steps: `.name`, `['name']`, " +
        '`[0]`, or `[*]` for every element. A number with a point or an exponent passes through a double.',
      examples: {
        [`get_json_object('{"user": {"name": "Ada"}}', '$.user.name')`]: 'Ada',
        [`get_json_object('[{"qty": 2}, {"qty": 1.50}]', '$[*].qty')`]: '[2,1.5]',
      },
      prepare(_, [, path]) {
        const stepsOf = cachedParser(path, parseJsonPath);
        return (json: string, text: string) => {
          const steps = stepsOf(text);
          return steps && extract(json, steps);
        };
      },
    },
    {
      name: 'json_array_length',
      takes: { json: TEXT },
      returns: INT,
      nullWhen: 'the text is not a JSON array',
      doc: 'The number of elements in the outermost array.',
      examples: { "json_array_length('[7, [8, 9]]')": '2' },
      run: arrayLength,
    },
    {
      name: 'json_object_keys',
      takes: { json: TEXT },
      returns: arrayType(STRING, true),
      nullWhen: 'the text is not a JSON object',
      doc: 'The names in the outermost object, in order.',
      examples: { [`json_object_keys('{"id": 7, "at": {"x": 1}}')`]: '[id, at]' },
      run: objectKeys,
    },
    {
      name: 'from_json',
      takes: { json: TEXT, schema: ANY, 'options?': ANY },
      returns: 'the schema’s type',
      nulls: 'Null for null or blank text, and for an array, a map or a variant that is malformed.',
      doc:
        'Reads JSON by a constant schema, in DDL or in Spark’s JSON form. Names must match in letter case. A field that ' +
        'does not fit is null, and the text then goes to the field `_corrupt_record`, if there is one. With ' +
        "`map('mode', 'FAILFAST')` it is an error. The other options are `columnNameOfCorruptRecord`, " +
        `\`singleVariantColumn\`, ${TIME_OPTIONS}, \`enableDateTimeParsingFallback\`, ${SYNTAX_OPTIONS}.`,
      examples: {
        [`from_json('{"id": 7, "tags": ["new"]}', 'id INT, tags ARRAY<STRING>')`]: '{7, [new]}',
        [`from_json('{"id": "n/a", "price": 1.5}', 'id INT, price DECIMAL(5, 2)')`]: '{null, 1.50}',
      },
      build: fromJson,
    },
    {
      name: 'to_json',
      takes: { value: ANY, 'options?': ANY },
      returns: 'string',
      doc:
        'A struct, an array, a map or a variant as JSON. Null fields are left out, unless `ignoreNullFields` is false. ' +
        `The other options are ${TIME_OPTIONS}, \`pretty\`, \`sortKeys\` and \`writeNonAsciiCharacterAsCodePoint\`.`,
      examples: { "to_json(named_struct('id', 7, 'due', DATE '2024-02-29'))": '{"id":7,"due":"2024-02-29"}' },
      build: toJson,
    },
    {
      name: 'schema_of_json',
      takes: { json: TEXT, 'options?': ANY },
      returns: 'string',
      nulls: 'Never null.',
      doc:
        'The schema of a constant sample, for `from_json`. It takes that function’s options, and also ' +
        '`primitivesAsString`, `prefersDecimal`, `inferTimestamp` and `dropFieldIfAllNull`.',
      examples: { [`schema_of_json('{"id": 7, "at": [1, 2.5]}')`]: 'STRUCT<at: ARRAY<DOUBLE>, id: BIGINT>' },
      build: schemaOfJson,
    },
  ],
};
