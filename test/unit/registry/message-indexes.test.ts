// The expected bytes are those of Confluent's wire format: a zig-zag count and indexes, or one zero for the first message.
import { ByteReader } from '../../../src/base/byte-reader';
import { DataError } from '../../../src/base/errors';
import { Unframer } from '../../../src/registry/framing';
import { withMessageIndexes } from '../../../src/registry/message-indexes';
import { fileAndMessage } from '../../../src/registry/schema-ids';

const ID = [0, 0, 0, 0, 7];

function messageOf(value: number[], header?: number[]) {
  const unframer = new Unframer('confluent', 'value');
  const reader = new ByteReader(Buffer.from(value));
  const headers = header && (() => Buffer.from(header));
  const id = unframer.readMessage(unframer.read(reader, headers), reader, headers);
  return { ...fileAndMessage(id), body: value.slice(reader.at) };
}

test.each([
  [[0], [0]],
  [[1], [2, 2]],
  [
    [0, 70],
    [4, 0, 140, 1],
  ],
])('the message %j is %j, after the id in a prefix or in a header', (message, bytes) => {
  const framed = [...ID, ...bytes];
  expect(withMessageIndexes({ prefix: ID }, message)).toEqual({ prefix: framed });
  expect(withMessageIndexes({ prefix: [], header: ID }, message)).toEqual({ prefix: [], header: framed });
  expect(messageOf([...framed, 8, 1])).toEqual({ file: 7, message, body: [8, 1] });
  expect(messageOf([8, 1], framed)).toEqual({ file: 7, message, body: [8, 1] });
});

test.each([[[]], [[1]], [[2, 1]], [[4, 0]], [[200, 200, 1]]])('the indexes %j make a bad record', (bytes) => {
  expect(() => messageOf([...ID, ...bytes])).toThrow(DataError);
});
