// Parsing Canonical Form and CRC-64-AVRO, as the Avro specification defines them.
import type { Json, JsonObject } from '../../base/json';
import { ITEM_KEY, type AvroType } from './schema';

/** `annotate` adds to each type what the canonical form leaves out. */
export function canonicalForm(root: AvroType, annotate?: (type: AvroType) => Json): string {
  const defined = new Set<AvroType>();
  const write = (type: AvroType): Json => (annotate ? [plain(type), annotate(type)] : plain(type));

  function plain(type: AvroType): Json {
    if (type.kind === 'union') return type.branches.map(write);
    if ('item' in type) return { type: type.kind, [ITEM_KEY[type.kind]]: write(type.item) };
    if (!('name' in type)) return type.kind;
    if (defined.has(type)) return type.name;
    defined.add(type);
    const head: JsonObject = { name: type.name, type: type.kind };
    if (type.kind === 'fixed') return { ...head, size: type.size };
    if (type.kind === 'enum') return { ...head, symbols: [...type.symbols] };
    return { ...head, fields: type.fields.map((field) => ({ name: field.name, type: write(field.type) })) };
  }

  return JSON.stringify(write(root));
}

const EMPTY = 0xc15d213aa4d7a795n;
const TABLE = Array.from({ length: 256 }, (_, byte) => {
  let crc = BigInt(byte);
  for (let bit = 0; bit < 8; bit++) crc = (crc >> 1n) ^ (crc & 1n ? EMPTY : 0n);
  return crc;
});

/** The fingerprint's bytes are little-endian, as single-object encoding writes them. */
export function fingerprint(type: AvroType): Buffer {
  let crc = EMPTY;
  for (const byte of Buffer.from(canonicalForm(type))) crc = (crc >> 8n) ^ TABLE[Number(crc & 0xffn) ^ byte];
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(crc);
  return bytes;
}
