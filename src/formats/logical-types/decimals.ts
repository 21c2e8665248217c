// Decimals, whose unscaled values are big-endian two's complement.
import { ByteReader } from '../../base/byte-reader';
import { ByteWriter } from '../../base/byte-writer';
import { failData } from '../../base/errors';
import { abs, fromBigInt, powerOfTen, type Integer } from '../../base/integer';
import { decimalText, fitDecimal } from '../../sql/runtime/decimals';
import { digitsOf, MAX_PRECISION, typeName, wideDecimalType } from '../../sql/types';
import { unreadable, unwritable, type LogicalType } from './logical-type';

/** The most that PostgreSQL lets a column declare. */
const MAX_DIGITS = 1000;
/** Enough for those digits, with room for padding and for digits that are rounded away. */
const MAX_BYTES = 1024;

function fromBytes(bytes: Buffer): Integer {
  if (bytes.length <= 6) return bytes.length === 0 ? 0 : bytes.readIntBE(0, bytes.length);
  if (bytes.length > MAX_BYTES) unreadable(`a decimal of ${bytes.length} bytes is too large`);
  return fromBigInt(BigInt.asIntN(bytes.length * 8, BigInt(`0x${bytes.toString('hex')}`)));
}

function sizeOf(value: Integer): number {
  let size = 1;
  while (value >= 2 ** (8 * size - 1) || value < -(2 ** (8 * size - 1))) size++;
  return size;
}

function toBytes(value: Integer, size = sizeOf(value)): Buffer {
  if (typeof value === 'number' && size <= 6) {
    const bytes = Buffer.allocUnsafe(size);
    bytes.writeIntBE(value, 0, size);
    return bytes;
  }
  const unsigned = BigInt.asUintN(size * 8, BigInt(value));
  return Buffer.from(unsigned.toString(16).padStart(size * 2, '0'), 'hex');
}

/** The precision may be above Spark's 38: MySQL has 65 digits, and Connect declares 64 when it does not know. */
export function decimal(precision: number, scale: number, size?: number): LogicalType | undefined {
  const valid = Number.isInteger(precision) && Number.isInteger(scale) && precision >= 1 && scale >= 0;
  if (!valid || scale > Math.min(precision, MAX_PRECISION)) return undefined;
  const type = wideDecimalType(Math.min(precision, MAX_DIGITS), scale);
  const limit = powerOfTen(digitsOf(type));
  const overflow = (value: Integer): string =>
    `${decimalText(value, scale)} does not fit in decimal(${precision},${scale})`;
  return {
    name: typeName(type),
    type,
    decode(bytes: Buffer): Integer {
      const value = fromBytes(bytes);
      return abs(value) < limit ? value : unreadable(overflow(value));
    },
    encode(value: Integer): Buffer {
      // Only a value from a wider column can have more digits than its SQL type says.
      if (typeof value === 'bigint' && abs(value) >= limit)
        failData('NUMERIC_VALUE_OUT_OF_RANGE', overflow(value));
      return size === undefined || sizeOf(value) <= size
        ? toBytes(value, size)
        : unwritable(`${decimalText(value, scale)} is too large for a decimal of ${size} bytes`);
    },
  };
}

/** The type that Spark gives a database's number of no fixed scale. */
const ANY_SCALE = {
  type: wideDecimalType(MAX_DIGITS, 18),
  readingDrops: 'digits past the 18th after the point',
};

function atAnyScale(bytes: Buffer, scale: number): Integer {
  if (Math.abs(scale) > MAX_BYTES) unreadable(`a decimal's scale of ${scale} is too large`);
  return fitDecimal(fromBytes(bytes), scale, ANY_SCALE.type);
}

export const VARIABLE_SCALE_DECIMAL: LogicalType = {
  name: 'io.debezium.data.VariableScaleDecimal',
  ...ANY_SCALE,
  decode: ([scale, bytes]: [number, Buffer]) => atAnyScale(bytes, scale),
  encode: (value: Integer) => [ANY_SCALE.type.scale, toBytes(value)],
};

export const BIG_DECIMAL: LogicalType = {
  name: 'big-decimal',
  ...ANY_SCALE,
  decode(bytes: Buffer): Integer {
    const reader = new ByteReader(bytes);
    return atAnyScale(reader.slice(reader.int()), reader.int());
  },
  encode(value: Integer): Buffer {
    const writer = new ByteWriter(32);
    writer.prefixed(toBytes(value));
    writer.int(ANY_SCALE.type.scale);
    return writer.written();
  },
};
