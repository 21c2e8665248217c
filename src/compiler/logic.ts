// What a pipeline computes, apart from where its records come from. It is plain data, so that it can go to threads.
import { UsageErrors, UsageError, type TidemillError } from '../base/errors';
import { formatNamed, readSchemaFile, type FormatName, type InputFormat } from '../formats';
import type { Schema } from '../formats/format';
import { zoneNamed } from '../sql/runtime/zone-names';
import { StepError, type ConfigPath } from '../sql/step-error';
import type { LocatedStep } from '../sql/steps';
import type { IntervalMode, SqlSettings } from '../sql/typing/settings';
import { withKeyFormat } from './decoded-keys';
import { compileTransform, type Transform, type TransformOptions } from './transform';
import { loadFunctions } from './user-functions';

export interface Output {
  readonly topic: string;
  /** The common steps, and then its own. */
  readonly steps: readonly LocatedStep[];
  /** The default is that of `schema.file`, or else the input's. */
  readonly format?: FormatName;
  readonly schema?: SchemaSetting;
  /** Present where the output has settings of its own. */
  readonly configPath?: ConfigPath;
}

/** An output's `schema` in the pipeline file. */
export interface SchemaSetting {
  readonly name?: string;
  readonly timestamps?: 'micros' | 'millis';
  readonly version?: number | 'latest';
  /** An absolute path. */
  readonly file?: string;
  readonly configPath: ConfigPath;
}

export interface OutputOptions extends Pick<
  TransformOptions,
  'versions' | 'isDelimited' | 'isRegistryFramed'
> {
  /** For each output, the schema to write under. Without one it is the output's `schema.file`, or is derived. */
  readonly targets?: readonly (Schema | undefined)[];
  /** Which columns need no field in a schema that someone else owns. */
  readonly mayLeaveOut?: (column: string) => boolean;
}

/** Whether the output writes to a schema that someone else owns. */
export function hasOwnedSchema({ schema }: Output): boolean {
  return schema?.version !== undefined || schema?.file !== undefined;
}

export interface PipelineLogic extends InputFormat {
  readonly timeZone: string;
  readonly intervals: IntervalMode;
  readonly timeType?: boolean;
  /** Absolute paths. */
  readonly functions: readonly string[];
  readonly outputs: readonly Output[];
}

export async function settingsOf({
  timeZone,
  intervals,
  timeType,
  functions,
  keyFormat,
}: PipelineLogic): Promise<SqlSettings> {
  const settings = {
    zone: zoneNamed(timeZone),
    intervals,
    timeType,
    functions: await loadFunctions(functions),
  };
  return withKeyFormat(settings, keyFormat);
}

/** Picks the output for commands that show only one. It need not be named if all outputs have the same steps and format, and no `schema`. */
export function chooseOutput({ outputs }: PipelineLogic, topic?: string): Output {
  const areAlike = outputs.every(
    ({ steps, format, schema }) =>
      steps.at(-1) === outputs[0].steps.at(-1) &&
      format === outputs[0].format &&
      schema === outputs[0].schema,
  );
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
  options: OutputOptions = {},
): Transform[] {
  const errors: TidemillError[] = [];
  const transforms = outputs.flatMap((output, i) => {
    try {
      return [compileOutput(output, schema, settings, options, options.targets?.[i])];
    } catch (error) {
      if (!(error instanceof UsageErrors)) throw error;
      errors.push(...error.all);
      return [];
    }
  });
  if (errors.length > 0) throw new UsageErrors(errors);
  return transforms;
}

function compileOutput(
  output: Output,
  input: Schema,
  settings: SqlSettings,
  { versions, isDelimited, isRegistryFramed, mayLeaveOut = (): boolean => false }: OutputOptions,
  given: Schema | undefined,
): Transform {
  const { steps, format, schema: setting } = output;
  const compile = (): Transform => {
    const schema = given ?? (setting?.file === undefined ? undefined : readSchemaFile(setting.file, format));
    const target = schema && { schema, mayLeaveOut: hasOwnedSchema(output) ? mayLeaveOut : undefined };
    const { name, timestamps } = setting ?? {};
    const outputFormat = format ? formatNamed(format) : schema?.format;
    const writing = { outputFormat, isRegistryFramed, name, timestamps, target };
    return compileTransform(input, steps, settings, { versions, isDelimited, ...writing });
  };
  try {
    return compile();
  } catch (error) {
    const configPath =
      setting?.configPath ?? (format && output.configPath && [...output.configPath, 'format']);
    if (!configPath || !(error instanceof UsageError) || error instanceof UsageErrors) throw error;
    throw new UsageErrors([new StepError(error, { configPath, sql: '', isKey: true })]);
  }
}
