// The sink that the threads give to generated code. It writes each result straight into a record batch.
import type { ByteWriter } from '../../base/byte-writer';
import { failData } from '../../base/errors';
import type { RecordParts, RecordSink } from '../../compiler/sink';
import { writeHeaders, writeNullable, type BatchBuilder } from '../../kafka/records/builder';
import type { Header, RecordCursor } from '../../kafka/records/reader';
import { apicurioHeaderPrefix, schemaIdHeader } from '../../registry/framing';
import type { TopicWriter } from './topic-writer';

/** An `OutputFraming`, in the form that is quickest to copy. */
export interface ValueFraming {
  readonly prefix: Uint8Array;
  readonly header?: Buffer;
}

const SCHEMA_ID_HEADER = schemaIdHeader('value');
const APICURIO_HEADERS = Buffer.from(apicurioHeaderPrefix('value'));
const NO_FRAMING: ValueFraming = { prefix: new Uint8Array(), header: undefined };

export class KafkaSink implements RecordSink {
  private framing = NO_FRAMING;
  private inputHasSchemaHeader = false;
  /** The builder and the parts of the output record that is being written. */
  private builder!: BatchBuilder;
  private parts: RecordParts | undefined = undefined;
  /** The lengths of the last record and its value, as guesses at the next one's. */
  private recordLength = 0;
  private valueLength = 0;

  /** `cursor` is at the input record, whose key, headers and timestamp each result has by default. */
  constructor(
    readonly writer: TopicWriter,
    private readonly cursor: RecordCursor,
  ) {}

  /** Call this before each input record is transformed. */
  prepare(framing: ValueFraming, inputHasSchemaHeader: boolean): void {
    this.framing = framing;
    this.inputHasSchemaHeader = inputHasSchemaHeader;
  }

  begin(parts?: RecordParts): ByteWriter {
    const builder = parts ? this.beginWith(parts) : this.beginLikeInput();
    const { writer } = builder;
    const { prefix } = this.framing;
    this.builder = builder;
    this.parts = parts;
    builder.beginValue(this.valueLength);
    const prefixAt = writer.skip(prefix.length);
    for (let i = 0; i < prefix.length; i++) writer.bytes[prefixAt + i] = prefix[i];
    return writer;
  }

  end(): void {
    const { builder, cursor, parts, writer } = this;
    this.valueLength = builder.endValue();
    if (this.framing.header || this.inputHasSchemaHeader || parts?.headers) this.writeChangedHeaders();
    else builder.writer.copy(cursor.reader, cursor.valueEnd, cursor.end);
    this.recordLength = writer.stage(builder);
    writer.checkKey(parts?.key === undefined ? cursor.keyLength >= 0 : parts.key !== null);
    writer.checkTimestamp(parts?.timestamp ?? cursor.timestamp);
  }

  /** Stages the input record with no value. */
  stageTombstone(): void {
    const { cursor, writer } = this;
    writer.checkKey(cursor.keyLength >= 0);
    writer.checkTimestamp(cursor.timestamp);
    const builder = writer.builderFor(writer.defaultPartition());
    builder.begin(cursor.timestamp, cursor.end - cursor.start);
    builder.writer.copy(cursor.reader, cursor.start, cursor.keyEnd);
    writeNullable(builder.writer, null);
    builder.writer.copy(cursor.reader, cursor.valueEnd, cursor.end);
    writer.stage(builder);
  }

  private beginLikeInput(): BatchBuilder {
    const { cursor, writer } = this;
    const builder = writer.builderFor(writer.defaultPartition());
    builder.begin(cursor.timestamp, this.recordLength);
    builder.writer.copy(cursor.reader, cursor.start, cursor.keyEnd);
    return builder;
  }

  private beginWith({ key, timestamp = this.cursor.timestamp, partition }: RecordParts): BatchBuilder {
    const { cursor, writer } = this;
    const { topic, partitionCount } = writer.topic;
    partition ??= key === undefined ? writer.defaultPartition() : writer.partitionOfKey(key);
    if (!(partition >= 0 && partition < partitionCount))
      failData('INVALID_PARTITION', `the topic ${topic} has no partition ${partition}`);
    const builder = writer.builderFor(partition);
    builder.begin(timestamp, this.recordLength);
    writeNullable(builder.writer, key === undefined ? cursor.key() : key);
    return builder;
  }

  /** The headers that named the input's schema are always removed, since consumers would prefer them to the output's prefix. */
  private writeChangedHeaders(): void {
    const changes = [
      ...(this.parts?.headers ?? []),
      [SCHEMA_ID_HEADER, this.framing.header ?? null] as const,
    ];
    const added = changes.flatMap(([name, value]): Header[] => (value === null ? [] : [[name, value]]));
    const removed: Buffer[] = changes.map(([name]) => Buffer.from(name));
    if (this.cursor.hasHeaderStartingWith(APICURIO_HEADERS))
      for (const [name] of this.cursor.rawHeaders())
        if (name.indexOf(APICURIO_HEADERS) === 0) removed.push(name);
    writeHeaders(this.builder.writer, added, this.cursor, removed);
  }
}
