import { DataError } from '../../../base/errors';
import { MALFORMED_JSON } from '../../../base/json-scanner/lexer';
import { JsonScanner } from '../../../base/json-scanner/scanner';
import { isNumberToken, type JsonToken } from '../../../base/json-scanner/syntax';

/** Scanners share this, since none is started while another is reading. A longer text gets a buffer of its own. */
const SHARED = Buffer.allocUnsafeSlow(2 ** 16);
const MAX_BYTES_PER_UNIT = 3;
const SPACE = 0x20;

/** Scans a SQL string. As in Spark, its users read the first value and ignore whatever follows it. */
export class TextScanner extends JsonScanner {
  /** The text, if it is all ASCII. Slicing it is then much faster than decoding. */
  private ascii: string | undefined = undefined;
  /** Where the last token that `readValue` read ends. */
  private valueEnd = 0;

  open(text: string): void {
    const fits = text.length * MAX_BYTES_PER_UNIT <= SHARED.length;
    const bytes = fits ? SHARED : Buffer.from(text);
    const length = fits ? SHARED.write(text) : bytes.length;
    this.ascii = length === text.length ? text : undefined;
    this.reset(bytes, 0, length);
    this.nameEnd = 0;
    this.valueEnd = 0;
  }

  override readValue(): JsonToken {
    const token = super.readValue();
    this.valueEnd = this.at;
    return token;
  }

  /**
   * Whether the error just thrown came after a member's name, and before its value was under way. It is true once for
   * each error.
   */
  failedAfterName(): boolean {
    const { valueStart } = this;
    const isInString =
      valueStart > this.nameEnd && valueStart < this.limit && this.isQuote(this.bytes[valueStart]);
    const lacksValue = this.nameEnd > this.valueEnd;
    this.valueEnd = this.at;
    return lacksValue && !isInString;
  }

  /** Spark wants whitespace after a number that stands alone, so `1,5` is not read as 1. */
  readRoot(): JsonToken {
    const token = this.readValue();
    if (isNumberToken(token) && this.at < this.limit && this.bytes[this.at] > SPACE)
      this.unexpected('the end');
    return token;
  }

  /** `string()` for a SQL value. Half of a surrogate pair becomes a question mark, as in Spark. */
  sqlString(): string {
    return this.hasEscapes ? withoutLoneSurrogates(this.string()) : this.string();
  }

  sqlName(): string {
    return this.nameHasEscapes ? withoutLoneSurrogates(this.name()) : this.name();
  }

  protected override slice(start: number, end: number): string {
    return this.ascii === undefined ? super.slice(start, end) : this.ascii.slice(start, end);
  }
}

/** With the u flag, this does not match the halves of a whole pair. */
export const LONE_SURROGATE = /\p{Cs}/u;

function withoutLoneSurrogates(text: string): string {
  return text.replace(/\p{Cs}/gu, '?');
}

/** The message of an error about the JSON. Any other error is thrown on. */
export function jsonProblem(error: unknown): string {
  if (error instanceof DataError && error.code === MALFORMED_JSON) return error.message;
  throw error;
}

/** Makes a function of JSON text that is null where the text is malformed. */
export function nullIfMalformed<Args extends unknown[], T>(
  read: (...args: Args) => T,
): (...args: Args) => T | null {
  return (...args) => {
    try {
      return read(...args);
    } catch (error) {
      jsonProblem(error);
      return null;
    }
  };
}
