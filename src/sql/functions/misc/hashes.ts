import { wrapToLong } from '../../../base/integer';
import { SqlError } from '../../errors';
import { hashValue, murmur3, xxhash64 } from '../../runtime/hashes';
import { crcLibrary, cryptoLibrary } from '../../runtime/libraries';
import { callHelper, structOf, type Expr } from '../../tree';
import { BIGINT, BINARY, containsType, INT, STRING, type SqlType, type Value } from '../../types';
import { ANY } from '../../typing/parameters';
import type { FunctionFamily } from '../definition';

const SEED = 42;

const SHA2_BY_BITS = new Map([0, 224, 256, 384, 512].map((bits) => [bits, `sha${bits || 256}`]));

function digest(algorithm: string, bytes: Buffer): string {
  return cryptoLibrary().createHash(algorithm).update(bytes).digest('hex');
}

/** Several values are hashed as one struct. */
function hashAll(
  values: readonly Expr[],
  result: SqlType,
  hash: (value: Value, type: SqlType) => Value,
): Expr {
  const all = structOf(values.map((expr) => ({ name: '', expr })));
  if (containsType(all.type, ({ kind }) => kind === 'variant'))
    throw new SqlError('DATATYPE_MISMATCH', 'a variant cannot be hashed: hash its to_json, or cast it');
  if (containsType(all.type, ({ kind }) => kind === 'map'))
    throw new SqlError('DATATYPE_MISMATCH', 'a map cannot be hashed, as its order is not fixed');
  return callHelper(result, (value: Value) => hash(value, all.type), [all]);
}

export const family: FunctionFamily = {
  title: 'Hashes',
  functions: [
    {
      name: 'md5',
      takes: { bytes: BINARY },
      returns: STRING,
      doc: 'The MD5 digest, in hexadecimal digits.',
      examples: { "md5('abc')": '900150983cd24fb0d6963f7d28e17f72' },
      run: (bytes: Buffer) => digest('md5', bytes),
    },
    {
      name: 'sha1',
      aliases: ['sha'],
      takes: { bytes: BINARY },
      returns: STRING,
      doc: 'The SHA-1 digest, in hexadecimal digits.',
      examples: { "sha1('abc')": 'a9993e364706816aba3e25717850c26c9cd0d89d' },
      run: (bytes: Buffer) => digest('sha1', bytes),
    },
    {
      name: 'sha2',
      takes: { bytes: BINARY, bits: INT },
      returns: 'string',
      nulls: 'Null for a null argument, or any other number of bits.',
      doc: 'The SHA-2 digest of 224, 256, 384 or 512 bits, in hexadecimal digits. 0 stands for 256.',
      examples: { "left(sha2('abc', 256), 16)": 'ba7816bf8f01cfea' },
      build([bytes, bits]) {
        const sha2 = (given: Buffer, size: number): Value =>
          SHA2_BY_BITS.has(size) ? digest(SHA2_BY_BITS.get(size)!, given) : null;
        return callHelper(STRING, sha2, [bytes, bits], {
          returnsNull: bits.kind !== 'constant' || !SHA2_BY_BITS.has(bits.value as number),
        });
      },
    },
    {
      name: 'crc32',
      takes: { bytes: BINARY },
      returns: BIGINT,
      doc: 'The CRC-32 checksum.',
      examples: { "crc32('abc')": '891568578' },
      run: (bytes: Buffer) => crcLibrary().crc32(bytes),
    },
    {
      name: 'hash',
      takes: { value: ANY, '...more': ANY },
      returns: 'int',
      nulls: 'Never null. A null value leaves the hash as it is.',
      doc: 'Spark’s Murmur3 hash of the values, which depends on their types. It is not Kafka’s hash of a key.',
      examples: { 'hash(1)': '-559580957' },
      build: (values) => hashAll(values, INT, (value, type) => hashValue(murmur3, value, type, SEED)),
    },
    {
      name: 'xxhash64',
      takes: { value: ANY, '...more': ANY },
      returns: 'bigint',
      nulls: 'Never null. A null value leaves the hash as it is.',
      doc: 'As `hash`, with the 64 bits of xxHash.',
      examples: { 'xxhash64(1)': '-6698625589789238999' },
      build: (values) =>
        hashAll(values, BIGINT, (value, type) => wrapToLong(hashValue(xxhash64, value, type, BigInt(SEED)))),
    },
    {
      name: 'uuid',
      takes: {},
      returns: STRING,
      doc: 'A random UUID. A record that is processed again gets another.',
      examples: { 'length(uuid())': '36' },
      run: () => cryptoLibrary().randomUUID(),
    },
  ],
};
