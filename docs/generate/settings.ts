// The JSON Schemas of the pipeline file and the worker file, and their reference page.
import { z } from 'zod';
import { CASES } from '../../src/cli/cases/file';
import { PIPELINE, WORKER } from '../../src/config/definition';
import { CONFIG_KEYS } from '../../src/server/connect/keys';
import { code, GENERATED, table } from './markdown';

const VARIABLE = { type: 'string', pattern: '\\$\\{' };

function strictSchema(shape: z.ZodRawShape) {
  return z.toJSONSchema(z.strictObject(shape), { io: 'input', target: 'draft-7', override: withRequired });
}

/** zod takes a key that is preprocessed for one that may be left out, and drops its default. */
function withRequired({ zodSchema, jsonSchema }) {
  const { shape } = zodSchema._zod.def;
  if (!shape) return;
  jsonSchema.required = Object.keys(shape).filter(
    (key) => !shape[key].safeParse(undefined).success && !shape[key].meta()?.orInProperties,
  );
  for (const key of Object.keys(shape)) {
    const { data } = shape[key].safeParse(undefined);
    if (data !== undefined && typeof data !== 'object') jsonSchema.properties[key].default = data;
  }
}

/** Lets an editor accept the other forms that the loader does. */
function widened(schema) {
  if (Array.isArray(schema)) return schema.map(widened);
  if (typeof schema !== 'object' || schema === null) return schema;
  const { takesOne, isSql, orInProperties, description, ...rest } = schema;
  const inner = Object.fromEntries(
    Object.entries(rest).map(([key, value]) => [
      key,
      key === 'properties' ? mapValues(value, widened) : widened(value),
    ]),
  );
  if (isSql) return { description, type: ['string', 'number', 'boolean', 'null'] };
  if (takesOne) return { description, anyOf: [inner, inner.items] };
  return inner.enum || ['integer', 'boolean'].includes(inner.type)
    ? { description, anyOf: [inner, VARIABLE] }
    : { description, ...inner };
}

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));

export function jsonSchema(title: string, shape: z.ZodRawShape) {
  const schema = { title, ...widened(strictSchema(shape)), patternProperties: { '^(x-|\\$schema$)': {} } };
  return `${JSON.stringify(schema, null, 2)}\n`;
}

function formOf(schema): string {
  if (schema.anyOf) return schema.anyOf.map(formOf).reverse().join(', or ');
  if (schema.enum) return schema.enum.map(code).join(', ');
  if (schema.type === 'array') return 'list';
  return (
    {
      integer: 'number',
      boolean: 'true or false',
      object: 'map',
      string: schema.isSql ? 'SQL' : 'text',
    }[schema.type] ?? 'any'
  );
}

function keysUnder(schema) {
  return schema.properties
    ? schema
    : (schema.anyOf ?? (schema.items ? [schema.items] : [])).map(keysUnder).find(Boolean);
}

function rowsOf(section, prefix = ''): string[][] {
  return Object.entries<{ description: string; default?: unknown; type?: string; orInProperties?: boolean }>(
    section.properties,
  ).flatMap(([key, schema]) => {
    const fallback = section.required.includes(key)
      ? 'required'
      : schema.orInProperties
        ? 'required, unless in `kafka.properties`'
        : schema.default === undefined || typeof schema.default === 'object'
          ? ''
          : code(String(schema.default));
    const inner = prefix + key === 'output[].steps' ? undefined : keysUnder(schema);
    const below = inner ? rowsOf(inner, `${prefix}${key}${schema.type === 'array' ? '[]' : ''}.`) : [];
    return [[code(prefix + key), formOf(schema), fallback, schema.description], ...below];
  });
}

export function settingsPage() {
  const heading = ['Key', 'Form', 'Default', 'Meaning'];
  const isOwn = ([key]: string[]) => !/^`(kafka|registry|http)\./.test(key);
  return `# Settings

${GENERATED}

[Pipelines](pipelines.md) explains how these work together. For completion in an editor, use
[pipeline.schema.json](../schemas/pipeline.schema.json) and [worker.schema.json](../schemas/worker.schema.json).

## The pipeline file

${table(heading, rowsOf(strictSchema(PIPELINE)))}

## The worker file

For \`tidemill serve\`. The keys under \`kafka\`, \`registry\` and \`http\` are those above.

${table(heading, rowsOf(strictSchema(WORKER)).filter(isOwn))}

## A connector's config

For the [REST API](rest-api.md).

${table(
  ['Key', 'Default', 'Meaning'],
  Array.from(CONFIG_KEYS, ([key, { defaultValue, doc }]) => [
    code(key),
    defaultValue ? code(defaultValue) : '',
    doc,
  ]),
)}

## The file of test cases

For \`tidemill test\`.

${table(heading, rowsOf(strictSchema(CASES)))}
`;
}
