import { escapeControls, TidemillError, UsageError } from '../base/errors';

/** A range of the SQL text, in UTF-16 units. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** SQL that cannot be compiled. The code is Spark's error condition, where Spark has one. */
export class SqlError extends UsageError {
  constructor(
    code: string,
    message: string,
    readonly span?: Span,
    /** The column or field that was not found, which a newer schema may have. */
    readonly missing?: string,
  ) {
    super(code, message);
  }
}

/** Runs `work`, and attaches `span` to any error that has none yet. */
export function withSpan<T>(span: Span, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof TidemillError) || (error instanceof SqlError && error.span)) throw error;
    throw new SqlError(
      error.code,
      error.message,
      span,
      error instanceof SqlError ? error.missing : undefined,
    );
  }
}

const CONTEXT_BEFORE = 50;
const MAX_WIDTH = 110;

/** The line of `text` that holds `span`, with carets under the fragment. */
export function underline(text: string, span: Span): string {
  const lineStart = text.slice(0, span.start).lastIndexOf('\n') + 1;
  const from = Math.max(lineStart, span.start - CONTEXT_BEFORE);
  const line = text.slice(from, from + MAX_WIDTH).split(/\r?\n/)[0];
  const printable = (part: string): string => escapeControls(part.replaceAll('\t', ' '));
  const before = (from > lineStart ? '…' : '') + printable(line.slice(0, span.start - from));
  const fragment = printable(line.slice(span.start - from, span.end - from));
  const after = printable(line.slice(span.end - from));
  const carets = '^'.repeat(Math.max(1, [...fragment].length));
  return `  ${before}${fragment}${after}\n  ${' '.repeat([...before].length)}${carets}`;
}
