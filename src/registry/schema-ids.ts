// What tells one schema of a topic's records from another.

/** A registry's numeric id, or text: a kind and a value, as in `GUID …`, or `given` where there is no framing. */
export type SchemaId = number | string;
export const GIVEN: SchemaId = 'given';

const UNFRAMED = 'unframed ';
const KEYED = 'keyed ';

export function guidId(guid: string): SchemaId {
  return `GUID ${guid}`;
}

export function fingerprintId(fingerprint: Buffer): SchemaId {
  return `fingerprint ${fingerprint.toString('hex')}`;
}

/** No store knows the schema of an unframed value, so the id is the schema's text. */
export function unframedId(text: string): SchemaId {
  return UNFRAMED + text;
}

export function unframedSchemaText(id: SchemaId): string | undefined {
  return String(id).startsWith(UNFRAMED) ? String(id).slice(UNFRAMED.length) : undefined;
}

/** One message of the Protobuf file that has the id. */
export function messageId(file: SchemaId, path: string): SchemaId {
  return `message ${path} of ${file}`;
}

export function fileAndMessage(id: SchemaId): { file: SchemaId; message?: number[] } {
  const [, path, file] = /^message ([\d.]+) of (.*)$/.exec(String(id)) ?? [];
  if (!path) return { file: id };
  return { file: /^\d+$/.test(file) ? Number(file) : file, message: path.split('.').map(Number) };
}

/** The schemas of a value and of its decoded key together, since the steps are compiled for both. */
export function keyedId(value: SchemaId, key: SchemaId | undefined): SchemaId {
  return key === undefined ? value : KEYED + JSON.stringify([value, key]);
}

export function valueAndKey(id: SchemaId): [value: SchemaId, key?: SchemaId] {
  return String(id).startsWith(KEYED) ? JSON.parse(String(id).slice(KEYED.length)) : [id];
}

export function partsOfId(id: SchemaId): { kind: string; value: string } {
  const text = String(id);
  return {
    kind: text.slice(0, Math.max(0, text.lastIndexOf(' '))),
    value: text.slice(text.lastIndexOf(' ') + 1),
  };
}

export function describeSchemaId(id: SchemaId): string {
  if (id === GIVEN) return 'the given schema';
  const [value, key] = valueAndKey(id);
  if (key !== undefined) return `${describeSchemaId(value)}, with a key of ${describeSchemaId(key)}`;
  if (unframedSchemaText(id) !== undefined) return 'the unframed schema';
  const { file, message } = fileAndMessage(id);
  if (message) return `message [${message.join(', ')}] of ${describeSchemaId(file)}`;
  return typeof id === 'number' ? `schema id ${id}` : `the schema with ${id}`;
}
