import { TidemillError, UsageError } from '../base/errors';
import { SqlError, underline, type Span } from './errors';

/** The path of a value in the pipeline file, such as `['steps', 2, 'set', 'due_date']`. */
export type ConfigPath = readonly (string | number)[];

export interface StepText {
  readonly configPath: ConfigPath;
  readonly sql: string;
  /** Whether the text is the key at `configPath`, rather than its value. */
  readonly isKey?: boolean;
}

/** A compile error, with the SQL text and where that stands in the pipeline file. */
export class StepError extends UsageError {
  readonly span?: Span;
  readonly missing?: string;

  constructor(
    cause: TidemillError,
    readonly text: StepText,
  ) {
    const span = cause instanceof SqlError ? cause.span : undefined;
    super(cause.code, span ? `${cause.message}\n${underline(text.sql, span)}` : cause.message);
    this.span = span;
    this.missing = cause instanceof SqlError ? cause.missing : undefined;
  }
}

export function inStep<T>(text: StepText, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof TidemillError && !(error instanceof StepError)) throw new StepError(error, text);
    throw error;
  }
}

/**
 * Reports a stack overflow as a compile error. Each expression has a depth limit, but a chain of steps has
 * none.
 */
export function withinStack<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof RangeError && error.message.includes('call stack'))) throw error;
    throw new SqlError('SQL_TOO_COMPLEX', 'the steps and the schema together nest too deeply to be compiled');
  }
}
