// Where settings came from, so that an error can name its file, line and column.
import { escapeControls, UsageErrors, UsageError, type TidemillError } from '../base/errors';
import type { FilledText } from '../sql/secrets/filled-text';
import { StepError, type ConfigPath } from '../sql/step-error';

export interface ConfigLocation {
  readonly configPath: ConfigPath;
  readonly isKey?: boolean;
  /** A character offset within the value at `configPath`. */
  readonly offset?: number;
}

export interface Mistake extends ConfigLocation {
  readonly message: string;
}

export interface ConfigSource {
  readonly data: unknown;
  /** The folder that relative paths are resolved against. */
  readonly folder: string;
  /** Found while reading, such as an unset variable. Each is reported only if its top-level key is used. */
  readonly mistakes: readonly Mistake[];
  /** Describes a location for a message, such as `pipeline.yaml:7:12`. */
  locate(pointer: ConfigLocation): string;
  /** The texts in which a `${NAME}` was filled in. */
  filledTexts?(): readonly FilledText[];
  /** A hint for a SQL error that the file's own syntax may have caused, such as YAML's quoting. */
  adviceOn?(error: StepError): string | undefined;
}

export function objectSource(data: unknown, folder = process.cwd()): ConfigSource {
  return {
    data,
    folder,
    mistakes: [],
    locate: ({ configPath }) => configPathText(configPath) || 'the settings',
  };
}

/** Formats a path, as in `steps[2].set.due_date`. */
export function configPathText(configPath: ConfigPath): string {
  const parts = configPath.map((part) =>
    typeof part === 'number' ? `[${part}]` : `.${escapeControls(part)}`,
  );
  return parts.join('').replace(/^\./, '');
}

export function errorAt(source: ConfigSource, mistake: Mistake, code = 'INVALID_PIPELINE'): UsageError {
  return new UsageError(code, `${source.locate(mistake)}: ${mistake.message}`);
}

/** Prefixes each error in a step with its location in the source. Other errors are returned as they are. */
export function locateErrors(source: ConfigSource, error: TidemillError): TidemillError[] {
  if (error instanceof UsageErrors) return error.all.flatMap((problem) => locateErrors(source, problem));
  if (!(error instanceof StepError)) return [error];
  const advice = source.adviceOn?.(error);
  const message = `${error.message.replace(/$/m, ` [${error.code}]`)}${advice ? `\n  ${advice}` : ''}`;
  return [errorAt(source, { ...error.text, offset: error.span?.start, message }, error.code)];
}

/** Rethrows an error. Errors in the steps gain their locations in the source. */
export function rethrowLocated(source: ConfigSource, error: unknown): never {
  if (error instanceof UsageErrors) throwAll(locateErrors(source, error));
  throw error;
}

export function withErrorLocations<T>(source: ConfigSource, compile: () => T): T {
  try {
    return compile();
  } catch (error) {
    return rethrowLocated(source, error);
  }
}

/** Throws the errors as one `UsageErrors`, without duplicates. Does nothing if there are none. */
export function throwAll(errors: readonly TidemillError[]): void {
  if (errors.length > 0)
    throw new UsageErrors([...new Map(errors.map((error) => [error.message, error])).values()]);
}
