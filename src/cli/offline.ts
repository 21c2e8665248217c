import type { Output } from '../compiler/logic';

/** For commands that do not ask the registry. */
export function offlineWarnings({ topic, schema }: Output): string[] {
  if (schema?.version === undefined) return [];
  return [`schema.version of ${topic} needs the registry, so the derived schema is used here`];
}
