import { DataError } from '../base/errors';
import { parseDefinition } from '../formats';
import type { Schema } from '../formats/format';
import { describeSchemaId, isRegistryFraming, type Framing, type SchemaId } from '../registry/framing';
import type { SchemaDefinition, SchemaStore, Subject } from '../registry/store';
import type { RecordPart, SubjectOwner } from '../registry/subjects';

/** Throws a `DataError` that starts with `name`, if the schema cannot be used. */
export function parseFramed(definition: SchemaDefinition, name: string, framing: Framing): Schema {
  return parseDefinition(definition, name, { isRegistryFramed: isRegistryFraming(framing) });
}

/** Gets the schemas of topics' values, or of their keys, from a store, and parses each in its format. */
export class SchemaCatalog {
  readonly framing: Framing;

  constructor(
    readonly store: SchemaStore,
    readonly part: RecordPart = 'value',
  ) {
    this.framing = store.framing;
  }

  /** Throws a `DataError` if there is no such schema, or it cannot be used. */
  async byId(topic: string, id: SchemaId): Promise<Schema> {
    return parseFramed(await this.store.byId(id, this.owner(topic)), describeSchemaId(id), this.framing);
  }

  /** The schemas that the topic's newest records may have, likeliest first. */
  async latest(topic: string): Promise<Schema[]> {
    return this.usable(await this.store.latest(this.owner(topic)));
  }

  /** The versions of the subject that `schema` is in, newest first, or else those of the topic's likeliest subject. */
  async history(topic: string, schema: Schema): Promise<Schema[]> {
    let likeliest: Schema[] = [];
    for await (const definitions of this.store.histories(this.owner(topic), schema.recordName)) {
      const versions = this.usable(definitions);
      if (versions.some((version) => version.isSameAs(schema))) return versions;
      if (likeliest.length === 0) likeliest = versions;
    }
    return likeliest;
  }

  /** Schemas that the topic may hold besides `like`, if its producers name subjects after records. */
  async *otherTypes(topic: string, like: Schema): AsyncIterable<Schema> {
    for await (const definition of this.store.otherTypes?.(this.owner(topic), like.recordName) ?? [])
      yield* this.usable([definition]);
  }

  subjectFor(topic: string, recordName?: string): Subject {
    return this.store.subjectFor(this.owner(topic), recordName);
  }

  /** An unusable schema is left out. It is reported for the records that use it. */
  usable(definitions: readonly SchemaDefinition[]): Schema[] {
    return definitions.flatMap((definition) => {
      try {
        return [parseFramed(definition, 'a version', this.framing)];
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
