import { SchemaRefused, type StoredSchema, type Subject } from '../../registry/store';
import type { SchemaCatalog } from '../schema-catalog';
import { whyIncompatible } from './compatibility';

/** A subject that only pretends to register, so that `check` takes the very steps that `run` would. */
export function dryRun(subject: Subject, catalog: SchemaCatalog): Subject {
  const added: StoredSchema[] = [];
  const versions = async (): Promise<StoredSchema[]> => [...(await subject.versions()), ...added];
  return {
    name: subject.name,
    evolves: subject.evolves,
    versions,
    version: (number) => subject.version(number),
    compatibility: () => subject.compatibility(),
    find: (schema) => subject.find(schema),
    checkRegister: (schema) => subject.checkRegister(schema),
    async register(schema) {
      const earlier = await versions();
      // The registry cannot be asked about versions that it does not have.
      if (added.length === 0) await subject.checkRegister(schema);
      else if (
        whyIncompatible(catalog.usable([schema])[0], catalog.usable(earlier), await subject.compatibility())
      )
        throw new SchemaRefused(
          'INCOMPATIBLE_SCHEMA',
          `it is not compatible with the earlier versions of ${subject.name}`,
        );
      added.push({ ...schema, version: (earlier.at(-1)?.version ?? 0) + 1, framing: { prefix: [] } });
      return { prefix: [] };
    },
  };
}
