// Avro through avsc, which shares no code with ours.
import avsc from 'avsc';

const exactLong = avsc.types.LongType.__with({
  fromBuffer: (bytes: Buffer) => {
    const value = bytes.readBigInt64LE();
    return value >= -Number.MAX_SAFE_INTEGER && value <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
  },
  toBuffer: (value: number | bigint) => {
    const bytes = Buffer.alloc(8);
    bytes.writeBigInt64LE(BigInt(value));
    return bytes;
  },
  fromJSON: Number,
  toJSON: Number,
  isValid: (value: unknown) => typeof value === 'bigint' || Number.isSafeInteger(value),
  compare: (a: bigint, b: bigint) => (a === b ? 0 : a < b ? -1 : 1),
});

/** A long is a BigInt only beyond the safe range. */
export function avroType(schema: unknown, options: object = {}) {
  const typeHook = (json: unknown) =>
    json === 'long' || (json as { type?: string })?.type === 'long' ? exactLong : undefined;
  return avsc.Type.forSchema(schema as avsc.Schema, { typeHook, omitRecordMethods: true, ...options });
}

/** Without avsc's classes, so that it equals an object literal. */
export function plain<T>(value: T): T {
  if (typeof value !== 'object' || value === null || Buffer.isBuffer(value)) return value;
  if (Array.isArray(value)) return value.map(plain) as T;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, plain(item)])) as T;
}

export const encode = (schema: unknown, value: unknown) => avroType(schema).toBuffer(value);
export const decode = (schema: unknown, body: Buffer) => plain(avroType(schema).fromBuffer(body));

/** A field is its type, or `{ type, default }` under the key `field`. */
export function record(name: string, fields: Record<string, unknown>) {
  const all = Object.entries(fields).map(([name, type]) => ({
    name,
    ...((type as { field?: object }).field ?? { type }),
  }));
  return { type: 'record', name, fields: all };
}

export const withDefault = (type: unknown, value: unknown) => ({ field: { type, default: value } });

export const DATE = { type: 'int', logicalType: 'date' };
export const MILLIS = { type: 'long', logicalType: 'timestamp-millis' };
export const MICROS = { type: 'long', logicalType: 'timestamp-micros' };
export const LOCAL_MICROS = { type: 'long', logicalType: 'local-timestamp-micros' };

export const day = (text: string) => Date.parse(text) / 86_400_000;
export const micros = (text: string) => Date.parse(text) * 1000;
