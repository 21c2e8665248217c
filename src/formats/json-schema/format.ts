// JSON under a JSON Schema, behind the interface that all formats share.
import type { ByteReader } from '../../base/byte-reader';
import type { ByteWriter } from '../../base/byte-writer';
import type { Program } from '../../base/code';
import { UsageError } from '../../base/errors';
import { without } from '../../base/json';
import { UTC, type Zone } from '../../sql/runtime/zone';
import type { Format, Schema, SchemaEvolution, SuccessorOptions, ValueReader } from '../format';
import { withinSchemaLimits } from '../json/declared/limits';
import type { JsonNode } from '../json/description';
import { decodeJson, encodeJson } from '../json/plain';
import { jsonReader } from '../json/value-reader';
import { describe, type Settings } from './describe';
import { DEFAULT_DRAFT } from './drafts';
import { AddedColumns } from './evolution/added-columns';
import { changesOfMeaning, columnNamesOf } from './evolution/changes';
import { whyCannotRead } from './evolution/compatibility';
import { Holding } from './evolution/holding';
import { successorOf } from './evolution/successor';
import { nameOf } from './output/builder';
import { JsonSchemaWriter } from './output/value-writer';
import { parseDocument, readDocument, type SchemaDocument } from './parse';
import { printDocument } from './print';
import { propertiesOf } from './properties';
import { shapeOf } from './shape';
import { isSame, REVISION_KEY, type Subschema } from './subschema';

export const format: Format = {
  schemaType: 'JSON',
  parse: (schema, references, options) =>
    checked(() => parseDocument(schema, references, options?.referenceNames)),
  readSchemaFile: (path) => checked(() => readDocument(path)),

  writer(_program, input, variants, options) {
    const target = options.target?.schema;
    if (target && !(target instanceof JsonSchema))
      throw new UsageError('INVALID_OUTPUT_COLUMN', "the output's schema is not a JSON Schema");
    const draft = input instanceof JsonSchema ? input.document.draft : DEFAULT_DRAFT;
    const naming = { isNamedByUser: options.name !== undefined, inputName: input.recordName };
    return new JsonSchemaWriter(variants, options, {
      target: target?.document.root,
      schemaOf: (root) => new JsonSchema({ draft, root }, undefined, naming),
    });
  },
};

/** Some faults of a schema show only once it is described. */
function checked(parse: () => SchemaDocument): Schema {
  return withinSchemaLimits(() => {
    const schema = new JsonSchema(parse());
    schema.description();
    return schema;
  });
}

/** How a derived schema came by its title. */
interface Naming {
  readonly isNamedByUser?: boolean;
  readonly inputName?: string;
}

class JsonSchema implements Schema {
  readonly format = format;
  readonly recordName: string | undefined;
  private readonly root: Subschema;
  private described?: JsonNode;

  constructor(
    readonly document: SchemaDocument,
    private readonly settings: Settings = { zone: UTC },
    private readonly naming: Naming = {},
  ) {
    this.root = document.root;
    this.recordName = nameOf(this.root);
  }

  description(): JsonNode {
    return (this.described ??= describe(this.root, this.settings));
  }

  text(indent?: number): string {
    return printDocument(this.document, indent);
  }

  under(settings: Settings): Schema {
    return new JsonSchema(this.document, settings, this.naming);
  }

  reader(program: Program): ValueReader {
    return jsonReader(program, this.description(), { zone: this.settings.zone, recordName: this.recordName });
  }

  evolution(versions: readonly Schema[]): SchemaEvolution {
    const others = versions
      .filter((schema) => schema instanceof JsonSchema)
      .filter((one) => this.isVersionOf(one));
    const columns = new AddedColumns(
      this.root,
      others.map(({ root }) => root),
    );
    return {
      addColumn: (name) => columns.add(name),
      usedVersions: () => others.filter(({ root }) => columns.used.has(root)),
      schema: () => this.with(columns.root),
    };
  }

  isSameAs(other: Schema): boolean {
    return other instanceof JsonSchema && isSame(this.root, other.root);
  }

  /** Titles tell kinds of event apart. A schema that has none may be a version of any. */
  isVersionOf(other: Schema): boolean {
    const { isNamedByUser, inputName } = this.naming;
    if (!(other instanceof JsonSchema)) return false;
    return (
      isNamedByUser || !this.recordName || [undefined, this.recordName, inputName].includes(other.recordName)
    );
  }

  whyCannotRead(writer: Schema): string {
    return writer instanceof JsonSchema ? whyCannotRead(this.root, writer.root) : 'it is in another format';
  }

  changesOfMeaning(earlier: Schema): string[] {
    return earlier instanceof JsonSchema ? changesOfMeaning(earlier.root, this.root) : [];
  }

  isHeldBy(other: Schema): boolean {
    if (!(other instanceof JsonSchema) || !this.isVersionOf(other) || this.renames(other)) return false;
    return new Holding().holds(other.root, this.root);
  }

  successorOf(latest: Schema, options: SuccessorOptions): Schema {
    if (!(latest instanceof JsonSchema)) return this;
    const next = successorOf(this.root, latest.root, options);
    const isRenamed = this.naming.isNamedByUser && nameOf(next) !== this.recordName;
    if (next === latest.root && !isRenamed)
      return new JsonSchema(latest.document, this.settings, this.naming);
    const root = isRenamed ? { ...next, title: this.recordName } : next;
    return this.with(REVISION_KEY in root ? without(root, REVISION_KEY) : root);
  }

  revised(revision: number): Schema {
    return this.with({ ...this.root, [REVISION_KEY]: revision });
  }

  columnNames(): Set<string> {
    return columnNamesOf(this.root);
  }

  decode(reader: ByteReader, readableIn?: Zone): unknown {
    return decodeJson(this.description(), reader, { readableIn });
  }

  encode(value: unknown, writer: ByteWriter, zone: Zone): void {
    encodeJson(this.description(), value, writer, zone);
  }

  fields(): ReadonlyMap<string, Schema> | undefined {
    if (!this.description().members) return undefined;
    return new Map(
      [...propertiesOf(shapeOf(this.root))].map(([name, { schema }]) => [name, this.with(schema)]),
    );
  }

  private renames(other: Schema): boolean {
    return this.naming.isNamedByUser === true && other.recordName !== this.recordName;
  }

  private with(root: Subschema): JsonSchema {
    return new JsonSchema({ draft: this.document.draft, root }, this.settings, this.naming);
  }
}
