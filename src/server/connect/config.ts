// Turns a connector's config into a pipeline. Connections, files and code come from the worker's file alone.
import { UsageErrors, quote, TidemillError, UsageError } from '../../base/errors';
import type { Lifetime } from '../../base/lifetime';
import { TopicCompiler } from '../../compiler/compile-for-topic';
import { settingsOf } from '../../compiler/logic';
import { PIPELINE } from '../../config/definition';
import { registryMistakes } from '../../config/formats';
import { toPipeline, draftPipeline, type Pipeline, type WorkerFile } from '../../config/load';
import { errorAt, locateErrors, throwAll, type ConfigLocation, type ConfigSource } from '../../config/source';
import { deadLetterTopic, topicMatcher } from '../../config/topics';
import { isMap } from '../../config/values';
import { YamlSource } from '../../config/yaml-source';
import { connectRegistry } from '../../runner/connections';
import type { Config } from '../cluster/configs';
import { CONNECTOR_CLASS, DEAD_LETTER_KEY, CONFIG_KEYS, OUTPUT_FORMAT_KEY, problemWithKey } from './keys';

const WORKER_ONLY_KEYS = ['kafka', 'registry', 'functions', 'threads', 'http'];
const ALLOWED_PIPELINE_KEYS = Object.keys(PIPELINE).filter((key) => !WORKER_ONLY_KEYS.includes(key));

export function isTidemillClass(name: string): boolean {
  return /^([\w.]+\.)?tidemill(sink)?(connector)?$/i.test(name.trim());
}

/** Throws `UsageErrors`. Each message starts with the config key that it is about. */
export function pipelineFrom(name: string, config: Config, worker: WorkerFile): Pipeline {
  const errors: TidemillError[] = [];
  const addError = (key: string, message: string): void =>
    void errors.push(new UsageError('INVALID_CONFIG', `${key}: ${message}`));
  const source = sourceOf(name, config, worker, addError);
  if (!isTidemillClass(config['connector.class'] ?? ''))
    addError('connector.class', `it must be ${CONNECTOR_CLASS}`);
  if (!/^(none|all|)$/i.test(config['errors.tolerance']?.trim() ?? ''))
    addError('errors.tolerance', 'it must be none or all');
  if (config[OUTPUT_FORMAT_KEY]?.trim() && !config['output.topic']?.trim())
    addError(OUTPUT_FORMAT_KEY, 'it goes with output.topic; in pipeline, each output has its own format');
  for (const [key, value] of Object.entries(config)) {
    const problem = problemWithKey(key, value, worker.registry?.url ?? []);
    if (problem) addError(key, problem);
  }

  const draft = draftPipeline(source, ALLOWED_PIPELINE_KEYS);
  throwAll([...errors, ...draft.errors]);
  const { kafka, registry, functions } = worker;
  const pipeline = toPipeline({ ...draft.values, kafka, registry }, { ...draft.logic!, functions }, source);
  errors.push(...registryMistakes(pipeline).map((mistake) => errorAt(source, mistake)));
  const written = [...pipeline.logic.outputs.map(({ topic }) => topic), deadLetterTopic(pipeline.onError)];
  for (const topic of [worker.configTopic, worker.statusTopic]) {
    const key = topicMatcher(pipeline.input)(topic) ? 'input' : written.includes(topic) && 'output';
    if (key)
      addError(
        source.locate({ configPath: [key] }),
        `the topic ${topic} is the workers' own, and no pipeline may use it`,
      );
  }
  for (const { schema } of pipeline.logic.outputs)
    if (schema?.file)
      addError(
        source.locate({ configPath: [...schema.configPath, 'file'] }),
        "a pipeline that comes by REST cannot name the workers' files; use schema.version",
      );
  throwAll(errors);
  return pipeline;
}

/**
 * Also type-checks the steps against the registry's schemas. If the registry is unreachable, that part is
 * skipped.
 */
export async function validateConfig(
  name: string,
  config: Config,
  worker: WorkerFile,
  lifetime: Lifetime,
): Promise<readonly TidemillError[]> {
  let pipeline: Pipeline | undefined;
  try {
    pipeline = pipelineFrom(name, config, worker);
    const { logic } = pipeline;
    const compiler = new TopicCompiler(
      logic.outputs,
      await settingsOf(logic),
      connectRegistry({ ...pipeline, source: worker.source }, lifetime),
    );
    for (const topic of Array.isArray(pipeline.input) ? pipeline.input : [])
      await compiler.compileCurrent(topic);
    return [];
  } catch (error) {
    if (!(error instanceof TidemillError)) throw error;
    if (!pipeline) return error instanceof UsageErrors ? error.all : [error];
    if (error.code === 'SCHEMA_NOT_REGISTERED')
      return [errorAt(pipeline.source, { configPath: ['output'], message: error.message })];
    return error instanceof UsageErrors ? locateErrors(pipeline.source, error) : [];
  }
}

function sourceOf(
  name: string,
  config: Config,
  worker: WorkerFile,
  addError: (key: string, message: string) => void,
): ConfigSource {
  // With no environment, `${NAME}` is plain text.
  const yaml = config.pipeline?.trim()
    ? new YamlSource(config.pipeline.replace(/^\ufeff/, ''), 'pipeline')
    : undefined;
  if (yaml && !isMap(yaml.data))
    addError('pipeline', 'it must be the YAML of a pipeline, not the name of a file');
  const data: Record<string, unknown> = { ...(isMap(yaml?.data) ? yaml.data : {}) };
  for (const key of WORKER_ONLY_KEYS.filter((key) => key in data))
    addError(yaml!.locate({ configPath: [key], isKey: true }), `${key} can be set only in the worker's file`);
  if (data.name !== undefined && data.name !== name)
    addError(yaml!.locate({ configPath: ['name'] }), `the name must be the connector's, ${quote(name)}`);

  const setBy = new Map([['name', 'name']]);
  for (const [key, { pipelineKey, convert }] of CONFIG_KEYS) {
    const value = config[key]?.trim();
    const converted = value && convert ? convert(value, config) : value;
    if (!pipelineKey || !converted) continue;
    // Bare values cannot say that the converter is wrong for them, and stored configs may name any.
    if (pipelineKey === 'format' && worker.registry?.schema) continue;
    if (pipelineKey in data)
      addError(key, `${setBy.get(pipelineKey) ?? 'pipeline'} already says this; give only one of the two`);
    data[pipelineKey] = converted;
    setBy.set(pipelineKey, key);
  }
  const locate = (pointer: ConfigLocation): string => {
    const [top, inner] = pointer.configPath.map(String);
    if (setBy.has(top) && pointer.configPath[2] === 'format') return OUTPUT_FORMAT_KEY;
    if (setBy.has(top)) return inner === 'deadLetter' ? DEAD_LETTER_KEY : setBy.get(top)!;
    return (
      yaml?.locate(pointer) ??
      [...CONFIG_KEYS].find(([, { pipelineKey }]) => pipelineKey === top)?.[0] ??
      'pipeline'
    );
  };
  return { data: { ...data, name }, folder: worker.source.folder, mistakes: [], locate };
}
