// What a pipeline computes, apart from where its records come from. It is plain data, so that it can go to threads.
import { UsageErrors, UsageError, type TidemillError } from '../base/errors';
import type { Schema } from '../formats/format';
import { zoneNamed } from '../sql/runtime/zone-names';
import type { LocatedStep } from '../sql/steps';
import type { IntervalMode, SqlSettings } from '../sql/typing/settings';
import { compileTransform, type Transform, type TransformOptions } from './transform';
import { loadFunctions } from './user-functions';

export interface Output {
  readonly topic: string;
  /** The common steps, and then its own. */
  readonly steps: readonly LocatedStep[];
}

export interface PipelineLogic {
  readonly timeZone: string;
  readonly intervals: IntervalMode;
  /** Absolute paths. */
  readonly functions: readonly string[];
  readonly outputs: readonly Output[];
}

export async function settingsOf({ timeZone, intervals, functions }: PipelineLogic): Promise<SqlSettings> {
  return { zone: zoneNamed(timeZone), intervals, functions: await loadFunctions(functions) };
}

/** Picks the output for commands that show only one. It need not be named if all outputs have the same steps. */
export function chooseOutput({ outputs }: PipelineLogic, topic?: string): Output {
  const areAlike = outputs.every(({ steps }) => steps.at(-1) === outputs[0].steps.at(-1));
  const output = outputs.find((output) => output.topic === topic || (areAlike && (!topic || !output.topic)));
  if (output) return output;
  throw new UsageError(
    'INVALID_ARGUMENT',
    `say which output is meant: ${outputs.map((output) => output.topic).join(' or ')}`,
  );
}

/** Returns a transform for each output, or throws `UsageErrors` with the errors of all of them. */
export function compileOutputs(
  outputs: readonly Output[],
  schema: Schema,
  settings: SqlSettings,
  options?: TransformOptions,
): Transform[] {
  const errors: TidemillError[] = [];
  const transforms = outputs.flatMap(({ steps }) => {
    try {
      return [compileTransform(schema, steps, settings, options)];
    } catch (error) {
      if (!(error instanceof UsageErrors)) throw error;
      errors.push(...error.all);
      return [];
    }
  });
  if (errors.length > 0) throw new UsageErrors(errors);
  return transforms;
}
