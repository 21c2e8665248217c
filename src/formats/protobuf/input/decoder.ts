// Decodes the lists, maps and whole messages that steps use. Their bytes have been checked by the scan.
import type { ByteReader } from '../../../base/byte-reader';
import type { Value } from '../../../sql/types';
import { entryOf, enumIn, messageIn, newMessage, wrappedField, type Field, type Message } from '../schema';
import { isPackable, logicalOf, scalarOf, unsetValueOf, wireTypeOf } from '../sql-types';
import {
  LENGTH,
  endOfGroup,
  failInField,
  malformed,
  readLength,
  readTag,
  skipValue,
  skipVarint,
} from '../wire';
import { Spans } from './spans';

/** Reads from `reader.at` up to `end`. */
export type Decoder = (reader: ByteReader, end: number) => Value;

/** A struct that was decoded remembers its bytes, so that one which a step only moves keeps its unknown fields. */
export type DecodedStruct = Value[] & {
  source?: {
    readonly message: Message;
    readonly reader: ByteReader;
    readonly start: number;
    readonly end: number;
  };
};

interface Slot {
  readonly field: Field;
  readonly position: number;
  readonly wireType: number;
  readonly isMap: boolean;
  /** The positions of the other members of its oneof. */
  readonly rivals: readonly number[];
  /** For a message, reads its fields. Otherwise reads one value, or gives undefined for one that a closed enum lacks. */
  readonly read: (reader: ByteReader, end: number) => Value | undefined;
}

/** What has been found of a field so far. The occurrences of a singular message are merged at the end. */
type Found = Value | Spans | undefined;

const layouts = new WeakMap<Message, ReadonlyMap<number, Slot>>();

/** Decodes the fields of one message of this field. */
export function messageDecoder(field: Field): Decoder {
  const message = messageIn(field)!;
  const logical = logicalOf(field);
  if (logical) return logical.read;
  return wrappedField(message)
    ? (reader, end): Value => readFields(message, reader, end)[0]
    : structDecoder(message);
}

export function structDecoder(message: Message): Decoder {
  return function decodeStruct(reader, end): Value {
    const start = reader.at;
    const struct: DecodedStruct = readFields(message, reader, end);
    struct.source = { message, reader, start, end };
    return struct;
  };
}

/** Decodes a run of the field's occurrences, tags and all. */
export function repeatedDecoder(field: Field): Decoder {
  const holder = newMessage('', '', [field]);
  return function decodeRepeated(reader, end): Value {
    return readFields(holder, reader, end)[0];
  };
}

function slotsOf(message: Message): ReadonlyMap<number, Slot> {
  const { fields } = message;
  if (!layouts.has(message)) {
    const slots = fields.map((field, position): Slot => {
      const { oneof } = field;
      const rivals =
        oneof === undefined
          ? []
          : fields.flatMap((other, i) => (other.oneof === oneof && i !== position ? i : []));
      const isMap = entryOf(field) !== undefined;
      const read = isMap
        ? entryReader(field)
        : messageIn(field)
          ? messageDecoder(field)
          : scalarReader(field);
      return { field, position, wireType: wireTypeOf(field), isMap, rivals, read };
    });
    layouts.set(message, new Map(slots.map((slot) => [slot.field.number, slot])));
  }
  return layouts.get(message)!;
}

function scalarReader(field: Field): Slot['read'] {
  const { read } = scalarOf(field);
  const enumType = enumIn(field);
  if (!enumType?.isClosed) return read;
  const names = new Set<Value>(enumType.values.map(({ name }) => name));
  return (reader) => {
    const name = read(reader);
    return names.has(name) ? name : undefined;
  };
}

/** An entry whose value a closed enum lacks is an unknown field as a whole. */
function entryReader(field: Field): Slot['read'] {
  const entry = messageIn(field)!;
  const { key, value } = entryOf(field)!;
  const enumType = enumIn(value);
  if (!enumType?.isClosed) return (reader, end) => readFields(entry, reader, end);
  const open = { ...entry, fields: [key, { ...value, type: { ...enumType, isClosed: false } }] };
  return (reader, end) => {
    const pair = readFields(open, reader, end);
    return enumType.values.some(({ name }) => name === pair[1]) ? pair : undefined;
  };
}

function readFields(message: Message, reader: ByteReader, end: number): Value[] {
  const slots = slotsOf(message);
  const found: Found[] = message.fields.map(() => undefined);
  let slot: Slot | undefined;
  try {
    while (reader.at < end) {
      const tag = readTag(reader);
      slot = slots.get(tag >>> 3);
      if (slot?.wireType === (tag & 7)) readOccurrence(slot, found, reader, tag, end);
      else if (slot && (tag & 7) === LENGTH && isPackable(slot.field)) {
        const length = readLength(reader);
        for (const last = reader.at + length; reader.at < last;) keep(slot, found, slot.read(reader, last));
      } else reader.at = skipValue(reader, tag, reader.at, end, 0);
    }
    for (slot of slots.values()) found[slot.position] = finished(slot, found[slot.position], reader);
    return found as Value[];
  } catch (error) {
    return failInField(error, slot?.field.name);
  }
}

function readOccurrence(slot: Slot, found: Found[], reader: ByteReader, tag: number, end: number): void {
  const { field, position } = slot;
  if (field.type === 'string' && !field.checksUtf8 && field.label !== 'repeated') {
    // It may not be UTF-8, which is no fault if a later value overrides it.
    const spans = new Spans();
    const start = reader.at;
    reader.at = skipValue(reader, tag, start, end, 0);
    spans.add(start, reader.at);
    for (const rival of slot.rivals) found[rival] = undefined;
    found[position] = spans;
    return;
  }
  if (!messageIn(field)) return keep(slot, found, slot.read(reader, end));
  const length = field.isGroup ? 0 : readLength(reader);
  const start = reader.at;
  const last = field.isGroup ? endOfGroup(reader, tag, start, end, 0) : start + length;
  reader.at = start;
  if (field.label === 'repeated') keep(slot, found, slot.read(reader, last));
  else {
    for (const rival of slot.rivals) found[rival] = undefined;
    ((found[position] ??= new Spans()) as Spans).add(start, last);
  }
  reader.at = field.isGroup ? skipVarint(reader, last) : last;
}

function keep({ field, position, isMap, rivals }: Slot, found: Found[], value: Value | undefined): void {
  if (value === undefined) return;
  for (const rival of rivals) found[rival] = undefined;
  if (isMap) ((found[position] ??= new Map()) as Map<Value, Value>).set(...(value as [Value, Value]));
  else if (field.label === 'repeated') ((found[position] ??= []) as Value[]).push(value);
  else found[position] = value;
}

function finished({ field, isMap, read }: Slot, found: Found, reader: ByteReader): Value {
  if (found instanceof Spans) return read(found.open(reader), found.end)!;
  if (found !== undefined) return found;
  if (field.label === 'repeated') return isMap ? new Map() : [];
  if (field.label === 'required') malformed('it is required, and the message lacks it');
  // Only in a map's entry does a message have no presence. Unset, it is an empty one.
  return field.label === 'implicit' && messageIn(field) ? read(reader, reader.at)! : unsetValueOf(field);
}
