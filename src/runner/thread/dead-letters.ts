import { writeHeaders } from '../../kafka/records/builder';
import type { Header, RecordCursor } from '../../kafka/records/reader';
import type { RecordFailure } from '../task';
import type { TopicWriter } from './topic-writer';

const PREFIX = '__connect.errors.';
const MAX_MESSAGE_LENGTH = 2000;

const UNREADABLE = [
  'UNKNOWN_FRAMING',
  'UNKNOWN_SCHEMA',
  'INVALID_SCHEMA',
  'NOT_AVRO',
  'MALFORMED_RECORD',
  'INVALID_AVRO_VALUE',
];
export const UNWRITABLE = ['RECORD_TOO_LARGE', 'NULL_KEY', 'INVALID_TIMESTAMP'];

function stageOf(code: string): string {
  return UNREADABLE.includes(code)
    ? 'VALUE_CONVERTER'
    : UNWRITABLE.includes(code)
      ? 'KAFKA_PRODUCE'
      : 'TRANSFORMATION';
}

/** The record as it came, with the headers that Kafka Connect adds. Returns its length. */
export function writeDeadLetter(
  outlet: TopicWriter,
  cursor: RecordCursor,
  failure: RecordFailure,
  pipeline: string,
): number {
  outlet.checkKey(cursor);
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
  const timestamp = outlet.takesTimestamp(cursor.timestamp) ? cursor.timestamp : Date.now();
  const builder = outlet.builderFor(cursor);
  do {
    builder.begin(timestamp, cursor.end - cursor.start);
    builder.writer.copy(cursor.reader, cursor.start, cursor.valueEnd);
    writeHeaders(builder.writer, added, cursor);
    outlet.recordLength = builder.end();
  } while (!outlet.fits(builder));
  builder.keep();
  return outlet.recordLength;
}
