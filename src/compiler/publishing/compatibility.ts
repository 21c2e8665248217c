// A registry's compatibility check, made here for versions that it does not have yet.
import type { Schema } from '../../formats/format';
import type { Compatibility } from '../../registry/store';

/** Why `schema` may not follow the `earlier` versions, oldest first, or the empty string. */
export function whyIncompatible(
  schema: Schema,
  earlier: readonly Schema[],
  { backward, forward, transitive }: Compatibility,
): string {
  for (const before of transitive ? earlier.toReversed() : earlier.slice(-1)) {
    const newReader = backward && schema.whyCannotRead(before);
    if (newReader) return `The new schema cannot read older records: ${newReader}`;
    const oldReader = forward && before.whyCannotRead(schema);
    if (oldReader) return `An older schema cannot read the new records: ${oldReader}`;
  }
  return '';
}

/** The input's history may have breaks. A version from before one would only get the later ones refused. */
export function compatibleTail(schemas: readonly Schema[], compatibility: Compatibility): Schema[] {
  const follows = (schema: Schema, earlier: readonly Schema[]): boolean => {
    const previous = earlier.at(-1);
    const isBreak = previous && schema.whyCannotRead(previous) && previous.whyCannotRead(schema);
    return !isBreak && !whyIncompatible(schema, earlier, compatibility);
  };
  const start = schemas.findIndex((_, from) =>
    schemas.slice(from).every((schema, i) => follows(schema, schemas.slice(from, from + i))),
  );
  return schemas.slice(start);
}
