// `%h`: the hash code of the Java object in which Spark holds a value.
import { fitsLong, type Integer } from '../../../base/integer';
import type { CalendarInterval, SqlType, Value } from '../../types';
import { decimalToDouble } from '../decimals';
import { decimalOfDouble } from '../floating-point';
import { murmur3 } from '../hashes';
import { INTEGER_BITS, javaInteger } from './java-values';

const STRING_SEED = 42;

/** Undefined for a type whose hash depends on where and how Spark has stored the value. */
export function hashCodeOf(type: SqlType): ((value: Value) => number) | undefined {
  const bits = INTEGER_BITS[type.kind];
  if (bits) return (value) => (bits === 64 ? longHash(javaInteger(value, type)) : (value as number));
  if (type.kind === 'boolean') return (value) => (value ? 1231 : 1237);
  if (type.kind === 'float') return (value) => floatHash(value as number);
  if (type.kind === 'double') return (value) => doubleHash(value as number);
  if (type.kind === 'decimal') return (value) => decimalHash(BigInt(value as Integer), type.scale);
  if (type.kind === 'string') return (value) => murmur3(Buffer.from(value as string), STRING_SEED);
  if (type.kind !== 'interval') return undefined;
  return (value) => {
    const { months, days, micros } = value as CalendarInterval;
    return combined([1, months, days, longHash(micros)]);
  };
}

const combined = (hashes: readonly number[]): number =>
  hashes.reduce((sum, hash) => (Math.imul(sum, 31) + hash) | 0, 0);

function longHash(value: Integer): number {
  return Number(BigInt.asIntN(32, BigInt(value) ^ (BigInt(value) >> 32n)));
}

function floatHash(value: number): number {
  return Number.isNaN(value) ? 0x7fc00000 : new Int32Array(Float32Array.of(value).buffer)[0];
}

function doubleHash(value: number): number {
  return Number.isNaN(value) ? 0x7ff80000 : longHash(new BigInt64Array(Float64Array.of(value).buffer)[0]);
}

function bigIntegerHash(value: bigint): number {
  const words: number[] = [];
  for (let rest = value < 0n ? -value : value; rest > 0n; rest >>= 32n)
    words.unshift(Number(BigInt.asIntN(32, rest)));
  return value < 0n ? -combined(words) : combined(words);
}

/** What Murmur3 does to one block before it mixes it in. */
function scrambled(block: number): number {
  const product = Math.imul(block, 0xcc9e2d51);
  return Math.imul((product << 15) | (product >>> 17), 0x1b873593);
}

/** A decimal hashes as the simplest kind of number that has its value. */
function decimalHash(unscaled: bigint, scale: number): number {
  if (scale > 0 && unscaled % 10n === 0n) return decimalHash(unscaled / 10n, scale - 1);
  if (scale === 0) {
    if (BigInt.asIntN(32, unscaled) === unscaled) return Number(unscaled);
    return fitsLong(unscaled) ? longHash(unscaled) : bigIntegerHash(unscaled);
  }
  const double = decimalToDouble(unscaled, scale);
  const printed = decimalOfDouble(double);
  if (printed.scale !== scale || BigInt(printed.unscaled) !== unscaled)
    return bigIntegerHash(unscaled) ^ scrambled(scale);
  return Math.fround(double) === double ? floatHash(double) : doubleHash(double);
}
