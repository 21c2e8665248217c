import { existsSync, writeFileSync } from 'node:fs';
import { basename, dirname, relative, resolve } from 'node:path';
import { stringify } from 'yaml';
import { escapeControls, TidemillError, UsageError } from '../base/errors';
import { fileError } from '../base/text-file';
import { compileTransform } from '../compiler/transform';
import { loadPipeline } from '../config/load';
import { objectSource } from '../config/source';
import { DEFAULT_FORMAT, isSchemaFile, readSchemaFile } from '../formats';
import { detectUnframed, type DetectedFormat } from '../formats/detect';
import type { Schema } from '../formats/format';
import { connectKafka, connectRegistry } from '../runner/connections';
import { requireInputs } from '../runner/inputs/find-inputs';
import { recentRecords } from '../runner/samples';
import { UTC } from '../sql/runtime/zone';
import { isDatetime, typeName, type StructField } from '../sql/types';
import { showPath } from '../sql/typing/structs';
import { commandLifetime, inspectSchemas } from './inspect-topic';
import { print, shorten } from './terminal';

interface InitOptions {
  readonly topic?: string;
  readonly schema?: string;
  readonly brokers: string;
  readonly registry?: string;
  readonly output: string;
  readonly force?: boolean;
}

const DEFAULT_REGISTRY = 'http://localhost:8081';
const MAX_COLUMNS_LISTED = 40;
const RECORDS_SAMPLED = 100;

export async function init(given: string | undefined, options: InitOptions): Promise<number> {
  const isFile = given !== undefined && isSchemaFile(given);
  const schemaFile = options.schema ?? (isFile ? given : undefined);
  const topic =
    options.topic ??
    (isFile ? undefined : given) ??
    (schemaFile &&
      basename(schemaFile)
        .replace(/(-value)?\.\w+$/, '')
        .replace(/[^\w.-]/g, '_'));
  if (!topic)
    throw new UsageError('INVALID_ARGUMENT', 'name a topic or a schema file, as in: tidemill init orders');
  const { output: path, brokers } = options;
  if (path !== '-' && existsSync(path) && !options.force)
    throw new UsageError('FILE_ERROR', `${path} exists; choose another with -o, or replace it with --force`);

  const url = options.registry ?? (schemaFile ? undefined : DEFAULT_REGISTRY);
  const fromFile = schemaFile ? readSchemaFile(schemaFile) : undefined;
  const registry = url
    ? { url }
    : registryOfFile(relative(dirname(resolve(path)), resolve(schemaFile!)), fromFile!);
  const settings = { name: `${topic}-enriched`, kafka: { brokers }, registry, input: topic };
  const pipeline = loadPipeline({
    ...objectSource({ ...settings, output: settings.name }),
    locate: () => 'the command line',
  });
  const { schema, input } = fromFile ? { schema: fromFile, input: {} } : await inspectTopic(pipeline, topic);
  const shown = url ? withoutPassword(url) : registry;
  const needsRegistry = !schema.format.unframed || options.registry;
  const written = { ...settings, registry: needsRegistry ? shown : undefined, ...input };
  const head = stringify(written, { lineWidth: 0 }).replace(/^columns:.*/ms, asPlainText);
  const text = `${head}timeZone: UTC\n\n${stepsFor(schema)}\n${stringify({ output: settings.name })}`;

  if (path === '-') {
    print(text.trimEnd());
    return 0;
  }
  try {
    writeFileSync(path, text);
  } catch (error) {
    throw fileError('write', path, error);
  }
  print(
    `Wrote ${path}. Change its steps, and then:\n${['check', 'preview', 'run'].map((next) => `  tidemill ${next} ${path}`).join('\n')}`,
  );
  return 0;
}

/** Only Avro has a framing for the schemas of a folder. */
function registryOfFile(file: string, { format }: Schema): object {
  return format === DEFAULT_FORMAT ? { folder: dirname(file) } : { schema: file };
}

/** Names from a topic's records must not be taken for variables. */
function asPlainText(yaml: string): string {
  return yaml.replaceAll('${', () => '$${');
}

async function inspectTopic(
  pipeline: ReturnType<typeof loadPipeline>,
  topic: string,
): Promise<DetectedFormat> {
  const lifetime = commandLifetime();
  const cluster = connectKafka(pipeline, lifetime);
  const catalog = connectRegistry(pipeline, lifetime);
  await requireInputs(cluster, [topic], pipeline.source);
  // Reading the records may be forbidden, and the registry alone can still tell the schema.
  const recent = await recentRecords(cluster, [topic], RECORDS_SAMPLED).catch((error) =>
    error instanceof TidemillError ? [] : Promise.reject(error),
  );
  const unframed = detectUnframed(recent.flatMap(({ value }) => value ?? []).reverse());
  if (unframed) return unframed;
  const schema = (await catalog.latest(topic))[0] ?? (await inspectSchemas(cluster, catalog, topic))[0];
  if (schema) return { schema, input: {} };
  throw new UsageError(
    'UNKNOWN_SCHEMA',
    `neither the registry nor the records of ${topic} tell its schema; give one with --schema`,
  );
}

function withoutPassword(address: string): object {
  const url = new URL(address);
  const username = decodeURIComponent(url.username);
  return username
    ? { url: url.origin + url.pathname, username, password: '${REGISTRY_PASSWORD}' }
    : { url: address };
}

/** Writes an example step that works on this schema, for the user to edit. */
function stepsFor(schema: Schema): string {
  const { columns } = compileTransform(schema, [], { zone: UTC, intervals: 'ansi' });
  const time = firstDatetimePath(columns.filter(({ name }) => name !== 'before'));
  const name = [
    ...(time?.slice(0, -1) ?? []),
    `${time?.at(-1)?.replace(/\W/g, '_').replace(/^\d/, '_$&')}_plus_30_days`,
  ];
  const set = time
    ? { [showPath(name)]: `${showPath(time)} + INTERVAL 30 DAYS` }
    : { processed_at: 'current_timestamp()' };
  const listed = columns
    .slice(0, MAX_COLUMNS_LISTED)
    .map(({ name, type }) => `#   ${shorten(escapeControls(`${name}: ${typeName(type)}`), 100)}\n`);
  const more = columns.length > MAX_COLUMNS_LISTED ? '#   and more, which `tidemill check` lists\n' : '';
  const step = asPlainText(stringify({ steps: [{ set }] }, { lineWidth: 0 }));
  return `# The input's columns:\n${listed.join('')}${more}# A step is one of set, where, rename, drop and sql.\n${step}`;
}

function firstDatetimePath(fields: readonly StructField[], depth = 0): string[] | undefined {
  const own = fields.find(({ type }) => isDatetime(type));
  if (own || depth > 0) return own && [own.name];
  const nested = fields.map(({ name, type }) => [
    name,
    ...((type.kind === 'struct' && firstDatetimePath(type.fields, 1)) || []),
  ]);
  return nested.find((path) => path.length > 1);
}
