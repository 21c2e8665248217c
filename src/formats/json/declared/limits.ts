import { UsageError } from '../../../base/errors';

/** Schemas are walked by recursion, so one that nests without measure overflows the stack. */
export function withinSchemaLimits<T>(parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new UsageError('INVALID_SCHEMA', 'the schema is nested too deeply');
  }
}
