// The types that Kafka's messages are made of. A message is declared once, and its encoder, its
// decoder and its TypeScript type follow.
import { ByteReader } from '../../base/byte-reader';
import { ByteWriter } from '../../base/byte-writer';

/** In a flexible version, lengths are varints and each struct ends in tagged fields. */
export class MessageWriter extends ByteWriter {
  private readonly inserts: { at: number; bytes: Uint8Array }[] = [];

  constructor(
    readonly version = 0,
    readonly isFlexible = false,
  ) {
    super(512);
  }

  /** Adds bytes without copying them. */
  insert(bytes: Uint8Array): void {
    this.inserts.push({ at: this.at, bytes });
  }

  chunks(): Uint8Array[] {
    let from = 0;
    const chunks = this.inserts.flatMap(({ at, bytes }) => [this.bytes.subarray(from, (from = at)), bytes]);
    return from < this.at ? [...chunks, this.bytes.subarray(from, this.at)] : chunks;
  }
}

export class MessageReader extends ByteReader {
  constructor(
    message: Buffer,
    readonly version = 0,
    readonly isFlexible = false,
  ) {
    super(message);
  }
}

export interface Field<T> {
  write(writer: MessageWriter, value: T): void;
  read(reader: MessageReader): T;
}

export type ValueOf<F> = F extends Field<infer T> ? T : never;

function fixedSize<T>(
  size: number,
  get: (view: DataView, at: number) => T,
  set: (view: DataView, at: number, value: T) => void,
): Field<T> {
  return {
    write(writer, value) {
      const at = writer.skip(size);
      set(writer.view, at, value);
    },
    read: (reader) => get(reader.view, reader.take(size)),
  };
}

/** Exact up to 2^53, which offsets and timestamps stay below. */
export function getInt64(view: DataView, at: number): number {
  return view.getInt32(at) * 2 ** 32 + view.getUint32(at + 4);
}

export function setInt64(view: DataView, at: number, value: number): void {
  view.setInt32(at, Math.floor(value / 2 ** 32));
  view.setUint32(at + 4, value >>> 0);
}

export const bool = fixedSize(
  1,
  (view, at) => view.getInt8(at) !== 0,
  (view, at, value) => view.setInt8(at, Number(value)),
);
export const int8 = fixedSize(
  1,
  (view, at) => view.getInt8(at),
  (view, at, value) => view.setInt8(at, value),
);
export const int16 = fixedSize(
  2,
  (view, at) => view.getInt16(at),
  (view, at, value) => view.setInt16(at, value),
);
export const int32 = fixedSize(
  4,
  (view, at) => view.getInt32(at),
  (view, at, value) => view.setInt32(at, value),
);
export const int64 = fixedSize(8, getInt64, setInt64);
export const bigInt64 = fixedSize(
  8,
  (view, at) => view.getBigInt64(at),
  (view, at, value) => view.setBigInt64(at, value),
);

const UUID_BYTES = 16;

/** A UUID in base64, as Kafka's tools print it. The zero UUID, which means none, is the empty string. */
export const uuid: Field<string> = {
  write(writer, value) {
    writer.raw(value ? Buffer.from(value, 'base64url') : Buffer.alloc(UUID_BYTES));
  },
  read(reader) {
    const id = reader.slice(UUID_BYTES);
    return id.some(Boolean) ? id.toString('base64url') : '';
  },
};

const unsignedVarint: Field<number> = {
  write(writer, value) {
    for (; value > 0x7f; value >>>= 7) writer.byte(value | 0x80);
    writer.byte(value);
  },
  read(reader) {
    const zigzag = reader.int();
    return (zigzag << 1) ^ (zigzag >> 31);
  },
};

/** A length of -1 stands for null. */
function length(classic: Field<number>): Field<number> {
  return {
    write: (writer, value) =>
      writer.isFlexible ? unsignedVarint.write(writer, value + 1) : classic.write(writer, value),
    read: (reader) => (reader.isFlexible ? unsignedVarint.read(reader) - 1 : classic.read(reader)),
  };
}

