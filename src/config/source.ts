// Where settings came from, so that a mistake can be pointed at.
import { escapeControls, UsageErrors, UsageError, type TidemillError } from '../base/errors';
import { StepError, type ConfigPath } from '../sql/step-error';

export interface Pointer {
  readonly configPath: ConfigPath;
  readonly isKey?: boolean;
  /** How far into the text at `place`. */
  readonly offset?: number;
}

export interface Mistake extends Pointer {
  readonly message: string;
}

export interface ConfigSource {
  readonly data: unknown;
  /** What relative paths start from. */
  readonly folder: string;
  /** Those met on the way to `data`. They count only where that part of it is used. */
  readonly mistakes: readonly Mistake[];
  /** Such as `pipeline.yaml:7:12`. */
  locate(pointer: Pointer): string;
  /** What the way that the text is written may have to do with an error in it. */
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

/** Such as `steps[2].set.due_date`. */
export function configPathText(configPath: ConfigPath): string {
  const parts = configPath.map((part) =>
    typeof part === 'number' ? `[${part}]` : `.${escapeControls(part)}`,
  );
  return parts.join('').replace(/^\./, '');
}

export function errorAt(source: ConfigSource, mistake: Mistake, code = 'INVALID_PIPELINE'): UsageError {
  return new UsageError(code, `${source.locate(mistake)}: ${mistake.message}`);
}

/** Puts each mistake in the steps at its place in the source. */
export function located(source: ConfigSource, error: TidemillError): TidemillError[] {
  if (error instanceof UsageErrors) return error.all.flatMap((problem) => located(source, problem));
  if (!(error instanceof StepError)) return [error];
  const advice = source.adviceOn?.(error);
  const message = `${error.message.replace(/$/m, ` [${error.code}]`)}${advice ? `\n  ${advice}` : ''}`;
  return [errorAt(source, { ...error.text, offset: error.span?.start, message }, error.code)];
}

/** Rethrows mistakes in the steps with their places. */
export function rethrowLocated(source: ConfigSource, error: unknown): never {
  if (error instanceof UsageErrors) throwAll(located(source, error));
  throw error;
}

export function explaining<T>(source: ConfigSource, compile: () => T): T {
  try {
    return compile();
  } catch (error) {
    return rethrowLocated(source, error);
  }
}

/** Throws them as one, without repeats, if there are any. */
export function throwAll(errors: readonly TidemillError[]): void {
  if (errors.length > 0)
    throw new UsageErrors([...new Map(errors.map((error) => [error.message, error])).values()]);
}
