// Converts between Avro's encoding of a `bytes` value and that of Confluent's serializers, which omit the
// length.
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
