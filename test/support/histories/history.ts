// Draws the versions of a subject, which the registry and avsc both find compatible.
import { avroType } from '../avro';
import type { Random } from '../random';
import { register } from '../scene';
import { setCompatibility } from '../subjects';
import { SchemaDrawer, type RecordType } from './schemas';

export const LEVELS = ['BACKWARD', 'FULL', 'BACKWARD_TRANSITIVE', 'FULL_TRANSITIVE'];

export const typeOf = (schema: unknown) => avroType(schema, { wrapUnions: true });

function canRead(reader: unknown, writer: unknown) {
  try {
    // The specification matches named types by their unqualified names.
    return Boolean(typeOf(reader).createResolver(typeOf(writer), { ignoreNamespaces: true }));
  } catch {
    return false;
  }
}

/** By avsc's reading of the specification. Apicurio overlooks an enum that lacks a symbol, where Confluent does not. */
export function mayFollow(earlier: unknown[], schema: unknown, level: string) {
  return earlier
    .slice(level.endsWith('TRANSITIVE') ? 0 : -1)
    .every((other) => canRead(schema, other) && (!level.startsWith('FULL') || canRead(other, schema)));
}

async function isAccepted(subject: string, schema: RecordType) {
  try {
    return Boolean(await register(subject, schema));
  } catch (error) {
    // Java's Avro trips over a record's default once it has applied an alias to one of the record's fields.
    if (/Incompatible|Invalid default/.test((error as Error).message)) return false;
    throw error;
  }
}

/** Each version is tried out under `draftSubject`, and has up to three changes. */
export async function drawHistory(random: Random, level: string, draftSubject: string) {
  const drawer = new SchemaDrawer(random);
  const versions = [drawer.first()];
  const changes = [['first']];
  await setCompatibility(draftSubject, level);
  await register(draftSubject, versions[0]);

  for (const length = random.int(3, 6); versions.length < length;) {
    let draft = versions.at(-1)!;
    const made: string[] = [];
    for (const count = random.int(1, 3); made.length < count;) {
      const { change, schema } = drawer.changed(draft);
      const isNew = [...versions, draft].every((other) => JSON.stringify(other) !== JSON.stringify(schema));
      if (!isNew || !mayFollow(versions, schema, level)) continue;
      draft = schema;
      made.push(change);
    }
    if (!(await isAccepted(draftSubject, draft))) continue;
    versions.push(draft);
    changes.push(made);
  }
  return { versions, changes };
}
