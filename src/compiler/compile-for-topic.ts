// Compiles steps against the schemas that the registry has for a topic.
import { UsageErrors } from '../base/errors';
import type { Schema } from '../formats/format';
import { StepError } from '../sql/step-error';
import type { SqlSettings } from '../sql/typing/settings';
import { compileOutputs, type Output } from './logic';
import type { SchemaCatalog } from './schema-catalog';
import type { Transform } from './transform';

/** Compiles for the first of the topic's latest schemas that the steps fit. Returns undefined if the topic has none. */
export async function compileCurrent(
  outputs: readonly Output[],
  settings: SqlSettings,
  catalog: SchemaCatalog,
  topic: string,
): Promise<Transform[] | undefined> {
  let firstErrors: UsageErrors | undefined;
  for (const schema of await catalog.latest(topic)) {
    try {
      return compileOutputs(outputs, schema, settings);
    } catch (error) {
      if (!(error instanceof UsageErrors)) throw error;
      firstErrors ??= error;
    }
  }
  if (firstErrors) throw firstErrors;
  return undefined;
}

/** A column that `schema` lacks takes its default from the topic's newer schemas. */
export async function compileEvolving(
  outputs: readonly Output[],
  settings: SqlSettings,
  catalog: SchemaCatalog,
  topic: string,
  schema: Schema,
): Promise<{ transforms: Transform[]; newer: Schema[] }> {
  try {
    return { transforms: compileOutputs(outputs, schema, settings), newer: [] };
  } catch (error) {
    if (!(
      error instanceof UsageErrors &&
      error.all.some((problem) => problem instanceof StepError && problem.missing)
    ))
      throw error;
  }
  const newer = await catalog.latest(topic, schema);
  return { transforms: compileOutputs(outputs, schema, settings, { newer }), newer };
}
