// From the documents of any draft to one graph of subschemas.
import { existsSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { getOrAdd } from '../../base/collections';
import { isObject, jsonText, without, type Json, type JsonObject } from '../../base/json';
import { parseJsonFile } from '../../base/json-file';
import { readText } from '../../base/text-file';
import { isAssertion } from './constraints';
import { DEFAULT_DRAFT, ignoresSiblingsOfRef, withNumericBounds } from './drafts';
import {
  invalidSchema,
  NOWHERE,
  References,
  type DocumentLoader,
  type Located,
  type SourceDocument,
} from './references';
import { ownKeywordsIn } from './own-keywords';
import { asSubschema, definitionNames, mapSubschemas, mapValues, type Subschema } from './subschema';

export interface SchemaDocument {
  /** The value of `$schema`. */
  readonly draft: string;
  readonly root: Subschema;
}

const TYPES: unknown[] = ['null', 'boolean', 'integer', 'number', 'string', 'array', 'object'];
/** These serve only to find schemas. */
const ADDRESSING = [
  ...['$schema', '$id', 'id', '$anchor', '$vocabulary', 'definitions', '$defs'],
  ...['$dynamicRef', '$dynamicAnchor', '$recursiveRef', '$recursiveAnchor'],
];

export function parseDocument(
  schema: unknown,
  references: readonly unknown[] = [],
  names: readonly string[] = [],
): SchemaDocument {
  const addressOf = (name: string, base: string | URL = NOWHERE): URL =>
    new URL(URL.canParse(name, String(base)) ? name : encodeURIComponent(name), base);
  const others = references.map((reference, i) => ({
    json: jsonOf(reference, names[i] ?? 'a reference'),
    address: addressOf(names[i] ?? `reference-${i}`),
  }));
  const load: DocumentLoader = (name, referrer) =>
    others[names.indexOf(name)] ??
    others.find(({ address }) => address.href === addressOf(name, referrer.address).href);
  return link({ json: jsonOf(schema, 'the schema'), address: addressOf('root') }, others, load);
}

export function readDocument(path: string): SchemaDocument {
  const files = new Map<string, SourceDocument>();
  const read = (file: string): SourceDocument =>
    getOrAdd(files, file, () => ({ json: jsonOf(readText(file), file), address: pathToFileURL(file) }));
  const load: DocumentLoader = (name, referrer) => {
    const folder = dirname(fileURLToPath(referrer.address));
    // A web address stands for the file of its last part.
    const relative = URL.canParse(name) ? basename(name) : name;
    const file = [relative, unescaped(relative)].map((one) => resolve(folder, one)).find(existsSync);
    return file === undefined ? undefined : read(file);
  };
  return link(read(resolve(path)), [], load);
}

function unescaped(name: string): string {
  return new URLSearchParams(`name=${name}`).get('name')!;
}

/** The library marks the objects that it is given, so a caller's are copied. */
function jsonOf(schema: unknown, name: string): Json {
  const json = parseJsonFile(typeof schema === 'string' ? schema : jsonText(schema ?? null), name);
  return isObject(json) || typeof json === 'boolean' ? json : invalidSchema(`${name} is not an object`);
}

function link(main: SourceDocument, others: readonly SourceDocument[], load: DocumentLoader): SchemaDocument {
  const references = new References([main, ...others], load);
  const linked = new Map<JsonObject, Subschema>();
  const draftOf = ({ json }: SourceDocument): string | undefined =>
    isObject(json) && typeof json.$schema === 'string' ? json.$schema : undefined;

  function visit({ schema, document }: Located): Subschema {
    if (linked.has(schema)) return linked.get(schema)!;
    const result: Subschema = {};
    linked.set(schema, result);
    checkKeywords(schema);
    let keywords = withNumericBounds(
      without({ ...schema, ...ownKeywordsIn(schema) }, '__proto__', ...ADDRESSING),
    );
    const isReference = typeof schema.$ref === 'string';
    if (isReference && ignoresSiblingsOfRef(draftOf(document) ?? draftOf(main)))
      keywords = mapValues(keywords, (value, keyword) => (isAssertion(keyword) ? undefined : value));
    Object.assign(
      result,
      mapSubschemas(keywords, (child) => visit({ schema: child, document })),
    );
    if (isReference) {
      const target = visit(references.targetOf({ schema, document }));
      if (!definitionNames.has(target)) definitionNames.set(target, nameIn(String(schema.$ref)));
      result.$ref = target;
    }
    return result;
  }

  const root = visit({ schema: asSubschema(main.json), document: main });
  return { draft: draftOf(main) ?? DEFAULT_DRAFT, root };
}

function nameIn(reference: string): string {
  const last = reference.split(/[/#:]/).findLast(Boolean) ?? 'root';
  return last.replace(/(\.schema)?\.json$/, '').replace(/[^\w.-]/g, '_');
}

function checkKeywords({ type, $ref, properties, ...rest }: JsonObject): void {
  const unknown = [type ?? []].flat().find((name) => !TYPES.includes(name));
  if (unknown !== undefined) invalidSchema(`${jsonText(unknown)} is not a type; use ${TYPES.join(', ')}`);
  if ($ref !== undefined && typeof $ref !== 'string') invalidSchema('a $ref is not a string');
  if (properties !== undefined && !isObject(properties)) invalidSchema('"properties" is not an object');
  for (const [name, property] of Object.entries(properties ?? {}))
    if (!isObject(property) && typeof property !== 'boolean')
      invalidSchema(`the property ${jsonText(name)} needs a schema, such as {"type": "string"}`);
  for (const keyword of ['required', 'enum', 'allOf', 'anyOf', 'oneOf'])
    if (keyword in rest && !Array.isArray(rest[keyword])) invalidSchema(`"${keyword}" is not an array`);
}
