import type { Framing, OutputFraming, SchemaId } from './framing';
import type { AvroType } from '../formats/avro/schema';

/** Where the schemas of a pipeline's input come from, and those of its output go. */
export interface SchemaStore {
  readonly framing: Framing;
  /** Throws a `DataError` where the key names no Avro schema. */
  writer(id: SchemaId): Promise<AvroType>;
  /** What the topic's newest records may be written with, the likeliest first. `like` narrows it to one record's kin. */
  current(topic: string, like?: AvroType): Promise<AvroType[]>;
  publish(topic: string, schema: AvroType): Promise<OutputFraming>;
  /** Why `publish` would fail. It changes nothing. */
  refusal(topic: string, schema: AvroType): Promise<string | undefined>;
}
