// What `check` finds out about the steps: it types them for each kind of record that the inputs have.
import type { TidemillError } from '../base/errors';
import {
  bestOf,
  noTypePasses,
  TopicCompiler,
  writesRecords,
  type Compiled,
  type Fit,
} from '../compiler/compile-for-topic';
import { compileOutputs, settingsOf, type PipelineLogic } from '../compiler/logic';
import type { Placement } from '../compiler/publishing/owned-schema';
import { Publisher } from '../compiler/publishing/publisher';
import type { Transform } from '../compiler/transform';
import type { PipelineDraft } from '../config/load';
import { errorAt, type ConfigSource } from '../config/source';
import { needsSchemaStore, readSchemaFile } from '../formats';
import type { Cluster } from '../kafka/cluster';
import { isRegistryFraming } from '../registry/framing';
import { checkTokenModule, connectKafka, connectRegistry } from '../runner/connections';
import { relatedSchemas } from '../runner/event-types';
import { findInputs } from '../runner/inputs/find-inputs';
import { commandLifetime, inspectSchemas } from './inspect-topic';
import { complain } from './terminal';

/** The steps, typed for one input. */
export interface TypedSteps {
  readonly from: string;
  /** There is a transform for each output. */
  readonly transforms: readonly Transform[];
  /** Goes through what `run` would do in the registry for an output, and changes nothing. */
  readonly publish?: (index: number) => Promise<Placement | undefined>;
}

export async function typeSteps(
  source: ConfigSource,
  { values }: PipelineDraft,
  logic: PipelineLogic,
  { schema: schemaFile, outputSchema }: { schema?: string; outputSchema?: boolean },
): Promise<TypedSteps[]> {
  const { kafka, registry, format, columns, keyFormat, input } = values;
  const lifetime = commandLifetime();
  const settings = await settingsOf(logic);
  // This reads the certificates, and opens no connection yet.
  const cluster: Cluster | undefined = kafka && connectKafka({ kafka, source }, lifetime);
  if (kafka) await checkTokenModule(kafka, source);
  if (schemaFile)
    return [
      {
        from: schemaFile,
        transforms: compileOutputs(logic.outputs, readSchemaFile(schemaFile, format), settings),
      },
    ];
  if (!input || (!registry && (!format || needsSchemaStore(format)))) return [];

  // With `register: false`, the schema to print is the one that we would have registered.
  const catalog = connectRegistry(
    {
      registry: registry && { ...registry, register: outputSchema || registry.register },
      format,
      columns,
      keyFormat,
      source,
    },
    lifetime,
  );
  const topics = Array.isArray(input) ? input : cluster ? await findInputs(cluster, input) : [];
  const noSchema = (what: string): TidemillError =>
    errorAt(source, {
      configPath: ['input'],
      message: `${what}, so the steps cannot be typed; give a schema with --schema`,
    });
  if (topics.length === 0) throw noSchema('no topic matches');
  const compiler = new TopicCompiler(logic.outputs, settings, catalog);
  const publisher = new Publisher(compiler, lifetime, (warning) => complain('warning', warning), true);
  const typed: TypedSteps[] = [];
  for (const topic of topics) {
    const types = await compileTypes(compiler, cluster, topic);
    if (types.length === 0)
      throw noSchema(`neither the registry nor the records of ${topic} tell its schema`);
    for (const compiled of types)
      typed.push({
        from: types.length > 1 ? `${topic} (${compiled.schema.recordName})` : topic,
        transforms: compiled.transforms,
        publish: (index) => publisher.publish(compiled, index),
      });
  }
  return typed;
}

/** Throws unless the steps fit one of the topic's record types, and warns of the others. */
async function compileTypes(
  compiler: TopicCompiler,
  cluster: Cluster | undefined,
  topic: string,
): Promise<Compiled[]> {
  const { catalog } = compiler;
  // A folder does not say which of its schemas the topic has.
  const { format } = catalog.input;
  if (!isRegistryFraming(catalog.framing) && (!format || needsSchemaStore(format)))
    return [(await compiler.compileCurrent(topic)) ?? []].flat();

  const fits: Fit[] = [];
  for await (const schema of compiler.currentSchemas(topic))
    fits.push(await compiler.tryCompile(topic, schema));
  // Most of a Protobuf file's messages are only parts of another, and no record is one of them.
  if (fits.some((fit) => fit.schema.message && writesRecords(fit))) return [bestOf(fits)!];
  if (fits.length === 0 && cluster) {
    for (const schema of await inspectSchemas(cluster, catalog, topic))
      if (!fits.some((fit) => fit.schema.isVersionOf(schema)))
        fits.push(await compiler.tryCompile(topic, schema));
    for await (const schema of fits.length > 0 && !fits.some(writesRecords)
      ? relatedSchemas(catalog, topic, fits[0].schema)
      : []) {
      const fit = await compiler.tryCompile(topic, schema);
      if (!writesRecords(fit)) continue;
      fits.push(fit);
      break;
    }
  }
  if (bestOf(fits) && !fits.some(writesRecords)) complain('warning', noTypePasses(topic));
  for (const fit of fits)
    if ('errors' in fit)
      complain(
        'warning',
        `the steps do not fit ${fit.schema.recordName ?? 'a schema'} in ${topic}, so its records are bad: ${fit.errors.message.split('\n')[0]}`,
      );
  return fits.filter((fit) => 'transforms' in fit);
}