const shortLength = length(int16);
const longLength = length(int32);

export const nullableString: Field<string | null> = {
  write(writer, value) {
    shortLength.write(writer, value === null ? -1 : Buffer.byteLength(value));
    if (value) writer.raw(Buffer.from(value));
  },
  read(reader) {
    const size = shortLength.read(reader);
    return size < 0 ? null : reader.text(size);
  },
};

export const string: Field<string> = {
  write: nullableString.write,
  read: (reader) => nullableString.read(reader) ?? '',
};

const LARGEST_COPIED = 4096;

/** Null is read as an empty buffer. The result is a view of the message, and not a copy. */
export const bytes: Field<Buffer> = {
  write(writer, value) {
    longLength.write(writer, value.length);
    if (value.length > LARGEST_COPIED) writer.insert(value);
    else writer.raw(value);
  },
  read: (reader) => reader.slice(Math.max(0, longLength.read(reader))),
};

export function nullableArray<T>(item: Field<T>): Field<readonly T[] | null> {
  return {
    write(writer, items) {
      longLength.write(writer, items?.length ?? -1);
      for (const value of items ?? []) item.write(writer, value);
    },
    read(reader) {
      const count = longLength.read(reader);
      const items: T[] = [];
      while (items.length < count) items.push(item.read(reader));
      return count < 0 ? null : items;
    },
  };
}

export function array<T>(item: Field<T>): Field<readonly T[]> {
  const { write, read } = nullableArray(item);
  return { write, read: (reader) => read(reader) ?? [] };
}

/** A field of the versions `first` to `last`. In other versions it is not sent, and reads as `absent`. */
export function between<T>(first: number, last: number, field: Field<T>, absent: NoInfer<T>): Field<T> {
  const isIn = (version: number): boolean => version >= first && version <= last;
  return {
    write(writer, value) {
      if (isIn(writer.version)) field.write(writer, value);
    },
    read: (reader) => (isIn(reader.version) ? field.read(reader) : absent),
  };
}

export function since<T>(first: number, field: Field<T>, absent: NoInfer<T>): Field<T> {
  return between(first, Infinity, field, absent);
}

type Hidden = Field<unknown> & { readonly isHidden: true };

/** A field that is always sent with the same value, and is left out of the struct's type. */
export function always<T>(field: Field<T>, value: T): Hidden {
  return { isHidden: true, write: (writer) => field.write(writer, value), read: field.read };
}

export type Shape = Readonly<Record<string, Field<unknown>>>;
export type StructOf<S extends Shape> = {
  readonly [K in keyof S as S[K] extends Hidden ? never : K]: ValueOf<S[K]>;
};

export function struct<S extends Shape>(shape: S): Field<StructOf<S>> {
  const fields = Object.entries(shape);
  return {
    write(writer, value: Record<string, unknown>) {
      for (const [name, field] of fields) field.write(writer, value[name]);
      if (writer.isFlexible) writer.byte(0);
    },
    read(reader) {
      const value: Record<string, unknown> = {};
      for (const [name, field] of fields) value[name] = field.read(reader);
      if (reader.isFlexible) skipTaggedFields(reader);
      return value as StructOf<S>;
    },
  };
}

export function structs<S extends Shape>(shape: S): Field<readonly StructOf<S>[]> {
  return array(struct(shape));
}

export function skipTaggedFields(reader: MessageReader): void {
  for (let count = unsignedVarint.read(reader); count > 0; count--) {
    unsignedVarint.read(reader);
    reader.take(unsignedVarint.read(reader));
  }
}

export function encode<T>(field: Field<T>, value: T): Buffer {
  const writer = new MessageWriter();
  field.write(writer, value);
  return Buffer.concat(writer.chunks());
}

export function decode<T>(field: Field<T>, encoded: Buffer): T {
  return field.read(new MessageReader(encoded));
}
