import { DataError, failData } from '../base/errors';
import {
  declaredSchema,
  formatNamed,
  hasMessageIndexes,
  messageNamed,
  needsSchemaStore,
  parseDefinition,
  unframedSchema,
  type InputFormat,
} from '../formats';
import type { Schema } from '../formats/format';
import { isRegistryFraming, type Framing } from '../registry/framing';
import { describeSchemaId, fileAndMessage, unframedSchemaText, type SchemaId } from '../registry/schema-ids';
import type { SchemaDefinition, SchemaStore, Subject } from '../registry/store';
import type { RecordPart, SubjectOwner } from '../registry/subjects';
import { failForKey, keysNameSchemas } from './decoded-keys';

/** Throws a `DataError` that starts with `name`, if the schema cannot be used. */
export function parseFramed(definition: SchemaDefinition, name: string, framing: Framing): Schema {
  return parseDefinition(definition, name, { isRegistryFramed: isRegistryFraming(framing) });
}

/** Gets the schemas of topics' values, or of their keys, from a store, and parses each in its format. */
export class SchemaCatalog {
  readonly framing: Framing;
  /** Present where keys are decoded, and name their schemas. */
  readonly keys?: SchemaCatalog;

  constructor(
    readonly store: SchemaStore,
    readonly input: InputFormat = {},
    readonly part: RecordPart = 'value',
  ) {
    this.framing = store.framing;
    if (keysNameSchemas(input.keyFormat))
      this.keys = new SchemaCatalog(store, { format: input.keyFormat }, 'key');
  }

  /**
   * Throws a `DataError` if there is no such schema, or it cannot be used. Returns undefined for the id of a
   * Protobuf file, after which a record has yet to say which message it is.
   */
  async byId(topic: string, id: SchemaId): Promise<Schema | undefined> {
    const text = unframedSchemaText(id);
    if (text !== undefined) return unframedSchema(this.input, text);
    const { file, message } = fileAndMessage(id);
    const definition = await this.store.byId(file, this.owner(topic));
    if (!message && isRegistryFraming(this.framing) && hasMessageIndexes(definition)) return undefined;
    return parseFramed({ message, ...definition }, describeSchemaId(id), this.framing);
  }

  /** For a record with no key it is the topic's latest, if there is one. */
  async keySchema(topic: string, id: SchemaId | undefined): Promise<Schema | undefined> {
    const { keys } = this;
    if (!keys || id === undefined) return (await keys?.latest(topic))?.[0];
    const schema = await keys.byId(topic, id).catch(failForKey);
    const format = keys.input.format!;
    return schema?.format === formatNamed(format)
      ? schema
      : failData(
          'UNKNOWN_FORMAT',
          `the key has ${describeSchemaId(id)}, which is not ${format}, as keyFormat says`,
        );
  }

  /** The schemas that the topic's newest records may have, likeliest first. */
  async latest(topic: string): Promise<Schema[]> {
    if (this.input.format && !needsSchemaStore(this.input.format))
      return [declaredSchema(this.input) ?? []].flat();
    const schemas = this.usable(await this.store.latest(this.owner(topic)));
    return schemas.flatMap((schema) => schema.messages?.() ?? schema);
  }

  /** The versions of the subject that `schema` is in, newest first, or else those of the topic's likeliest subject. */
  async history(topic: string, schema: Schema): Promise<Schema[]> {
    if (schema.format.unframed) return [schema];
    let likeliest: Schema[] = [];
    for await (const definitions of this.store.histories(this.owner(topic), schema.recordName)) {
      const versions = this.usable(definitions, schema.recordName);
      if (versions.some((version) => version.isSameAs(schema))) return versions;
      if (likeliest.length === 0) likeliest = versions;
    }
    return likeliest;
  }

  /** Schemas that the topic may hold besides `like`, if its producers name subjects after records. */
  async *otherTypes(topic: string, like: Schema): AsyncIterable<Schema> {
    if (like.format.unframed) return;
    for await (const definition of this.store.otherTypes?.(this.owner(topic), like.recordName) ?? [])
      yield* this.usable([definition]);
  }

  subjectFor(topic: string, recordName?: string): Subject {
    return this.store.subjectFor(this.owner(topic), recordName);
  }

  /** An unusable schema is left out. It is reported for the records that use it. Of a Protobuf file, `recordName` picks the message. */
  usable(definitions: readonly SchemaDefinition[], recordName?: string): Schema[] {
    return definitions.flatMap((definition) => {
      try {
        return [messageNamed(parseFramed(definition, 'a version', this.framing), recordName)];
      } catch (error) {
        if (error instanceof DataError) return [];
        throw error;
      }
    });
  }

  private owner(topic: string): SubjectOwner {
    return { topic, part: this.part };
  }
}
