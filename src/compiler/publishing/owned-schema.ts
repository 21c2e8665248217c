// Finds the schema of an output that writes to one which someone else owns. Nothing is registered for it.
import { UsageError } from '../../base/errors';
import { definitionOf, messageNamed } from '../../formats';
import type { Schema } from '../../formats/format';
import type { OutputFraming } from '../../registry/framing';
import type { Output } from '../logic';
import { parseFramed, type SchemaCatalog } from '../schema-catalog';

/** The schema that an output's records are written under, and the bytes that name it. */
export interface Placement {
  readonly schema: Schema;
  readonly framing: OutputFraming;
}

/** Returns undefined for an output that has no `schema.version`. */
export async function findOwnedSchema(
  { topic, schema: setting }: Output,
  input: Schema,
  catalog: SchemaCatalog,
): Promise<Placement | undefined> {
  if (setting?.version === undefined) return undefined;
  const subject = catalog.subjectFor(topic, setting.name ?? input.recordName);
  const name = setting.version === 'latest' ? 'latest version' : `version ${setting.version}`;
  const found = await subject.version(setting.version);
  if (!found)
    throw new UsageError(
      'SCHEMA_NOT_REGISTERED',
      `the output ${topic} has schema.version, but ${subject.name} has no ${name}`,
    );
  if (found.refusal) throw found.refusal;
  const schema = parseFramed(found, `the ${name} of ${subject.name}`, catalog.framing);
  return { schema: messageNamed(schema, setting.name ?? input.recordName), framing: found.framing };
}

/** Finds the schema from `schema.file` in the output's subject, however it is spelled there. */
export async function findSchemaOfFile(
  topic: string,
  schema: Schema,
  catalog: SchemaCatalog,
): Promise<Placement> {
  const subject = catalog.subjectFor(topic, schema.recordName);
  const stored = (await subject.versions()).findLast((version) =>
    catalog.usable([version], schema.recordName)[0]?.isSameAs(schema),
  );
  if (stored?.refusal) throw stored.refusal;
  const framing = stored?.framing ?? (await subject.find(definitionOf(schema)));
  if (framing) return { schema, framing };
  throw new UsageError(
    'SCHEMA_NOT_REGISTERED',
    `the output ${topic} has schema.file, but ${subject.name} does not have that schema, and it is not ours to register`,
  );
}
