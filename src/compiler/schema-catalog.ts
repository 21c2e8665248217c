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

/** The schemas of topics' values, or of their keys: those of a store, parsed by their formats. */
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

  /** What the topic's newest records may be written with, the likeliest first. With `like`, other versions of that. */
  async latest(topic: string, like?: Schema): Promise<Schema[]> {
    const definitions = await this.store.latest({ topic, part: this.part }, like);
    return definitions.flatMap((definition) => {
      try {
        return [parseFramed(definition, topic, this.framing)];
      } catch (error) {
        // What is wrong with it is reported for the records that use it.
        if (error instanceof DataError) return [];
        throw error;
      }
    });
  }

  publish(topic: string, schema: Schema): Promise<OutputFraming> {
    return this.store.publish({ topic, part: this.part }, definitionOf(schema));
  }

  /** Why `publish` would fail, if it would. */
  refusal(topic: string, schema: Schema): Promise<string | undefined> {
    return this.store.refusal({ topic, part: this.part }, definitionOf(schema));
  }
}
