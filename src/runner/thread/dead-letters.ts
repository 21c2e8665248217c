import { writeHeaders } from '../../kafka/records/builder';
import type { Header, RecordCursor } from '../../kafka/records/reader';
import type { RecordFailure } from '../task';
import type { TopicWriter } from './topic-writer';

const PREFIX = '__connect.errors.';
const MAX_MESSAGE_LENGTH = 2000;

const DECODING_CODES = [
  'UNKNOWN_FRAMING',
  'UNKNOWN_SCHEMA',
  'INVALID_SCHEMA',
  'UNKNOWN_FORMAT',
  'MALFORMED_JSON',
  'MALFORMED_RECORD',
  'INVALID_AVRO_VALUE',
];
export const OUTPUT_LIMIT_CODES = ['RECORD_TOO_LARGE', 'NULL_KEY', 'INVALID_TIMESTAMP'];

function stageOf(code: string): string {
  return DECODING_CODES.includes(code)
    ? 'VALUE_CONVERTER'
    : OUTPUT_LIMIT_CODES.includes(code)
      ? 'KAFKA_PRODUCE'
      : 'TRANSFORMATION';
}

/** Stages the input record unchanged, with the error headers that Kafka Connect adds. */
export function stageDeadLetter(
  writer: TopicWriter,
  cursor: RecordCursor,
  failure: RecordFailure,
  pipeline: string,
): void {
  const message = failure.message.slice(0, MAX_MESSAGE_LENGTH);
  const context = {
    topic: failure.topic,
    partition: failure.partition,
    offset: failure.offset,
    'connector.name': pipeline,
    'task.id': 0,
    stage: stageOf(failure.code),
    'class.name': 'Tidemill',
    'exception.class.name': failure.code,
    'exception.message': message,
    'exception.stacktrace': `${failure.code}: ${message}`,
  };
  const added = Object.entries(context).map(([name, value]): Header => [
    PREFIX + name,
    Buffer.from(String(value)),
  ]);
  // The timestamp may be the very thing that is wrong with the record.
  const timestamp = writer.acceptsTimestamp(cursor.timestamp) ? cursor.timestamp : Date.now();
  writer.checkKey(cursor.keyLength >= 0);
  const builder = writer.builderFor(writer.defaultPartition());
  builder.begin(timestamp, cursor.end - cursor.start);
  builder.writer.copy(cursor.reader, cursor.start, cursor.valueEnd);
  writeHeaders(builder.writer, added, cursor);
  writer.stage(builder);
}
