// From a registry's answers to schemas with their references, and back.
import { failData } from '../base/errors';
import { isObject, jsonText, type JsonObject } from '../base/json';
import type { RegistryClient } from './client';
import type { SchemaDefinition } from './store';

/** The API omits `schemaType` for Avro, and old registries refuse a request that has the key. */
export const IMPLIED_SCHEMA_TYPE = 'AVRO';

type Reference = SchemaDefinition['references'][number];

export function subjectPath(subject: string): string {
  return `/subjects/${encodeURIComponent(subject)}`;
}

/** The context that a subject's name starts with, such as `:.billing:`, or the empty string. */
export function contextOf(subject: unknown): string {
  return /^:\.[^:]*:/.exec(String(subject))?.[0] ?? '';
}

export function bodyFor({ format, text }: SchemaDefinition): JsonObject {
  return format === IMPLIED_SCHEMA_TYPE ? { schema: text } : { schema: text, schemaType: format };
}

/** Throws a `DataError` if a reference is missing. */
export async function definitionIn(found: JsonObject, client: RegistryClient): Promise<SchemaDefinition> {
  const references = new Map<string, Reference>();
  const seen = new Set<string>();

  // This goes depth first, so that each schema comes after those that it refers to. `seen` stops a cycle.
  async function collect(parent: JsonObject): Promise<void> {
    for (const { name, subject, version } of Array.isArray(parent.references)
      ? parent.references.filter(isObject)
      : []) {
      // A reference that names no context is in that of the schema which has it.
      const qualified = (contextOf(subject) ? '' : contextOf(parent.subject)) + String(subject);
      const path = `${subjectPath(qualified)}/versions/${Number(version) < 0 ? 'latest' : Number(version)}`;
      if (seen.has(path)) continue;
      seen.add(path);
      const referenced = (await client.find(path)) ?? (await client.find(`${path}?deleted=true`));
      if (!referenced)
        failData('UNKNOWN_SCHEMA', `the schema refers to ${path}, which the registry does not have`);
      await collect({ ...referenced, subject: qualified });
      references.set(path, { name: String(name), text: textIn(referenced) });
    }
  }

  await collect(found);
  const format = typeof found.schemaType === 'string' ? found.schemaType : IMPLIED_SCHEMA_TYPE;
  return { format, text: textIn(found), references: [...references.values()] };
}

function textIn({ schema }: JsonObject): string {
  return typeof schema === 'string' ? schema : jsonText(schema ?? null);
}
