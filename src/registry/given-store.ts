import type { SchemaDefinition, SchemaStore } from './store';

/** For records with no framing, which all have this one schema. */
export function givenStore(schema: SchemaDefinition): SchemaStore {
  return {
    framing: 'none',
    byId: async () => schema,
    latest: async () => [schema],
    publish: async () => ({ prefix: [] }),
    whyPublishWouldFail: async () => undefined,
  };
}
