// The types that are one value on the wire: Protobuf's scalars, and enums.
import type { ByteReader } from '../../base/byte-reader';
import type { ByteWriter } from '../../base/byte-writer';
import { failData, quote } from '../../base/errors';
import { fitsInt, type Integer } from '../../base/integer';
import { BIGINT, BINARY, BOOLEAN, decimalType, DOUBLE, FLOAT, INT, STRING } from '../../sql/types';
import type { SqlType, Value } from '../../sql/types';
import { simpleName, type Enum } from './schema';
import {
  FIXED32,
  FIXED64,
  LENGTH,
  VARINT,
  readFixed64,
  readInt32,
  readInt64,
  readLength,
  readSint64,
  readUint64,
  writeFixed32,
  writeFixed64,
  writeSint64,
  writeUint32,
  writeVarint,
} from './wire';

export interface Scalar {
  readonly type: SqlType;
  readonly wireType: number;
  /** What a field without presence reads as when it is unset. */
  readonly zero: Value;
  read(reader: ByteReader): Value;
  write(writer: ByteWriter, value: never): void;
}

const UINT64 = decimalType(20, 0);

function number(type: SqlType, wireType: number, read: Scalar['read'], write: Scalar['write']): Scalar {
  return { type, wireType, zero: 0, read, write };
}

function unsigned(bits: number, write: (writer: ByteWriter, value: never) => void): Scalar['write'] {
  return function writeUnsigned(writer: ByteWriter, value: Integer): void {
    if (value < 0 || value >= 2 ** bits)
      failData('VALUE_DOES_NOT_FIT', `${value} is out of range for an unsigned field of ${bits} bits`);
    write(writer, value as never);
  };
}

function readText(reader: ByteReader): string {
  return reader.text(readLength(reader));
}

function writeText(writer: ByteWriter, value: string): void {
  const length = Buffer.byteLength(value);
  writeUint32(writer, length);
  const at = writer.skip(length);
  writer.bytes.write(value, at);
}

function readBytes(reader: ByteReader): Buffer {
  return reader.slice(readLength(reader));
}

function writeBytes(writer: ByteWriter, value: Buffer): void {
  writeUint32(writer, value.length);
  writer.raw(value);
}

function readSint32(reader: ByteReader): number {
  const zigzag = readInt32(reader);
  return (zigzag >>> 1) ^ -(zigzag & 1);
}

export const SCALARS = {
  int32: number(INT, VARINT, readInt32, writeVarint),
  int64: number(BIGINT, VARINT, readInt64, writeVarint),
  uint32: number(BIGINT, VARINT, (reader) => readInt32(reader) >>> 0, unsigned(32, writeVarint)),
  uint64: number(UINT64, VARINT, readUint64, unsigned(64, writeVarint)),
  sint32: number(INT, VARINT, readSint32, writeSint64),
  sint64: number(BIGINT, VARINT, readSint64, writeSint64),
  fixed32: number(
    BIGINT,
    FIXED32,
    (reader) => reader.view.getUint32(reader.take(4), true),
    unsigned(32, writeFixed32),
  ),
  fixed64: number(UINT64, FIXED64, (reader) => readFixed64(reader, false), unsigned(64, writeFixed64)),
  sfixed32: number(INT, FIXED32, (reader) => reader.view.getInt32(reader.take(4), true), writeFixed32),
  sfixed64: number(BIGINT, FIXED64, (reader) => readFixed64(reader, true), writeFixed64),
  float: number(
    FLOAT,
    FIXED32,
    (reader) => reader.float(),
    (writer, value: number) => writer.float(value),
  ),
  double: number(
    DOUBLE,
    FIXED64,
    (reader) => reader.double(),
    (writer, value: number) => writer.double(value),
  ),
  bool: {
    type: BOOLEAN,
    wireType: VARINT,
    zero: false,
    read: (reader): boolean => readInt64(reader) !== 0,
    write: (writer, value: boolean): void => writer.byte(value ? 1 : 0),
  },
  string: { type: STRING, wireType: LENGTH, zero: '', read: readText, write: writeText },
  bytes: { type: BINARY, wireType: LENGTH, zero: Buffer.alloc(0), read: readBytes, write: writeBytes },
} satisfies Record<string, Scalar>;

export type ScalarName = keyof typeof SCALARS;

export function isScalarName(name: string): name is ScalarName {
  return Object.hasOwn(SCALARS, name);
}

/** A number that has no name is spelled as Spark and Google's Java runtime spell it, and is written back from that. */
export function enumScalar({ name: enumName, values }: Enum): Scalar {
  const names = new Map(values.toReversed().map(({ name, number }) => [number, name]));
  const numbers = new Map(values.map(({ name, number }) => [name, number]));
  const unknownPrefix = `UNKNOWN_ENUM_VALUE_${simpleName(enumName)}_`;
  const unknownNumber = (name: string): number => {
    const number = Number(/^UNKNOWN_ENUM_VALUE_\w+?_(-?\d+)$/.exec(name)?.[1]);
    if (fitsInt(number)) return number;
    return failData(
      'VALUE_DOES_NOT_FIT',
      `${quote(name)} is not a value of the enum ${simpleName(enumName)}`,
    );
  };
  return {
    type: STRING,
    wireType: VARINT,
    zero: values[0].name,
    read: function readEnum(reader): string {
      const number = readInt32(reader);
      return names.get(number) ?? unknownPrefix + number;
    },
    write: function writeEnum(writer, name: string): void {
      writeVarint(writer, numbers.get(name) ?? unknownNumber(name));
    },
  };
}
