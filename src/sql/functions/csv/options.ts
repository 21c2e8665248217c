// The options that say how CSV is quoted and separated.
import { quote } from '../../../base/errors';
import { SqlError } from '../../errors';
import { CsvJoiner } from '../../runtime/csv/joiner';
import { CsvSplitter, type CsvDialect, type StrayQuoteRule } from '../../runtime/csv/splitter';
import { charsetNamed } from '../../runtime/encodings';
import { MAX_RESULT_ELEMENTS } from '../../runtime/limits';
import type { FormatOptions } from '../text-formats/options';

const DEFAULT_MAX_FIELDS = 20_480;
const STRAY_QUOTE_RULES = [
  'STOP_AT_DELIMITER',
  'STOP_AT_CLOSING_QUOTE',
  'SKIP_VALUE',
  'RAISE_ERROR',
] as const;
/** Spark checks these even where they have no effect, as on one record. */
const FLAGS = [
  'header',
  'multiLine',
  'inferSchema',
  'enforceSchema',
  'columnPruning',
  'preferDate',
  'quoteAll',
];
const SEPARATOR_ESCAPES = new Map(
  Object.entries({ t: '\t', r: '\r', b: '\b', f: '\f', '"': '"', "'": "'", '\\': '\\' }),
);

export function splitterFor(options: FormatOptions): CsvSplitter {
  const dialect = dialectOf(options, false);
  if (![undefined, dialect.escape].includes(characterOf(options, 'charToEscapeQuoteEscaping')))
    options.refuse('charToEscapeQuoteEscaping', 'in reading, the escape character escapes itself');
  options.refuse('singleVariantColumn', 'CSV is not read as a VARIANT');
  const maxFieldLength = options.integer('maxCharsPerColumn', -1);
  return new CsvSplitter({
    ...dialect,
    comment: characterOf(options, 'comment'),
    emptyValue: options.text('emptyValue') ?? '',
    onStrayQuote: strayQuoteRuleOf(options),
    maxFields: Math.min(options.integer('maxColumns', DEFAULT_MAX_FIELDS), MAX_RESULT_ELEMENTS),
    maxFieldLength: maxFieldLength < 0 ? Infinity : maxFieldLength,
  });
}

export function joinerFor(options: FormatOptions): CsvJoiner {
  const dialect = dialectOf(options, true);
  if (options.text('lineSep') === '')
    throw new SqlError('INVALID_LINE_SEPARATOR', 'the option lineSep is empty');
  options.refuse('lineSep', 'one record has no line separator', /^\n$/);
  // Where the quote or the escape is empty, Spark writes U+0000 for it.
  const escape = dialect.escape || '\0';
  return new CsvJoiner({
    ...dialect,
    quote: dialect.quote || '\0',
    escape,
    escapeOfEscape: characterOf(options, 'charToEscapeQuoteEscaping') || escape,
    comment: characterOf(options, 'comment') || '#',
    nullValue: options.text('nullValue') ?? '',
    emptyValue: options.text('emptyValue') ?? '""',
    quotesAll: options.flag('quoteAll'),
    quotesQuotes: options.flag('escapeQuotes', true),
  });
}

function dialectOf(options: FormatOptions, trimsByDefault: boolean): CsvDialect {
  for (const name of FLAGS) options.flag(name);
  charsetNamed(options.text('encoding', 'charset') ?? 'UTF-8');
  return {
    separator: separatorOf(options),
    quote: characterOf(options, 'quote') ?? '"',
    escape: characterOf(options, 'escape') ?? '\\',
    trimsStart: options.flag('ignoreLeadingWhiteSpace', trimsByDefault),
    trimsEnd: options.flag('ignoreTrailingWhiteSpace', trimsByDefault),
  };
}

function separatorOf(options: FormatOptions): string {
  const written = options.text('sep', 'delimiter') ?? ',';
  const invalid = (problem: string): never => {
    throw new SqlError('INVALID_DELIMITER_VALUE', `the separator ${quote(written)} ${problem}`);
  };
  if (written === '') invalid('is empty');
  return written.replace(
    /\\(.?)/gs,
    (_, letter: string) => SEPARATOR_ESCAPES.get(letter) ?? invalid('has a backslash that starts no escape'),
  );
}

function characterOf(options: FormatOptions, name: string): string | undefined {
  const text = options.text(name);
  if (text === undefined || text.length <= 1) return text;
  throw new SqlError(
    'OPTION_VALUE_EXCEEDS_ONE_CHARACTER',
    `the option ${name} must be one character, not ${quote(text)}`,
  );
}

function strayQuoteRuleOf(options: FormatOptions): StrayQuoteRule {
  const name = 'unescapedQuoteHandling';
  const given = options.text(name)?.toUpperCase() ?? 'STOP_AT_DELIMITER';
  const choices = `one of ${STRAY_QUOTE_RULES.join(', ')}`;
  if (given === 'BACK_TO_DELIMITER') options.refuse(name, `use ${choices}`);
  return STRAY_QUOTE_RULES.find((rule) => rule === given) ?? options.invalid(name, choices);
}
