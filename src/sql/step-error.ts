import { TidemillError, UsageError } from '../base/errors';
import { SqlError, underline, type Span } from './errors';

/** The way to a text in the pipeline, such as `['steps', 2, 'set', 'due_date']`. */
export type ConfigPath = readonly (string | number)[];

export interface StepText {
  readonly configPath: ConfigPath;
  readonly sql: string;
  /** The text is the key at `place`, not its value. */
  readonly isKey?: boolean;
}

/** SQL that cannot be compiled, with the text and the place that it came from. */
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

/** The limits on one expression leave many long steps, built on one another, to the stack's own. */
export function withinStack<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof RangeError && error.message.includes('call stack'))) throw error;
    throw new SqlError('SQL_TOO_COMPLEX', 'the steps and the schema together nest too deeply to be compiled');
  }
}
