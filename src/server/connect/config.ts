// From a connector's config to a pipeline. Connections, files and code come from the worker's file alone.
import { UsageErrors, quote, TidemillError, UsageError } from '../../base/errors';
import type { Lifetime } from '../../base/lifetime';
import { compileCurrent } from '../../compiler/compile-for-topic';
import { PIPELINE } from '../../config/definition';
import { completed, draftPipeline, type Pipeline, type WorkerFile } from '../../config/load';
import { located, throwAll, type Pointer, type ConfigSource } from '../../config/source';
import { deadLetterTopic, matcherOf } from '../../config/topics';
import { isMap } from '../../config/values';
import { YamlSource } from '../../config/yaml-source';
import { settingsOf } from '../../compiler/logic';
import { connectRegistry } from '../../runner/connections';
import type { Config } from '../cluster/configs';
import { CONNECTOR_CLASS, DEAD_LETTER_KEY, KEYS, problemWithKey } from './keys';

const WORKERS_OWN = ['kafka', 'registry', 'functions', 'threads', 'http'];
const ALLOWED = Object.keys(PIPELINE).filter((key) => !WORKERS_OWN.includes(key));

export function isOurClass(name: string): boolean {
  return /^([\w.]+\.)?tidemill(sink)?(connector)?$/i.test(name.trim());
}

/** Throws `Problems`. Each one's message starts with the config's key that it is about. */
export function pipelineFrom(name: string, config: Config, worker: WorkerFile): Pipeline {
  const errors: TidemillError[] = [];
  const blame = (key: string, message: string): void =>
    void errors.push(new UsageError('INVALID_CONFIG', `${key}: ${message}`));
  const source = sourceOf(name, config, worker, blame);
  if (!isOurClass(config['connector.class'] ?? '')) blame('connector.class', `it must be ${CONNECTOR_CLASS}`);
  if (!/^(none|all|)$/i.test(config['errors.tolerance']?.trim() ?? ''))
    blame('errors.tolerance', 'it must be none or all');
  for (const [key, value] of Object.entries(config)) {
    const problem = problemWithKey(key, value, worker.registry.url ?? []);
    if (problem) blame(key, problem);
  }

  const draft = draftPipeline(source, ALLOWED);
  throwAll([...errors, ...draft.errors]);
  const { kafka, registry, functions } = worker;
  const pipeline = completed({ ...draft.values, kafka, registry }, { ...draft.logic!, functions }, source);
  const written = [...pipeline.logic.outputs.map(({ topic }) => topic), deadLetterTopic(pipeline.onError)];
  for (const topic of [worker.configTopic, worker.statusTopic]) {
    const key = matcherOf(pipeline.input)(topic) ? 'input' : written.includes(topic) && 'output';
    if (key)
      blame(
        source.locate({ configPath: [key] }),
        `the topic ${topic} is the workers' own, and no pipeline may use it`,
      );
  }
  throwAll(errors);
  return pipeline;
}

/** With the steps typed against the registry. One that is away does not keep a config out. */
export async function problemsWith(
  name: string,
  config: Config,
  worker: WorkerFile,
  lifetime: Lifetime,
): Promise<readonly TidemillError[]> {
  let pipeline: Pipeline | undefined;
  try {
    pipeline = pipelineFrom(name, config, worker);
    const [store, settings] = [connectRegistry(worker, lifetime), await settingsOf(pipeline.logic)];
    for (const topic of Array.isArray(pipeline.input) ? pipeline.input : [])
      await compileCurrent(pipeline.logic.outputs, settings, store, topic);
    return [];
  } catch (error) {
    if (!(error instanceof TidemillError)) throw error;
    if (!pipeline) return error instanceof UsageErrors ? error.all : [error];
    return error instanceof UsageErrors ? located(pipeline.source, error) : [];
  }
}

function sourceOf(
  name: string,
  config: Config,
  worker: WorkerFile,
  blame: (key: string, message: string) => void,
): ConfigSource {
  // With no environment, `${NAME}` is plain text.
  const yaml = config.pipeline?.trim()
    ? new YamlSource(config.pipeline.replace(/^\ufeff/, ''), 'pipeline')
    : undefined;
  if (yaml && !isMap(yaml.data))
    blame('pipeline', 'it must be the YAML of a pipeline, not the name of a file');
  const data: Record<string, unknown> = { ...(isMap(yaml?.data) ? yaml.data : {}) };
  for (const key of WORKERS_OWN.filter((key) => key in data))
    blame(yaml!.locate({ configPath: [key], isKey: true }), `${key} can be set only in the worker's file`);
  if (data.name !== undefined && data.name !== name)
    blame(yaml!.locate({ configPath: ['name'] }), `the name must be the connector's, ${quote(name)}`);

  const setBy = new Map([['name', 'name']]);
  for (const [key, { sets, as }] of KEYS) {
    const value = config[key]?.trim();
    if (!sets || !value) continue;
    if (sets in data)
      blame(key, `${setBy.get(sets) ?? 'pipeline'} already says this; give only one of the two`);
    data[sets] = as ? as(value, config) : value;
    setBy.set(sets, key);
  }
  const locate = (pointer: Pointer): string => {
    const [top, inner] = pointer.configPath.map(String);
    if (setBy.has(top)) return inner === 'deadLetter' ? DEAD_LETTER_KEY : setBy.get(top)!;
    return yaml?.locate(pointer) ?? [...KEYS].find(([, { sets }]) => sets === top)?.[0] ?? 'pipeline';
  };
  return { data: { ...data, name }, folder: worker.source.folder, mistakes: [], locate };
}
