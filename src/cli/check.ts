import { UsageErrors, TidemillError } from '../base/errors';
import { compileCurrent } from '../compiler/compile-for-topic';
import { chooseOutput, compileOutputs, settingsOf, type PipelineLogic } from '../compiler/logic';
import type { SchemaCatalog } from '../compiler/schema-catalog';
import type { Transform } from '../compiler/transform';
import { toPipeline, draftPipeline, logicKeysOf, type PipelineDraft } from '../config/load';
import { errorAt, locateErrors, throwAll, type ConfigSource } from '../config/source';
import { isMap } from '../config/values';
import { readYamlFile } from '../config/yaml-source';
import { readSchemaFile } from '../formats';
import type { Cluster } from '../kafka/cluster';
import { checkTokenModule, connectKafka, connectRegistry } from '../runner/connections';
import { findInputs } from '../runner/inputs/find-inputs';
import { typeName } from '../sql/types';
import { checkCluster } from './check-cluster';
import { commandLifetime, schemaOfRecords } from './inspect-topic';
import { complain, paint, print, printable, table } from './terminal';

interface CheckOptions {
  readonly schema?: string;
  readonly explain?: boolean;
  readonly outputSchema?: boolean;
  readonly topic?: string;
}

/** The steps, typed for one input. */
interface TypedSteps {
  readonly from: string;
  /** There is a transform for each output. */
  readonly transforms: Transform[];
  readonly catalog?: SchemaCatalog;
}

export async function check(file: string, options: CheckOptions): Promise<number> {
  const source = readYamlFile(file);
  const hasOnlySteps = options.schema && isMap(source.data) && !('kafka' in source.data);
  const draft = draftPipeline(
    source,
    hasOnlySteps ? [...new Set([...logicKeysOf(source), ...Object.keys(source.data as object)])] : undefined,
  );
  const { errors, logic } = draft;
  for (const warning of draft.warnings) complain('warning', warning);
  let typed: TypedSteps[] = [];
  try {
    if (logic) typed = await typeSteps(source, draft, logic, options.schema);
  } catch (error) {
    // An unreachable server must not hide the mistakes that were found without it.
    if (!(error instanceof TidemillError) || (errors.length === 0 && !(error instanceof UsageErrors)))
      throw error;
    errors.push(...locateErrors(source, error));
  }
  throwAll(errors);

  const outputs =
    options.topic || options.outputSchema ? [chooseOutput(logic!, options.topic)] : logic!.outputs;
  const refusals: TidemillError[] = [];
  for (const { from, transforms, catalog } of typed) {
    for (const output of outputs) {
      const transform = transforms[logic!.outputs.indexOf(output)];
      for (const warning of transform.warnings) complain('warning', warning);
      if (options.outputSchema) {
        print(transform.outputSchema.text(2));
        continue;
      }
      describe(`${from}${output.topic && ` -> ${output.topic}`}`, transform, options.explain);
      const refusal = await catalog?.whyPublishWouldFail(output.topic, transform.outputSchema);
      if (refusal)
        refusals.push(
          errorAt(source, {
            configPath: ['output'],
            message: `the registry would refuse the schema of ${output.topic}: ${refusal}`,
          }),
        );
      else
        print(
          catalog
            ? 'The registry would accept this schema.\n'
            : 'The registry was not asked, since --schema was given.\n',
        );
    }
  }
  throwAll(refusals);
  if (options.outputSchema) return 0;
  if (!options.schema) await checkCluster(toPipeline(draft.values, logic!, source));
  print(paint('green', `${file} is valid.`));
  return 0;
}

async function typeSteps(
  source: ConfigSource,
  { values }: PipelineDraft,
  logic: PipelineLogic,
  schemaFile?: string,
): Promise<TypedSteps[]> {
  const { kafka, registry, input } = values;
  const lifetime = commandLifetime();
  const settings = await settingsOf(logic);
  // This reads the certificates, and opens no connection yet.
  const cluster: Cluster | undefined = kafka && connectKafka({ kafka, source }, lifetime);
  if (kafka) await checkTokenModule(kafka, source);
  if (schemaFile)
    return [
      { from: schemaFile, transforms: compileOutputs(logic.outputs, readSchemaFile(schemaFile), settings) },
    ];
  if (!registry || !input) return [];

  const catalog = connectRegistry({ registry, source }, lifetime);
  const topics = Array.isArray(input) ? input : cluster ? await findInputs(cluster, input) : [];
  const noSchema = (what: string): TidemillError =>
    errorAt(source, {
      configPath: ['input'],
      message: `${what}, so the steps cannot be typed; give a schema with --schema`,
    });
  if (topics.length === 0) throw noSchema('no topic matches');
  const typed: TypedSteps[] = [];
  for (const topic of topics) {
    const transforms = await compileCurrent(logic.outputs, settings, catalog, topic);
    const schema = transforms || !cluster ? undefined : await schemaOfRecords(cluster, catalog, topic);
    if (!transforms && !schema)
      throw noSchema(`neither the registry nor the records of ${topic} tell its schema`);
    typed.push({
      from: topic,
      catalog,
      transforms: transforms ?? compileOutputs(logic.outputs, schema!, settings),
    });
  }
  return typed;
}

function describe(title: string, { columns, source }: Transform, explain?: boolean): void {
  const rows = columns.map(({ name, type, nullable }) => [name, nullable ? 'yes' : 'no', typeName(type)]);
  print(`${paint('bold', title)}\n${table([['column', 'nullable', 'type'], ...rows])}\n`);
  if (explain) print(`${printable(source())}\n`);
}
