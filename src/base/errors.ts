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

/** Several mistakes, found in one go. It has the code of the first. */
export class UsageErrors extends UsageError {
  constructor(readonly all: readonly TidemillError[]) {
    super(all[0].code, all.map((problem) => problem.message).join('\n'));
  }
}

/** One record's bytes or values are at fault. */
export class DataError extends TidemillError {}

export function failData(code: string, message: string): never {
  // try_cast and `onError: skip` may meet one of these a record, and the stack is most of the cost.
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

/** Someone's text, made short and free of control characters for use in a message. */
export function quote(text: string): string {
  const shown = text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text;
  return `'${escapeControls(shown)}'`;
}

export function escapeControls(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}
