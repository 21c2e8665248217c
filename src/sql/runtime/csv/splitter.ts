// Splits one CSV record into fields. What it makes of stray quotes follows Spark's answers, which are often odd.
import { failData } from '../../../base/errors';

export type StrayQuoteRule = 'STOP_AT_DELIMITER' | 'STOP_AT_CLOSING_QUOTE' | 'SKIP_VALUE' | 'RAISE_ERROR';

export interface CsvDialect {
  readonly separator: string;
  /** This and `escape` are one character, or empty for none. */
  readonly quote: string;
  readonly escape: string;
  readonly trimsStart: boolean;
  readonly trimsEnd: boolean;
}

export interface SplitOptions extends CsvDialect {
  /** A record that starts with this has no fields. */
  readonly comment?: string;
  /** What a pair of quotes with nothing between them stands for. */
  readonly emptyValue: string;
  readonly onStrayQuote: StrayQuoteRule;
  readonly maxFields: number;
  readonly maxFieldLength: number;
}

/** Null stands for a field with nothing in it, not even quotes. */
export type CsvField = string | null;

/** Spaces and control characters. */
export function isBlank(character: string | undefined): boolean {
  return character !== undefined && character <= ' ';
}

export function withoutTrailingBlanks(text: string): string {
  let end = text.length;
  while (isBlank(text[end - 1])) end--;
  return text.slice(0, end);
}

function refuse(problem: string): never {
  return failData('MALFORMED_CSV_RECORD', `the CSV record cannot be read: ${problem}`);
}

export class CsvSplitter {
  private text = '';
  private at = 0;

  constructor(private readonly options: SplitOptions) {}

  /** An empty text and a comment have no fields. A line break is a character like any other. */
  split(text: string): CsvField[] {
    const { comment, separator, maxFields, maxFieldLength } = this.options;
    const fields: CsvField[] = [];
    if (text === '' || text[0] === comment) return fields;
    this.text = text;
    for (this.at = 0; this.at <= text.length; this.at += separator.length) {
      const field = this.field();
      if (fields.push(field) > maxFields) refuse(`it has over ${maxFields} fields (the option maxColumns)`);
      if (field !== null && field.length > maxFieldLength)
        refuse(`a field has over ${maxFieldLength} characters (the option maxCharsPerColumn)`);
    }
    return fields;
  }

  private field(): CsvField {
    const { quote, trimsStart } = this.options;
    if (trimsStart) this.skipBlanks();
    const isQuoted = this.text[this.at] === quote && this.at + 1 < this.text.length;
    return isQuoted ? this.quoted() : this.trimmed(this.restOfField()) || null;
  }

  private atEndOfField(): boolean {
    return this.at >= this.text.length || this.text.startsWith(this.options.separator, this.at);
  }

  private skipBlanks(): void {
    while (isBlank(this.text[this.at]) && !this.atEndOfField()) this.at++;
  }

  private restOfField(): string {
    const { text, at } = this;
    const end = text.indexOf(this.options.separator, at);
    this.at = end < 0 ? text.length : end;
    return text.slice(at, this.at);
  }

  private trimmed(value: string): string {
    return this.options.trimsEnd ? withoutTrailingBlanks(value) : value;
  }

  /** A quote that is never closed takes the rest of the text. */
  private quoted(): CsvField {
    const { text } = this;
    const { quote, escape, separator, emptyValue, onStrayQuote } = this.options;
    let value = '';
    // Under STOP_AT_CLOSING_QUOTE, where the text goes on after a stray quote. An escape can then end the field.
    let resumedAt: number | undefined;
    this.at++;
    // With no escape character, Spark takes the quotes that a field starts with as text.
    if (escape === '' && !text.startsWith(quote + separator, this.at))
      while (text[this.at] === quote) value += text[this.at++];
    while (this.at < text.length) {
      const character = text[this.at++];
      const next = text[this.at] ?? '';
      if (character === escape && (next === quote || next === escape)) {
        value += next;
        this.at++;
        if (resumedAt !== undefined && this.atEndOfField()) break;
      } else if (character !== quote) {
        if (character === escape && this.at - 2 === resumedAt && this.atEndOfField()) break;
        if (character !== escape || next !== '') value += character;
      } else if (next === quote) {
        // Where quotes are not escaped by doubling, the first of two is kept, and the second may still close.
        value += quote;
      } else {
        const afterQuote = this.at;
        this.skipBlanks();
        if (this.atEndOfField()) break;

        if (onStrayQuote === 'RAISE_ERROR') refuse('a quote inside a quoted field is not escaped');
        if (onStrayQuote === 'SKIP_VALUE') return this.skipField();
        const blanks = text.slice(afterQuote, this.at);
        if (blanks === '' && next !== escape) resumedAt = this.at;
        if (next === escape) value += this.afterQuoteAndEscape();
        else if (onStrayQuote === 'STOP_AT_CLOSING_QUOTE') value += quote + blanks;
        else return this.trimmed(quote + value + quote + blanks + this.afterStrayQuote(blanks !== ''));
      }
    }
    return value || emptyValue;
  }

  private skipField(): null {
    this.restOfField();
    return null;
  }

  /** The field turns out not to be quoted, and ends at the next separator. */
  private afterStrayQuote(hadBlanks: boolean): string {
    const { quote } = this.options;
    const rest = this.restOfField();
    // As in `"a" b"`, to which Spark adds a quote if it ends the record.
    const gainsQuote = hadBlanks && rest[0] !== quote && rest[1] === quote && this.at === this.text.length;
    return gainsQuote ? rest + quote : rest;
  }

  /**
   * At a stray quote and an escape, Spark keeps both, reads up to the next separator, drops that, and goes on
   * inside the quotes. Each further such pair on the way drops one more separator.
   */
  private afterQuoteAndEscape(): string {
    const { text } = this;
    const { quote, escape, separator } = this.options;
    let value = quote + text[this.at++];
    for (let separators = 1; separators > 0 && this.at < text.length;) {
      if (this.atEndOfField()) {
        this.at += separator.length;
        separators--;
        continue;
      }
      const character = text[this.at++];
      if (character !== quote && character !== escape) value += character;
      else if (this.atEndOfField()) continue;
      else if (character === escape) value += text[this.at++];
      else if (text[this.at] !== escape) value += quote;
      else {
        value += quote + text[this.at++];
        separators++;
      }
    }
    return value;
  }
}
