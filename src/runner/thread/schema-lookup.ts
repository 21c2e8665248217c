// Finds the compiled steps for each record of a task. Most records have the schemas of the one before.
import { keysNameSchemas, keyUnframer, type KeyUnframer } from '../../compiler/decoded-keys';
import { schemaFinderOf } from '../../formats';
import type { RecordCursor } from '../../kafka/records/reader';
import { Unframer, type HeaderLookup } from '../../registry/framing';
import { GIVEN, keyedId, type SchemaId } from '../../registry/schema-ids';
import type { CompiledJob, CompiledSchema } from './compiled-job';

export class SchemaLookup {
  readonly unframer: Unframer;
  current: CompiledSchema | undefined = undefined;
  /** What the main thread must look up, when `find` has found nothing. */
  wantedId: SchemaId = GIVEN;
  private readonly unframeKey: KeyUnframer | undefined;
  private topic = '';
  private valueId: SchemaId | undefined = undefined;
  private keyId: SchemaId | undefined = undefined;
  /** The last id that turned out to be that of a Protobuf file. */
  private fileId: SchemaId | undefined = undefined;

  constructor(
    private readonly job: CompiledJob,
    private readonly cursor: RecordCursor,
    private readonly nowMs: number,
  ) {
    const { framing, logic } = job.spec;
    this.unframer = new Unframer(framing, 'value', schemaFinderOf(logic));
    this.unframeKey = keysNameSchemas(logic.keyFormat) ? keyUnframer(logic.keyFormat, framing) : undefined;
  }

  startTopic(topic: string): void {
    if (topic !== this.topic) this.valueId = this.fileId = undefined;
    this.topic = topic;
  }

  /** Leaves the cursor's reader at the body of the value. */
  find(headers: HeaderLookup | undefined): CompiledSchema | undefined {
    const { cursor } = this;
    const { reader } = cursor;
    if (this.unframeKey) this.readKeyId(this.unframeKey, headers);
    reader.at = cursor.valueEnd - cursor.valueLength;
    reader.end = cursor.valueEnd;
    const id = this.unframer.read(reader, headers);
    if (id !== this.valueId) this.follow(id, headers);
    return this.current;
  }

  private readKeyId(unframe: KeyUnframer, headers: HeaderLookup | undefined): void {
    const { reader, keyEnd, keyLength } = this.cursor;
    reader.at = keyEnd - keyLength;
    reader.end = keyEnd;
    const id = keyLength < 0 ? undefined : unframe(reader, headers);
    if (id !== this.keyId) this.valueId = undefined;
    this.keyId = id;
  }

  private follow(id: SchemaId, headers: HeaderLookup | undefined): void {
    if (id !== this.fileId) {
      this.use(id);
      if (!this.current?.hasMessages) return;
      this.fileId = id;
      this.valueId = undefined;
    }
    const messageId = this.unframer.readMessage(id, this.cursor.reader, headers);
    if (messageId !== this.valueId) this.use(messageId);
  }

  private use(id: SchemaId): void {
    this.valueId = id;
    this.wantedId = keyedId(id, this.keyId);
    this.current = this.job.compiledFor(this.topic, this.wantedId, this.nowMs);
  }
}
