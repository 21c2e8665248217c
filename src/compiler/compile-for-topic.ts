// Compiles steps with what a schema store knows of a topic.
import type { SchemaStore } from '../registry/store';
import type { AvroType } from '../formats/avro/schema';
import { UsageErrors } from '../base/errors';
import { StepError } from '../sql/step-error';
import type { Settings } from '../sql/typing/settings';
import { compileOutputs, type Output } from './logic';
import type { Transform } from './transform';

/** For the first of the topic's current schemas that the steps fit. Undefined if the store knows of none. */
export async function compileCurrent(
  outputs: readonly Output[],
  settings: Settings,
  store: SchemaStore,
  topic: string,
): Promise<Transform[] | undefined> {
  let firstProblems: UsageErrors | undefined;
  for (const schema of await store.current(topic)) {
    try {
      return compileOutputs(outputs, schema, settings);
    } catch (error) {
      if (!(error instanceof UsageErrors)) throw error;
      firstProblems ??= error;
    }
  }
  if (firstProblems) throw firstProblems;
  return undefined;
}

/** A column that `schema` lacks takes its default from the topic's newer schemas. */
export async function compileEvolving(
  outputs: readonly Output[],
  settings: Settings,
  store: SchemaStore,
  topic: string,
  schema: AvroType,
): Promise<{ transforms: Transform[]; newer: AvroType[] }> {
  try {
    return { transforms: compileOutputs(outputs, schema, settings), newer: [] };
  } catch (error) {
    if (!(
      error instanceof UsageErrors &&
      error.all.some((problem) => problem instanceof StepError && problem.missing)
    ))
      throw error;
  }
  const newer = await store.current(topic, schema);
  return { transforms: compileOutputs(outputs, schema, settings, { newer }), newer };
}
