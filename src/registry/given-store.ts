import { failData } from '../base/errors';
import { UNCHECKED, type SchemaDefinition, type SchemaStore, type Subject } from './store';

/** Bare records name no schema, so there is nothing to keep. */
const NO_SUBJECT: Subject = {
  name: 'no subject',
  evolves: false,
  versions: async () => [],
  version: async () => undefined,
  compatibility: async () => UNCHECKED,
  find: async () => ({ prefix: [] }),
  register: async () => ({ prefix: [] }),
  checkRegister: async () => {},
};

/** For a pipeline whose formats need no registry. */
export const NO_STORE: SchemaStore = {
  framing: 'none',
  byId: async () => failData('UNKNOWN_SCHEMA', 'there is no registry'),
  latest: async () => [],
  histories: () => [],
  subjectFor: () => NO_SUBJECT,
};

/** For records with no framing, which all have this one schema. */
export function givenStore(schema: SchemaDefinition): SchemaStore {
  return {
    framing: 'none',
    byId: async () => schema,
    latest: async () => [schema],
    histories: () => [[schema]],
    subjectFor: () => NO_SUBJECT,
  };
}
