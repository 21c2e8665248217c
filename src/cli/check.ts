import { TidemillError, UsageError, UsageErrors } from '../base/errors';
import { chooseOutput, hasOwnedSchema, type Output } from '../compiler/logic';
import type { Placement } from '../compiler/publishing/owned-schema';
import type { Transform } from '../compiler/transform';
import { toPipeline, draftPipeline, logicKeysOf } from '../config/load';
import { errorAt, locateErrors, throwAll } from '../config/source';
import { isMap } from '../config/values';
import { readYamlFile } from '../config/yaml-source';
import { SchemaRefused } from '../registry/store';
import { typeName } from '../sql/types';
import { checkCluster } from './check-cluster';
import { typeSteps, type TypedSteps } from './check-steps';
import { offlineWarnings } from './offline';
import { complain, paint, print, printable, table } from './terminal';

interface CheckOptions {
  readonly schema?: string;
  readonly explain?: boolean;
  readonly outputSchema?: boolean;
  readonly topic?: string;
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
    if (logic) typed = await typeSteps(source, draft, logic, options);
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
  for (const { from, transforms, publish } of typed) {
    for (const output of outputs) {
      const index = logic!.outputs.indexOf(output);
      const transform = transforms[index];
      for (const warning of [...(publish ? [] : offlineWarnings(output)), ...transform.warnings])
        complain('warning', warning);
      if (transform.dropsAll) continue;
      if (options.outputSchema) {
        const placement = await publish?.(index).catch(unlessUnregistered);
        print((placement?.schema ?? transform.outputSchema).text(2));
        continue;
      }
      describe(`${from}${output.topic && ` -> ${output.topic}`}`, transform, options.explain);
      try {
        print(verdictOn(output, transform, await publish?.(index)));
      } catch (error) {
        if (!(error instanceof SchemaRefused || error instanceof UsageError)) throw error;
        const about =
          error instanceof SchemaRefused ? `the registry would refuse the schema of ${output.topic}: ` : '';
        refusals.push(errorAt(source, { configPath: ['output'], message: about + error.message }));
      }
    }
  }
  throwAll(refusals);
  if (options.outputSchema) return 0;
  if (!options.schema) await checkCluster(toPipeline(draft.values, logic!, source));
  print(paint('green', `${file} is valid.`));
  return 0;
}

function unlessUnregistered(error: unknown): undefined {
  if (error instanceof SchemaRefused || error instanceof UsageError) return undefined;
  throw error;
}

function verdictOn(output: Output, { outputSchema }: Transform, placement: Placement | undefined): string {
  if (outputSchema.format.unframed) return 'This format needs no registry.\n';
  if (!placement) return 'The registry was not asked, since --schema was given.\n';
  if (hasOwnedSchema(output))
    return "These columns fit the output's schema, and nothing would be registered.\n";
  if (placement.schema.isSameAs(outputSchema)) return 'The registry would accept this schema.\n';
  return `The registry would accept this schema, in the form that follows the subject's earlier versions:\n${printable(placement.schema.text())}\n`;
}

function describe(title: string, { columns, source }: Transform, explain?: boolean): void {
  const rows = columns.map(({ name, type, nullable }) => [name, nullable ? 'yes' : 'no', typeName(type)]);
  print(`${paint('bold', title)}\n${table([['column', 'nullable', 'type'], ...rows])}\n`);
  if (explain) print(`${printable(source())}\n`);
}
