// Joins fields into one CSV record.
import { checkLength } from '../limits';
import { isBlank, withoutTrailingBlanks, type CsvDialect, type CsvField } from './splitter';

export interface JoinOptions extends CsvDialect {
  /** A record must not start with this, or a reader would skip it. */
  readonly comment: string;
  /** What escapes the escape character. */
  readonly escapeOfEscape: string;
  readonly nullValue: string;
  readonly emptyValue: string;
  readonly quotesAll: boolean;
  /** Whether a quote inside a field is reason enough to quote the field. */
  readonly quotesQuotes: boolean;
}

export class CsvJoiner {
  constructor(private readonly options: JoinOptions) {}

  /** A record with nothing in it is null. */
  join(fields: readonly CsvField[]): string | null {
    const record = fields.map((field, i) => this.field(field, i === 0)).join(this.options.separator);
    checkLength(record.length);
    return record || null;
  }

  private field(given: CsvField, isFirst: boolean): string {
    const { nullValue, emptyValue, quote, comment } = this.options;
    const text = this.trimmed(given ?? '');
    if (text !== '') return this.quotedIfNeeded(text, isFirst && given![0] === comment);
    // These may come with their own quotes, as the usual `""` for an empty string does.
    const placeholder = this.trimmed(given === null ? nullValue : emptyValue);
    const isQuoted = placeholder.length > 1 && placeholder.startsWith(quote) && placeholder.endsWith(quote);
    return isQuoted ? placeholder : this.quotedIfNeeded(placeholder, isFirst && placeholder[0] === comment);
  }

  private quotedIfNeeded(text: string, looksLikeComment: boolean): string {
    const { separator, quote, quotesAll, quotesQuotes } = this.options;
    const hasQuote = quotesQuotes ? text.includes(quote) : text[0] === quote;
    const needsQuotes =
      quotesAll || looksLikeComment || hasQuote || text.includes(separator) || /[\r\n]/.test(text);
    return needsQuotes ? this.quoted(text) : text;
  }

  private trimmed(text: string): string {
    const { trimsStart, trimsEnd } = this.options;
    let start = 0;
    while (trimsStart && isBlank(text[start])) start++;
    return trimsEnd ? withoutTrailingBlanks(text.slice(start)) : text.slice(start);
  }

  private quoted(text: string): string {
    const { quote, escape, escapeOfEscape } = this.options;
    const withEscapes = escape === quote ? text : text.split(escape).join(escapeOfEscape + escape);
    return quote + withEscapes.split(quote).join(escape + quote) + quote;
  }
}
