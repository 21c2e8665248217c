// What a subject holds, and what its readers get.
import type { Incoming } from '../rig/java-client';
import { avroType, plain, record } from './avro';
import { askRegistry, EVENT, REGISTRY } from './scene';

export interface Field {
  name: string;
  type: unknown;
  default?: unknown;
}

export interface RecordSchema {
  name: string;
  namespace?: string;
  fields: Field[];
}

export const eventWith = (fields: Record<string, unknown>) => ({
  ...EVENT,
  fields: [...EVENT.fields, ...record('', fields).fields],
});

export const fieldOf = (schema: RecordSchema, name: string) =>
  schema.fields.find((field) => field.name === name);

/** Where Apicurio's own API has a subject. */
export const artifactUrl = (subject: string) =>
  REGISTRY.replace(/ccompat\/v\d+$/, `registry/v2/groups/default/artifacts/${subject}`);

export async function setCompatibility(subject: string, level: string) {
  await askRegistry(`/config/${subject}`, { compatibility: level === 'NONE' ? 'FULL' : level }, 'PUT');
  if (level !== 'NONE') return;
  // Through Confluent's API, Apicurio takes NONE to mean the global level. Its own API can change a rule to NONE.
  const answer = await fetch(`${artifactUrl(subject)}/rules/COMPATIBILITY`, {
    method: 'PUT',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ type: 'COMPATIBILITY', config: level }),
  });
  if (!answer.ok) throw new Error(`${subject}: ${await answer.text()}`);
}

export async function hasSubject(subject: string) {
  const answer = await fetch(`${REGISTRY}/subjects/${subject}/versions`);
  const text = await answer.text();
  if (!answer.ok && answer.status !== 404) throw new Error(`${subject}: ${text}`);
  return answer.ok;
}

/** The oldest comes first. */
export async function versionsOf(subject: string): Promise<RecordSchema[]> {
  const versions: number[] = await askRegistry(`/subjects/${subject}/versions`);
  const read = async (version: number) =>
    JSON.parse((await askRegistry(`/subjects/${subject}/versions/${version}`)).schema);
  return Promise.all(versions.toSorted((a, b) => a - b).map(read));
}

export async function latestOf(subject: string): Promise<RecordSchema> {
  return JSON.parse((await askRegistry(`/subjects/${subject}/versions/latest`)).schema);
}

const schemasById = new Map<number, RecordSchema>();

export async function writerSchemaOf({ value }: Incoming) {
  const id = value!.readInt32BE(1);
  if (!schemasById.has(id)) schemasById.set(id, JSON.parse((await askRegistry(`/schemas/ids/${id}`)).schema));
  return schemasById.get(id)!;
}

/** As a consumer gets them that was built with `schema`, by Avro's rules of resolution. */
export async function readAs(schema: unknown, records: Incoming[]) {
  const reader = avroType(schema);
  const values = [];
  for (const written of records) {
    const resolver = reader.createResolver(avroType(await writerSchemaOf(written)));
    values.push(plain(reader.fromBuffer(written.value!.subarray(5), resolver)));
  }
  return values;
}
