// A cursor over a Java regular expression. Under the flag x, it skips spaces and comments.
import { failData, quote } from '../../../base/errors';
import type { CaseRule } from './pattern-tree';

const MAX_PATTERN_LENGTH = 10_000;
const MAX_NESTING = 100;

const SPACES_AND_COMMENTS = /(?:[ \t-\r]|#[^\n\r\x85\u2028\u2029]*)*/y;
const SPACES_AND_UNIX_COMMENTS = /(?:[ \t-\r]|#[^\n]*)*/y;

export function invalidPattern(pattern: string, problem: string): never {
  return failData('INVALID_PARAMETER_VALUE', `${quote(pattern)} is not a regular expression: ${problem}`);
}

export class PatternReader {
  /** The letters of the flags in force. */
  flags = '';
  position = 0;
  private readonly text: string;
  private nesting = 0;

  constructor(private readonly pattern: string) {
    if (pattern.length > MAX_PATTERN_LENGTH) this.unsupported(`more than ${MAX_PATTERN_LENGTH} characters`);
    // As in Java, \Q...\E is expanded before anything else is parsed.
    this.text = pattern.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (escape, quoted?: string) =>
      quoted === undefined
        ? escape
        : quoted.replace(/[\0-\uffff]/gu, (one) => `\\x{${one.charCodeAt(0).toString(16)}}`),
    );
  }

  invalid(problem: string): never {
    return invalidPattern(this.pattern, problem);
  }

  unsupported(what: string): never {
    return failData('UNSUPPORTED_FEATURE', `${quote(this.pattern)} has ${what}, which is not supported`);
  }

  has(flag: string): boolean {
    return this.flags.includes(flag);
  }

  caseRule(): CaseRule {
    return !this.has('i') ? 'exact' : this.has('u') ? 'unicode' : 'ascii';
  }

  /** All that has not been read. */
  rest(): string {
    return this.text.slice(this.position);
  }

  /** Empty at the end. */
  peek(): string {
    this.skipComments();
    return this.text.charAt(this.position);
  }

  accept(text: string): boolean {
    this.skipComments();
    const found = this.text.startsWith(text, this.position);
    if (found) this.position += text.length;
    return found;
  }

  /** `sticky` must have the flag `y`. */
  take(sticky: RegExp): RegExpExecArray | null {
    this.skipComments();
    return this.takeAdjacent(sticky);
  }

  /** `take`, for the places where a space or a # counts even under the flag x. */
  takeAdjacent(sticky: RegExp): RegExpExecArray | null {
    sticky.lastIndex = this.position;
    const match = sticky.exec(this.text);
    if (match) this.position = sticky.lastIndex;
    return match;
  }

  /** Up to `limit` characters that each match `sticky`. */
  takeRun(sticky: RegExp, limit = Infinity): string {
    let run = '';
    while (run.length < limit) {
      const match = this.take(sticky);
      if (!match) break;
      run += match[0];
    }
    return run;
  }

  nested<T>(read: () => T): T {
    if (++this.nesting > MAX_NESTING) this.unsupported(`more than ${MAX_NESTING} levels of brackets`);
    const result = read();
    this.nesting--;
    return result;
  }

  private skipComments(): void {
    if (this.has('x')) this.takeAdjacent(this.has('d') ? SPACES_AND_UNIX_COMMENTS : SPACES_AND_COMMENTS);
  }
}
