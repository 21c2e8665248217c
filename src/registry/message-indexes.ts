// A Protobuf schema is a file of several messages, so its id is followed by the indexes of the one that is meant.
import type { ByteReader } from '../base/byte-reader';
import { ByteWriter } from '../base/byte-writer';
import { failData } from '../base/errors';
import type { OutputFraming } from './framing';

const MAX_NESTING = 100;
/** The first message has a short form, a count of zero. */
const FIRST = '0';

/** Returns the indexes with dots between them. */
export function readMessagePath(reader: ByteReader): string {
  const count = reader.int();
  const isCount = count >= 0 && count <= MAX_NESTING;
  let path = count === 0 ? FIRST : '';
  for (let i = 0; isCount && i < count; i++) path += `${i > 0 ? '.' : ''}${reader.int()}`;
  if (!isCount || reader.at > reader.end || path.includes('-'))
    failData('UNKNOWN_FRAMING', 'the id of its Protobuf schema is not followed by the indexes of a message');
  return path;
}

export function withMessageIndexes(
  { prefix, header }: OutputFraming,
  message: readonly number[],
): OutputFraming {
  const writer = new ByteWriter(16);
  const numbers = message.join('.') === FIRST ? [0] : [message.length, ...message];
  for (const number of numbers) writer.int(number);
  return header
    ? { prefix, header: [...header, ...writer.written()] }
    : { prefix: [...prefix, ...writer.written()] };
}
