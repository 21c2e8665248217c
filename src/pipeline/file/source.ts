// Where settings came from, so that a mistake can be pointed at.
import { escapeControls, Problems, UsageError, type TidemillError } from '../../base/errors';
import { StepError, type Place } from '../../sql/step-error';

export interface Pointer {
  readonly place: Place;
  readonly isKey?: boolean;
  /** How far into the text at `place`. */
  readonly offset?: number;
}

export interface Mistake extends Pointer {
  readonly message: string;
}

export interface Source {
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

export function objectSource(data: unknown, folder = process.cwd()): Source {
  return { data, folder, mistakes: [], locate: ({ place }) => placeText(place) || 'the settings' };
}

/** Such as `steps[2].set.due_date`. */
export function placeText(place: Place): string {
  const parts = place.map((part) => (typeof part === 'number' ? `[${part}]` : `.${escapeControls(part)}`));
  return parts.join('').replace(/^\./, '');
}

export function errorAt(source: Source, mistake: Mistake, code = 'INVALID_PIPELINE'): UsageError {
  return new UsageError(code, `${source.locate(mistake)}: ${mistake.message}`);
}

/** Puts each mistake in the steps at its place in the source. */
export function located(source: Source, error: TidemillError): TidemillError[] {
  if (error instanceof Problems) return error.all.flatMap((problem) => located(source, problem));
  if (!(error instanceof StepError)) return [error];
  const advice = source.adviceOn?.(error);
  const message = `${error.message.replace(/$/m, ` [${error.code}]`)}${advice ? `\n  ${advice}` : ''}`;
  return [errorAt(source, { ...error.text, offset: error.span?.start, message }, error.code)];
}

/** Rethrows mistakes in the steps with their places. */
export function rethrowLocated(source: Source, error: unknown): never {
  if (error instanceof Problems) throwAll(located(source, error));
  throw error;
}

export function explaining<T>(source: Source, compile: () => T): T {
  try {
    return compile();
  } catch (error) {
    return rethrowLocated(source, error);
  }
}

/** Throws them as one, without repeats, if there are any. */
export function throwAll(errors: readonly TidemillError[]): void {
  if (errors.length > 0)
    throw new Problems([...new Map(errors.map((error) => [error.message, error])).values()]);
}
