import type { Framing, OutputFraming, SchemaId } from './framing';
import type { SubjectOwner } from './subjects';

/** A schema as a registry holds it. Nothing in this folder reads the text. */
export interface SchemaDefinition {
  /** The registry's `schemaType`, such as `AVRO` or `PROTOBUF`. */
  readonly format: string;
  readonly text: string;
  /** The schemas that `text` refers to, each after those that it refers to itself. */
  readonly references: readonly { readonly name: string; readonly text: string }[];
}

/** A schema to write records with. Some subject name strategies need the name of its record type. */
export interface OutputSchemaDefinition extends SchemaDefinition {
  readonly recordName?: string;
}

/** Where the schemas of a pipeline's input come from, and where those of its output go. */
export interface SchemaStore {
  readonly framing: Framing;
  /** Throws a `DataError` if there is no such schema. */
  byId(id: SchemaId): Promise<SchemaDefinition>;
  /**
   * The schemas that a topic's newest keys or values may be written with, the likeliest first.
   * With `like`, they are other versions of the schema that has this record name.
   */
  latest(owner: SubjectOwner, like?: { readonly recordName?: string }): Promise<SchemaDefinition[]>;
  /** Registers the schema if need be, and returns how records must name it. */
  publish(owner: SubjectOwner, schema: OutputSchemaDefinition): Promise<OutputFraming>;
  /** Returns the reason why `publish` would fail, or undefined if it would succeed. It changes nothing. */
  whyPublishWouldFail(owner: SubjectOwner, schema: OutputSchemaDefinition): Promise<string | undefined>;
}
