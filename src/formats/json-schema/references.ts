// Finds what each `$ref` points to, among the documents at hand. Nothing is ever fetched.
import { dereference, type Schema as LibrarySchema } from '@cfworker/json-schema';
import { messageOf, quote, UsageError } from '../../base/errors';
import { isObject, type Json, type JsonObject } from '../../base/json';
import { asSubschema } from './subschema';

/** A schema as it was written. */
export interface SourceDocument {
  readonly json: Json;
  /** Where it was found, against which its references are resolved unless it has an `$id`. */
  readonly address: URL;
}

/** Gives the document that `name`, a reference without its fragment, means in `referrer`. */
export type DocumentLoader = (name: string, referrer: SourceDocument) => SourceDocument | undefined;

export interface Located {
  readonly schema: JsonObject;
  readonly document: SourceDocument;
}

/** What the library notes on each schema that it has indexed. */
interface Indexed {
  readonly __absolute_uri__?: string;
  readonly __absolute_ref__?: string;
}

type Index = Record<string, LibrarySchema | boolean>;

/** Relative references need an address to be resolved against. */
export const NOWHERE = 'tidemill:/schemas/';

export function invalidSchema(problem: string): never {
  throw new UsageError('INVALID_SCHEMA', `this is not a valid JSON Schema: ${problem}`);
}

export class References {
  private readonly indexes = new Map<SourceDocument, Index>();

  constructor(
    documents: readonly SourceDocument[],
    private readonly load: DocumentLoader,
  ) {
    for (const document of documents) this.indexOf(document);
  }

  targetOf({ schema, document }: Located): Located {
    const written = String(schema.$ref);
    const address = (schema as Indexed).__absolute_ref__ ?? written;
    const found =
      this.find(address, [document]) ??
      this.inNamedDocument(written, address, document) ??
      this.find(address, [...this.indexes.keys()]);
    const advice = written.startsWith('#')
      ? ''
      : ". Another schema must be among the registry's references or in a file beside this one, and is never fetched";
    return found ?? invalidSchema(`the reference ${quote(written)} leads nowhere${advice}`);
  }

  private inNamedDocument(written: string, address: string, referrer: SourceDocument): Located | undefined {
    const [name] = written.split('#');
    const document = name === '' ? undefined : this.load(name, referrer);
    if (!document) return undefined;
    this.indexOf(document);
    const base = (document.json as Indexed).__absolute_uri__ ?? document.address.href;
    return this.find(base + address.replace(/^[^#]*/, ''), [document]);
  }

  private find(address: string, documents: readonly SourceDocument[]): Located | undefined {
    for (const document of documents) {
      const schema = this.indexOf(document)[withPath(address).replace(/#$/, '')];
      if (schema !== undefined) return { schema: asSubschema(schema as Json), document };
    }
    return undefined;
  }

  private indexOf(document: SourceDocument): Index {
    if (!this.indexes.has(document)) {
      prepare(document.json);
      try {
        const index = dereference(document.json as LibrarySchema, Object.create(null), document.address);
        this.indexes.set(document, index);
      } catch (error) {
        if (error instanceof RangeError) throw error;
        invalidSchema(`an $id or a $ref cannot be used: ${messageOf(error)}`);
      }
    }
    return this.indexes.get(document)!;
  }
}

/** Nothing can be relative to a URN, so it is given a path. */
function withPath(address: string): string {
  return address.startsWith('urn:') ? NOWHERE + address : address;
}

const STATIC_KEYWORDS = { $dynamicRef: '$ref', $recursiveRef: '$ref', $dynamicAnchor: '$anchor' };

/** A column has one type however it is reached, so a dynamic reference is taken to point to its first target. */
function prepare(json: Json | undefined): void {
  if (Array.isArray(json)) json.forEach(prepare);
  if (!isObject(json)) return;
  if (typeof json.$id === 'string') json.$id = withPath(json.$id);
  for (const [dynamic, plain] of Object.entries(STATIC_KEYWORDS))
    if (typeof json[dynamic] === 'string') json[plain] ??= json[dynamic];
  Object.values(json).forEach(prepare);
}
