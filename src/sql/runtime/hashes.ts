// The SQL functions hash and xxhash64: the bytes that are hashed for each type, and the two hash functions.
import type { Integer } from '../../base/integer';
import type { CalendarInterval, SqlType, Value } from '../types';
import { xxhashLibrary } from './libraries';
import { nanosOfDay } from './time-of-day';

/** Each result is the seed for the next value. */
type HashFunction<Seed> = (bytes: Buffer, seed: Seed) => Seed;

const four = Buffer.alloc(4);
const eight = Buffer.alloc(8);

function intBytes(value: number): Buffer {
  four.writeInt32LE(value);
  return four;
}

function longBytes(value: Integer): Buffer {
  eight.writeBigInt64LE(BigInt(value));
  return eight;
}

/** Both zeros hash alike, and so does every NaN. */
function floatingBytes(value: number, isFloat: boolean): Buffer {
  if (Number.isNaN(value)) return isFloat ? intBytes(0x7fc00000) : longBytes(0x7ff8n << 48n);
  if (isFloat) four.writeFloatLE(value + 0);
  else eight.writeDoubleLE(value + 0);
  return isFloat ? four : eight;
}

/** Big-endian two's complement, in as few bytes as hold it. */
function shortestBytes(value: bigint): Buffer {
  let length = 1;
  while (BigInt.asIntN(8 * length, value) !== value) length++;
  return Buffer.from(
    BigInt.asUintN(8 * length, value)
      .toString(16)
      .padStart(2 * length, '0'),
    'hex',
  );
}

/** A null leaves the hash as it is. Each element or field is hashed with the hash so far as its seed. */
export function hashValue<Seed>(hash: HashFunction<Seed>, value: Value, type: SqlType, seed: Seed): Seed {
  if (value === null) return seed;
  switch (type.kind) {
    case 'void':
      return seed;
    case 'boolean':
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'date':
    case 'year-month':
      return hash(intBytes(Number(value)), seed);
    case 'bigint':
    case 'timestamp':
    case 'timestamp_ntz':
    case 'day-time':
      return hash(longBytes(value as Integer), seed);
    case 'time':
      return hash(longBytes(nanosOfDay(value as number)), seed);
    case 'float':
    case 'double':
      return hash(floatingBytes(value as number, type.kind === 'float'), seed);
    case 'decimal': {
      const unscaled = value as Integer;
      return hash(type.precision <= 18 ? longBytes(unscaled) : shortestBytes(BigInt(unscaled)), seed);
    }
    case 'string':
      return hash(Buffer.from(value as string), seed);
    case 'binary':
      return hash(value as Buffer, seed);
    case 'interval': {
      const { months, days, micros } = value as CalendarInterval;
      const ofTime = hash(longBytes(micros), seed);
      const ofDays = hash(intBytes(days), ofTime);
      return hash(intBytes(months), ofDays);
    }
    case 'array':
      return (value as Value[]).reduce<Seed>(
        (soFar, item) => hashValue(hash, item, type.element, soFar),
        seed,
      );
    case 'struct':
      return (value as Value[]).reduce<Seed>(
        (soFar, item, i) => hashValue(hash, item, type.fields[i].type, soFar),
        seed,
      );
    case 'map':
    case 'variant':
      throw new Error(`a ${type.kind} has no hash, so the analyzer should have refused this`);
  }
}

const rotate32 = (value: number, by: number): number => (value << by) | (value >>> (32 - by));

/** 32-bit Murmur3, except that Spark mixes in each trailing byte as a block of its own. So no library fits. */
export function murmur3(bytes: Buffer, seed: number): number {
  let hash = seed;
  for (let at = 0; at < bytes.length;) {
    const isBlock = at + 4 <= bytes.length;
    const block = isBlock ? bytes.readInt32LE(at) : bytes.readInt8(at);
    hash ^= Math.imul(rotate32(Math.imul(block, 0xcc9e2d51), 15), 0x1b873593);
    hash = (Math.imul(rotate32(hash, 13), 5) + 0xe6546b64) | 0;
    at += isBlock ? 4 : 1;
  }
  hash ^= bytes.length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

/** The seed and the result are unsigned. */
export function xxhash64(bytes: Buffer, seed: bigint): bigint {
  return xxhashLibrary().xxh64(bytes, seed);
}
