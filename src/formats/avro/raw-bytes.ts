// Between a `bytes` value as Avro encodes it, and as Confluent's serializers write it: with no length.
import type { ByteReader } from '../../base/byte-reader';
import type { ByteWriter } from '../../base/byte-writer';

export function addLength(reader: ByteReader, writer: ByteWriter): void {
  writer.prefixed(reader.slice(reader.end - reader.at));
}

/** `start` is where the value was written. */
export function removeLength(writer: ByteWriter, start: number): void {
  let body = start + 1;
  while (writer.bytes[body - 1] > 0x7f) body++;
  writer.bytes.copyWithin(start, body, writer.at);
  writer.at -= body - start;
}
