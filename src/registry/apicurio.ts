// Apicurio's own API, for the ids that its serializers write. Its Confluent-compatible API does not know global ids.
import { listIn, isObject } from '../base/json';
import { failData } from '../base/errors';
import type { RegistryClient } from './client';
import { IMPLIED_SCHEMA_TYPE } from './definitions';
import type { SchemaDefinition } from './store';

export async function apicurioSchema(
  client: RegistryClient,
  kind: 'global' | 'content',
  id: string,
): Promise<SchemaDefinition | undefined> {
  const references: { name: string; text: string }[] = [];
  const seen = new Set<string>();

  async function read(path: string): Promise<string | undefined> {
    const text = await client.findInApicurio(path);
    if (text === undefined) return undefined;
    const listed = listIn((await client.findInApicurio(`${path}/references`)) ?? '') ?? [];
    for (const { groupId, artifactId, version, name } of listed.filter(isObject)) {
      const [group, artifact, number] = [groupId ?? 'default', artifactId, version].map((part) =>
        encodeURIComponent(String(part)),
      );
      const referenced = `/groups/${group}/artifacts/${artifact}/versions/${number}`;
      if (seen.has(referenced)) continue;
      seen.add(referenced);
      const found = await read(referenced);
      references.push({
        name: String(name),
        text:
          found ??
          failData('UNKNOWN_SCHEMA', `the schema refers to ${referenced}, which the registry does not have`),
      });
    }
    return text;
  }

  const text = await read(`/ids/${kind}Ids/${id}`);
  return text === undefined ? undefined : { format: IMPLIED_SCHEMA_TYPE, text, references };
}
