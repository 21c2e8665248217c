/** Every failure that Tidemill reports on purpose. `code` is stable; the message is for people. */
export class TidemillError extends Error {
  override readonly name: string = 'TidemillError';

  constructor(
    readonly code: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** The pipeline, the schema or the command line is wrong, so running again cannot help. */
export class UsageError extends TidemillError {}

/** Several usage errors that are reported together. Its code is that of the first. */
export class UsageErrors extends UsageError {
  constructor(readonly all: readonly TidemillError[]) {
    super(all[0].code, all.map((problem) => problem.message).join('\n'));
  }
}

/** A bad record: its bytes or values are wrong. The pipeline's `onError` decides what happens next. */
export class DataError extends TidemillError {}

export function failData(code: string, message: string): never {
  // With try_cast or `onError: skip`, every record may throw. The stack trace is most of the cost, so it
  // is left out.
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 0;
  const error = new DataError(code, message);
  Error.stackTraceLimit = limit;
  throw error;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const MAX_QUOTED_LENGTH = 100;

/** Quotes a user's text for a message: truncated, and with control characters escaped. */
export function quote(text: string): string {
  const shown = text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text;
  return `'${escapeControls(shown)}'`;
}

export function escapeControls(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}
