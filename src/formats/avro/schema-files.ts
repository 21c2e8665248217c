// Schemas in `.avsc` files. One may use, by name, a type that a file beside it defines.
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { UsageError } from '../../base/errors';
import { isObject, type Json } from '../../base/json';
import { parseJsonFile } from '../../base/json-file';
import { fileError, readText } from '../../base/text-file';
import { parseSchema } from './parse-schema';
import { fullName, type AvroType } from './schema';

export function schemaFilesIn(folder: string): string[] {
  try {
    // Names with a leading dot are editors' drafts, and the inner folders of a Kubernetes volume.
    return readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((name) => /\.avsc$/i.test(name) && !/(^|[\\/])\./.test(name))
      .sort()
      .map((name) => join(folder, name));
  } catch (error) {
    throw fileError('read', folder, error);
  }
}

export function readSchemaFile(path: string, neighbours = (): string[] => filesBeside(path)): AvroType {
  const json = readSchemaJson(path);
  let definitions: Map<string, Json> | undefined;
  try {
    return parseSchema(json, [], (name) => (definitions ??= definitionsIn(neighbours())).get(name));
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(error.code, `${path}: ${error.message}`) : error;
  }
}

/** The file may be a saved registry response, which holds the schema as text. */
function readSchemaJson(path: string): Json {
  const json = parseJsonFile(readText(path), path);
  const isAnswer = isObject(json) && json.type === undefined && typeof json.schema === 'string';
  return isAnswer ? parseJsonFile(json.schema as string, path) : json;
}

function filesBeside(path: string): string[] {
  const folder = dirname(path);
  return readdirSync(folder)
    .filter((name) => /^[^.].*\.avsc$/i.test(name))
    .map((name) => join(folder, name));
}

function definitionsIn(paths: readonly string[]): Map<string, Json> {
  const definitions = new Map<string, Json>();
  for (const json of paths.flatMap((path) => [readSchemaJson(path)].flat())) {
    if (!isObject(json) || typeof json.name !== 'string') continue;
    const name = fullName(json.name, json.namespace);
    if (!definitions.has(name)) definitions.set(name, json);
  }
  return definitions;
}
