// The numbers of new fields. Each follows from the field's name and type alone, so all copies and all deploys agree.
import { createHash } from 'node:crypto';
import { quote, UsageError } from '../../../base/errors';
import { enumIn, fullNameOf, isReserved, messageIn, type Field, type Message } from '../schema';
import { structMessageOf } from '../sql-types';

/** Far above the numbers that people give, and above the 19,000s that Protobuf keeps for itself. Tags take 3 bytes. */
const FIRST_NUMBER = 20_000;
const NUMBER_COUNT = 2 ** 18 - FIRST_NUMBER;
const HASH_ATTEMPTS = 100;
const LAST_LOW_NUMBER = 18_999;

/** Fields of one kind can read each other's bytes, so a field may keep its number when its type changes within it. */
export function wireKindOf(field: Field): string {
  const { type, label, isGroup } = field;
  const message = messageIn(field);
  const prefix = `${label === 'repeated' ? 'repeated ' : ''}${isGroup ? 'group ' : ''}`;
  if (message)
    return prefix + (message.importPath && !structMessageOf(field) ? fullNameOf(message) : 'message');
  if (enumIn(field) || /^(u?int|bool)/.test(type as string)) return `${prefix}varint`;
  return (
    prefix +
    (type as string)
      .replace(/^sint../, 'sint')
      .replace('sfixed', 'fixed')
      .replace('bytes', 'string')
  );
}

/** A number that the message neither uses nor reserves. */
export function newNumberFor(field: Field, message: Message): number {
  const isFree = (number: number): boolean =>
    !isReserved(message, number) && !message.fields.some((other) => other.number === number);
  for (let attempt = 0; attempt < HASH_ATTEMPTS; attempt++) {
    const hash = createHash('sha256')
      .update(`${field.name} ${wireKindOf(field)} ${attempt}`)
      .digest();
    const number = FIRST_NUMBER + (hash.readUInt32BE() % NUMBER_COUNT);
    if (isFree(number)) return number;
  }
  // The message reserves the whole range, as with `reserved 100 to max`.
  for (let number = LAST_LOW_NUMBER; number > 0; number--) if (isFree(number)) return number;
  throw new UsageError(
    'INVALID_OUTPUT_COLUMN',
    `${message.name} has no number left for ${quote(field.name)}`,
  );
}
