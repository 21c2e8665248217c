// Spark's hash and xxhash64: how it feeds a value of each type to a hash function, and the two functions.
import type { Integer } from '../../base/integer';
import type { SqlType, Value } from '../types';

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

function bytesOf(value: Value, type: SqlType): Buffer {
  switch (type.kind) {
    case 'string':
      return Buffer.from(value as string);
    case 'binary':
      return value as Buffer;
    case 'float':
    case 'double':
      return floatingBytes(value as number, type.kind === 'float');
    case 'decimal':
      return type.precision <= 18 ? longBytes(value as Integer) : shortestBytes(BigInt(value as Integer));
    case 'bigint':
    case 'timestamp':
    case 'timestamp_ntz':
    case 'day-time':
      return longBytes(value as Integer);
    default:
      return intBytes(Number(value));
  }
}

export function hashValue<Seed>(hash: HashFunction<Seed>, value: Value, type: SqlType, seed: Seed): Seed {
  if (value === null) return seed;
  if (type.kind !== 'array' && type.kind !== 'struct') return hash(bytesOf(value, type), seed);
  return (value as Value[]).reduce<Seed>(
    (sum, item, i) => hashValue(hash, item, type.kind === 'array' ? type.element : type.fields[i].type, sum),
    seed,
  );
}

const rotate32 = (value: number, by: number): number => (value << by) | (value >>> (32 - by));

/** Murmur3, but for its end: Spark mixes in each of the last bytes as a block of its own. */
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

const PRIME_1 = 0x9e3779b185ebca87n;
const PRIME_2 = 0xc2b2ae3d27d4eb4fn;
const PRIME_3 = 0x165667b19e3779f9n;
const PRIME_4 = 0x85ebca77c2b2ae63n;
const PRIME_5 = 0x27d4eb2f165667c5n;

const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotate64 = (value: bigint, by: bigint): bigint => wrap(value << by) | (wrap(value) >> (64n - by));
const round = (lane: bigint, input: bigint): bigint => wrap(rotate64(lane + input * PRIME_2, 31n) * PRIME_1);

/** XXH64 as its specification has it. The seed and the result are unsigned. */
export function xxhash64(bytes: Buffer, seed: bigint): bigint {
  let at = bytes.length - (bytes.length % 32);
  let hash = (at > 0 ? hashStripes(bytes, at, seed) : seed + PRIME_5) + BigInt(bytes.length);
  for (; at + 8 <= bytes.length; at += 8) {
    hash = rotate64(hash ^ round(0n, bytes.readBigUInt64LE(at)), 27n) * PRIME_1 + PRIME_4;
  }
  for (; at + 4 <= bytes.length; at += 4) {
    hash = rotate64(hash ^ (BigInt(bytes.readUInt32LE(at)) * PRIME_1), 23n) * PRIME_2 + PRIME_3;
  }
  for (; at < bytes.length; at++) hash = rotate64(hash ^ (BigInt(bytes[at]) * PRIME_5), 11n) * PRIME_1;
  hash = wrap(hash);
  hash = wrap((hash ^ (hash >> 33n)) * PRIME_2);
  hash = wrap((hash ^ (hash >> 29n)) * PRIME_3);
  return hash ^ (hash >> 32n);
}

function hashStripes(bytes: Buffer, end: number, seed: bigint): bigint {
  const lanes = [seed + PRIME_1 + PRIME_2, seed + PRIME_2, seed, seed - PRIME_1];
  for (let word = 0; word < end / 8; word++)
    lanes[word % 4] = round(lanes[word % 4], bytes.readBigUInt64LE(8 * word));
  const sum = [1n, 7n, 12n, 18n].reduce((total, by, i) => total + rotate64(lanes[i], by), 0n);
  return lanes.reduce((hash, lane) => wrap((hash ^ round(0n, lane)) * PRIME_1 + PRIME_4), sum);
}
