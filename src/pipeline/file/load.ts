// From a source to settings that are known to be right, or to all that is wrong with them.
import { resolve } from 'node:path';
import type { TidemillError } from '../../base/errors';
import { placeSteps, syntaxErrors, type PlacedStep, type Step } from '../../sql/steps';
import type { Logic, Output } from '../logic';
import { connectionMistakes } from './credentials';
import { PIPELINE, step, WORKER, type PipelineValues, type WorkerValues } from './definition';
import { withProperties } from './properties/with-properties';
import { errorAt, located, throwAll, type Source } from './source';
import { parseStart, type Start, startMistakes } from './times';
import { topicMistakes } from './topics';
import { validate } from './validate';
import { isMap } from './values';

export interface Pipeline extends Omit<PipelineValues, 'start'> {
  readonly start: Start;
  readonly logic: Logic;
  readonly source: Source;
  /** For the log, once, at the start. */
  readonly warnings: readonly string[];
}

export interface WorkerFile extends WorkerValues {
  /** Absolute paths. */
  readonly functions: string[];
  readonly configTopic: string;
  readonly statusTopic: string;
  readonly source: Source;
  /** For the log, once, at the start. */
  readonly warnings: readonly string[];
}

/** As much as could be read, for a command that goes on to look for more mistakes. */
export interface Draft {
  readonly values: Partial<PipelineValues>;
  readonly logic?: Logic;
  readonly errors: TidemillError[];
  readonly warnings: readonly string[];
}

const LOGIC_KEYS = ['steps', 'timeZone', 'intervals', 'functions'];

export function loadPipeline(source: Source): Pipeline {
  const { values, logic, errors, warnings } = draftPipeline(source);
  throwAll(errors);
  return { ...completed(values, logic!, source), warnings };
}

/** For values that are known to have no mistakes. */
export function completed(values: Partial<PipelineValues>, logic: Logic, source: Source): Pipeline {
  const all = values as PipelineValues;
  return { ...all, start: parseStart(all.start, all.timeZone)!, logic, source, warnings: [] };
}

/** For commands that need no Kafka, and so none of its settings or variables. */
export function loadLogic(source: Source): Logic {
  const { logic, errors } = draftPipeline(source, logicKeysOf(source));
  throwAll(errors);
  return logic!;
}

export function logicKeysOf({ data }: Source): string[] {
  const outputs = isMap(data) ? [data.output].flat() : [];
  return outputs.some(isMap) ? [...LOGIC_KEYS, 'output'] : LOGIC_KEYS;
}

export function loadWorker(source: Source): WorkerFile {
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

export function draftPipeline(source: Source, keys?: readonly string[]): Draft {
  const wantsKafka = keys?.includes('kafka') ?? true;
  const { source: merged, warnings } = wantsKafka ? withProperties(source) : { source, warnings: [] };
  const { values, mistakes } = validate(merged, PIPELINE, keys);
  const { timeZone = 'UTC', intervals = 'ansi', start = 'earliest', output = [''] } = values;
  mistakes.push(...connectionMistakes(values), ...topicMistakes(values), ...startMistakes(start));

  const common = values.steps ? placeSteps(values.steps as Step[], ['steps']) : wellFormedSteps(source);
  const outputs = output.map((item, i): Output => {
    const own = typeof item === 'string' ? [] : placeSteps(item.steps as Step[], ['output', i, 'steps']);
    return { topic: typeof item === 'string' ? item : item.topic, steps: [...common, ...own] };
  });
  const errors = [
    ...mistakes.map((mistake) => errorAt(merged, mistake)),
    ...outputs.flatMap(({ steps }) => syntaxErrors(steps)).flatMap((error) => located(source, error)),
  ];
  const functions = (values.functions ?? []).map((path) => resolve(source.folder, path));
  return { values, errors, warnings, logic: values.steps && { timeZone, intervals, functions, outputs } };
}

function wellFormedSteps({ data, mistakes }: Source): PlacedStep[] {
  const items: unknown[] = isMap(data) && Array.isArray(data.steps) ? data.steps : [];
  return items.flatMap((item, i) => {
    const result = step.safeParse(item);
    const isWhole = result.success && !mistakes.some(({ place }) => place[0] === 'steps' && place[1] === i);
    return isWhole ? [{ step: result.data as Step, place: ['steps', i] }] : [];
  });
}
