import { DataError } from '../base/errors';
import { definitionOf, parseDefinition } from '../formats';
import type { Schema } from '../formats/format';
import { describeSchemaId, type Framing, type OutputFraming, type SchemaId } from '../registry/framing';
import type { SchemaDefinition, SchemaStore } from '../registry/store';
import type { RecordPart } from '../registry/subjects';

/** Throws a `DataError` that starts with `name`, if the schema cannot be used. */
export function parseFramed(definition: SchemaDefinition, name: string, framing: Framing): Schema {
  return parseDefinition(definition, name, { isRegistryFramed: framing === 'confluent' });
}

/** Gets the schemas of topics' values, or of their keys, from a store, and parses each in its format. */
export class SchemaCatalog {
  readonly framing: Framing;

  constructor(
    private readonly store: SchemaStore,
    readonly part: RecordPart = 'value',
  ) {
    this.framing = store.framing;
  }

  /** Throws a `DataError` if there is no such schema, or it cannot be used. */
  async byId(id: SchemaId): Promise<Schema> {
    return parseFramed(await this.store.byId(id), describeSchemaId(id), this.framing);
  }

  /**
   * The schemas that the topic's newest records may have, likeliest first. With `like`, only versions of that
   * schema.
   */
  async latest(topic: string, like?: Schema): Promise<Schema[]> {
    const definitions = await this.store.latest({ topic, part: this.part }, like);
    return definitions.flatMap((definition) => {
      try {
        return [parseFramed(definition, topic, this.framing)];
      } catch (error) {
        // An unusable schema is reported later, for the records that use it.
        if (error instanceof DataError) return [];
        throw error;
      }
    });
  }

  publish(topic: string, schema: Schema): Promise<OutputFraming> {
    return this.store.publish({ topic, part: this.part }, definitionOf(schema));
  }

  /** Returns the reason why `publish` would fail, or undefined if it would succeed. */
  whyPublishWouldFail(topic: string, schema: Schema): Promise<string | undefined> {
    return this.store.whyPublishWouldFail({ topic, part: this.part }, definitionOf(schema));
  }
}
