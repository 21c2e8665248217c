import { TidemillError } from '../base/errors';
import type { Framing, OutputFraming } from './framing';
import type { SchemaId } from './schema-ids';
import type { SubjectOwner } from './subjects';

/** A schema as a registry holds it. Nothing in this folder reads the text. */
export interface SchemaDefinition {
  /** The registry's `schemaType`, such as `AVRO` or `PROTOBUF`. */
  readonly format: string;
  readonly text: string;
  /** The schemas that `text` refers to, each after those that it refers to itself. */
  readonly references: readonly { readonly name: string; readonly text: string }[];
  /** Which message of a Protobuf file is meant, as indexes into it. */
  readonly message?: readonly number[];
}

/** One version of a subject. */
export interface StoredSchema extends SchemaDefinition {
  readonly version: number;
  readonly framing: OutputFraming;
  /** Set if records must not be written under this version. */
  readonly refusal?: Error;
}

/** Where the schemas of a pipeline's input come from, and where those of its output go. */
export interface SchemaStore {
  readonly framing: Framing;
  /** Throws a `DataError` if there is no such schema. The owner tells which of a registry's contexts is meant. */
  byId(id: SchemaId, owner: SubjectOwner): Promise<SchemaDefinition>;
  /** The schemas that a topic's newest keys or values may be written with, the likeliest first. */
  latest(owner: SubjectOwner): Promise<SchemaDefinition[]>;
  /** The versions, newest first, of each subject that may be the topic's. The likeliest subject comes first. */
  histories(
    owner: SubjectOwner,
    recordName?: string,
  ): AsyncIterable<SchemaDefinition[]> | SchemaDefinition[][];
  /** The latest schemas of the subjects that are named after records, which the topic may hold besides `like`. */
  otherTypes?(owner: SubjectOwner, like?: string): AsyncIterable<SchemaDefinition>;
  /** The subject that an output's records of this type go under. */
  subjectFor(owner: SubjectOwner, recordName?: string): Subject;
  /**
   * Registers the schema of an input's keys, and the versions before it, under an output's key subject. Returns
   * false if the input's key subject does not have the id.
   */
  copyKeySchema?(id: SchemaId, input: string, output: string): Promise<boolean>;
}

/** Which earlier versions a new one must be able to read, or be read by. */
export interface Compatibility {
  readonly backward: boolean;
  readonly forward: boolean;
  readonly transitive: boolean;
}

export interface Subject {
  readonly name: string;
  /** Whether it has a latest version, and new ones may be added after that. */
  readonly evolves: boolean;
  /** The newest versions, oldest first. */
  versions(): Promise<StoredSchema[]>;
  version(number: number | 'latest'): Promise<StoredSchema | undefined>;
  compatibility(): Promise<Compatibility>;
  /** How records must name the schema, if it is there already. */
  find(schema: SchemaDefinition): Promise<OutputFraming | undefined>;
  /** Throws a `SchemaRefused` if the schema cannot be added. */
  register(schema: SchemaDefinition): Promise<OutputFraming>;
  /** Throws what `register` would, and changes nothing. */
  checkRegister(schema: SchemaDefinition): Promise<void>;
}

export class SchemaRefused extends TidemillError {}

export const UNCHECKED: Compatibility = { backward: false, forward: false, transitive: false };
