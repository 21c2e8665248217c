// Loads a pipeline or worker file. It gives validated settings, or reports all the mistakes at once.
import { resolve } from 'node:path';
import type { TidemillError } from '../base/errors';
import type { PipelineLogic, Output } from '../compiler/logic';
import { locateSteps, syntaxErrors, type LocatedStep, type Step } from '../sql/steps';
import { connectionMistakes } from './credentials';
import { PIPELINE, step, WORKER, type PipelineValues, type WorkerValues } from './definition';
import { formatMistakes, registryMistakes } from './formats';
import { withProperties } from './properties/with-properties';
import { withFilledTexts, withoutSecrets } from './secrets';
import { errorAt, locateErrors, throwAll, type ConfigSource } from './source';
import { parseStart, type StartPosition, startMistakes } from './times';
import { topicMistakes } from './topics';
import { validate } from './validate';
import { isMap } from './values';

export interface Pipeline extends Omit<PipelineValues, 'start'> {
  readonly start: StartPosition;
  readonly logic: PipelineLogic;
  readonly source: ConfigSource;
  /** To be logged once, at startup. */
  readonly warnings: readonly string[];
}

export interface WorkerFile extends WorkerValues {
  /** Absolute paths. */
  readonly functions: string[];
  readonly configTopic: string;
  readonly statusTopic: string;
  readonly source: ConfigSource;
  /** To be logged once, at startup. */
  readonly warnings: readonly string[];
}

/** The valid parts of a pipeline and the errors in the rest, so that `check` can go on to find more. */
export interface PipelineDraft {
  readonly values: Partial<PipelineValues>;
  readonly logic?: PipelineLogic;
  readonly errors: TidemillError[];
  readonly warnings: readonly string[];
}

const LOGIC_KEYS = [
  'steps',
  'format',
  'columns',
  'keyFormat',
  'timeZone',
  'intervals',
  'timeType',
  'functions',
];

export function loadPipeline(source: ConfigSource): Pipeline {
  const { values, logic, errors, warnings } = draftPipeline(source);
  throwAll(errors);
  return { ...toPipeline(values, logic!, source), warnings };
}

/** Builds the pipeline from values that have passed validation. */
export function toPipeline(
  values: Partial<PipelineValues>,
  logic: PipelineLogic,
  source: ConfigSource,
): Pipeline {
  const all = values as PipelineValues;
  return { ...all, start: parseStart(all.start, all.timeZone)!, logic, source, warnings: [] };
}

/** Loads only the steps and their settings. Commands that need no Kafka then need none of its keys or variables. */
export function loadLogic(source: ConfigSource): PipelineLogic {
  const { logic, errors } = draftPipeline(source, logicKeysOf(source));
  throwAll(errors);
  return logic!;
}

export function logicKeysOf({ data }: ConfigSource): string[] {
  const outputs = isMap(data) ? [data.output].flat() : [];
  return outputs.some(isMap) ? [...LOGIC_KEYS, 'output'] : LOGIC_KEYS;
}

export function loadWorker(source: ConfigSource): WorkerFile {
  const { source: merged, warnings } = withProperties(source);
  const { values, mistakes } = validate(merged, WORKER);
  throwAll([...mistakes, ...connectionMistakes(values)].map((mistake) => errorAt(merged, mistake)));
  const all = values as WorkerValues;
  const { name, configTopic = `${name}-configs`, statusTopic = `${name}-status` } = all;
  return {
    ...all,
    configTopic,
    statusTopic,
    functions: (all.functions ?? []).map((path) => resolve(source.folder, path)),
    source,
    warnings,
  };
}

export function draftPipeline(source: ConfigSource, keys?: readonly string[]): PipelineDraft {
  const wantsKafka = keys?.includes('kafka') ?? true;
  const { source: merged, warnings } = wantsKafka ? withProperties(source) : { source, warnings: [] };
  const { values, mistakes } = validate(merged, PIPELINE, keys);
  const {
    format,
    columns,
    keyFormat,
    timeZone = 'UTC',
    intervals = 'ansi',
    timeType = false,
    start = 'earliest',
    output = [''],
  } = values;
  mistakes.push(...connectionMistakes(values), ...topicMistakes(values), ...startMistakes(start));
  // A key that is mistaken has no value, and must not be reported as missing too.
  const isSound = (key: string): boolean => !mistakes.some(({ configPath }) => configPath[0] === key);
  if (isSound('format')) mistakes.push(...formatMistakes(values));
  if (wantsKafka && isMap(merged.data) && isSound('format') && isSound('registry'))
    mistakes.push(...registryMistakes(values));

  const common = withFilledTexts(
    values.steps ? locateSteps(values.steps as Step[], ['steps']) : wellFormedSteps(source),
    source,
  );
  const outputs = output.map((item, i): Output => {
    if (typeof item === 'string') return { topic: item, steps: common };
    const own = withFilledTexts(locateSteps(item.steps as Step[], ['output', i, 'steps']), source);
    const file = item.schema?.file && resolve(source.folder, item.schema.file);
    const schema = item.schema && { ...item.schema, file, configPath: ['output', i, 'schema'] };
    return {
      topic: item.topic,
      steps: [...common, ...own],
      format: item.format,
      schema,
      configPath: ['output', i],
    };
  });
  const errors = [
    ...mistakes.map((mistake) => errorAt(merged, withoutSecrets(mistake, source))),
    ...outputs.flatMap(({ steps }) => syntaxErrors(steps)).flatMap((error) => locateErrors(source, error)),
  ];
  const functions = (values.functions ?? []).map((path) => resolve(source.folder, path));
  return {
    values,
    errors,
    warnings,
    logic:
      values.steps && isSound('format') && isSound('columns')
        ? { format, columns, keyFormat, timeZone, intervals, timeType, functions, outputs }
        : undefined,
  };
}

function wellFormedSteps({ data, mistakes }: ConfigSource): LocatedStep[] {
  const items: unknown[] = isMap(data) && Array.isArray(data.steps) ? data.steps : [];
  return items.flatMap((item, i) => {
    const result = step.safeParse(item);
    const isValid =
      result.success && !mistakes.some(({ configPath }) => configPath[0] === 'steps' && configPath[1] === i);
    return isValid ? [{ step: result.data as Step, configPath: ['steps', i] }] : [];
  });
}
