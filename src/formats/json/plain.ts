// JSON to and from plain JavaScript, for previews, test cases, files of JSON lines and the library.
import type { ByteReader } from '../../base/byte-reader';
import { ByteWriter } from '../../base/byte-writer';
import { DataError, failData } from '../../base/errors';
import { jsonText, LongNumber, parseJson } from '../../base/json';
import type { JsonScanner } from '../../base/json-scanner/scanner';
import { JsonToken, STRICT_JSON } from '../../base/json-scanner/syntax';
import type { Zone } from '../../sql/runtime/zone';
import { isNested, type Value } from '../../sql/types';
import { Decoders, readText, takesAnyValue } from './decoders';
import { describeType, type JsonNode } from './description';
import { documentIndex, scanDocument } from './document';
import { Encoders } from './encoders';
import { failWithin, memberSite } from './errors';
import { writeRaw } from './scalar-writers';

export interface DecodeOptions {
  /** With a zone, each declared value is given in its type's standard form. Otherwise all are as they are written. */
  readonly readableIn?: Zone;
  readonly envelopeMember?: string;
}

export function decodeJson(root: JsonNode, reader: ByteReader, options: DecodeOptions = {}): unknown {
  const document = documentIndex(root, options.envelopeMember);
  scanDocument(reader, document, options.envelopeMember);
  return toPlain(document.scanner, document.seek(0), root, options.readableIn);
}

function toPlain(scanner: JsonScanner, token: JsonToken, node: JsonNode | undefined, zone?: Zone): unknown {
  if (token === JsonToken.Null) return null;
  if (zone && node && (node.codec || !(isNested(node.type) || takesAnyValue(node)))) {
    const value = new Decoders(zone).nonNull(node)(scanner, token);
    return parseJson(textOf(value, standardFormOf(node), zone));
  }
  if (token === JsonToken.String) return scanner.string();
  if (token < JsonToken.Array) {
    const value = parseJson(scanner.source());
    return value instanceof LongNumber && token === JsonToken.Integer && !zone ? BigInt(value.text) : value;
  }
  const items: unknown[] = [];
  while (scanner.nextItem()) {
    const step = token === JsonToken.Array ? items.length : scanner.name();
    try {
      const value = toPlain(scanner, scanner.readValue(), nodeWithin(node, step), zone);
      items.push(token === JsonToken.Array ? value : [step, value]);
    } catch (error) {
      failWithin(typeof step === 'number' ? `element ${step}` : memberSite(step), error);
    }
  }
  return token === JsonToken.Array ? items : Object.fromEntries(items as [string, unknown][]);
}

/** The description of a member or an element, if there is one. */
function nodeWithin(node: JsonNode | undefined, step: string | number): JsonNode | undefined {
  if (!node || node.codec) return undefined;
  if (node.members) return node.members.find(({ name }) => name === step)?.node;
  if (!node.isPairs) return node.element;
  // A pair is read like a struct whose members have the numbers 0 and 1 for names.
  const members = [node.key!, node.element!].map((part, i) => ({ name: i as never, node: part }));
  return { type: node.type, nullable: false, members };
}

function standardFormOf({ type }: JsonNode): JsonNode {
  return describeType(type, true);
}

function textOf(value: Value, node: JsonNode, zone: Zone): string {
  const writer = new ByteWriter(64);
  new Encoders(zone).nullable(node.type, node, '')(writer, value);
  return writer.written().toString();
}

/** Takes either form that `decodeJson` gives, and also a Date, a Map and bytes. */
export function encodeJson(root: JsonNode, value: unknown, writer: ByteWriter, zone: Zone): void {
  const text = fromPlain(value, root, zone, 0);
  readText(text, new Decoders(zone, true).nullable(root));
  writeRaw(writer, text);
}

function fromPlain(value: unknown, node: JsonNode | undefined, zone: Zone, depth: number): string {
  if (depth > STRICT_JSON.maxDepth)
    failData('INVALID_INPUT_VALUE', `the value nests more than ${STRICT_JSON.maxDepth} levels deep`);
  if (value === null || value === undefined) return 'null';
  if (node?.codec) return inCodecForm(fromPlain(value, undefined, zone, depth), node, zone);
  if (value instanceof Uint8Array) return `"${Buffer.from(value).toString('base64')}"`;
  if (typeof value === 'number') return Number.isFinite(value) ? numberText(value) : `"${value}"`;
  if (value instanceof Date) return JSON.stringify(value.toJSON() ?? 'Invalid Date');
  if (typeof value !== 'object' || value instanceof LongNumber)
    return jsonText(value) ?? failData('INVALID_INPUT_VALUE', `JSON cannot hold a ${typeof value}`);
  const inner = (item: unknown, step: string | number): string =>
    fromPlain(item, nodeWithin(node, step), zone, depth + 1);
  if (Array.isArray(value) || (value instanceof Map && node?.isPairs))
    return `[${Array.from(value, inner).join()}]`;
  const members = (value instanceof Map ? [...value] : Object.entries(value))
    .filter(([, item]) => item !== undefined)
    .map(([name, item]) => `${JSON.stringify(String(name))}:${inner(item, String(name))}`);
  return `{${members.join()}}`;
}

function numberText(value: number): string {
  return Object.is(value, -0) ? '-0.0' : String(value);
}

/** JSON that is not in the type's standard form is taken to be in the codec's already. */
function inCodecForm(json: string, node: JsonNode, zone: Zone): string {
  try {
    return textOf(readText(json, new Decoders(zone).nullable(standardFormOf(node))), node, zone);
  } catch (error) {
    if (error instanceof DataError) return json;
    throw error;
  }
}
