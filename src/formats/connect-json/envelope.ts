// Finds the schema and the payload in JsonConverter's envelope. All but the payload usually repeats from one record to
// the next, and is most of the record, so it is parsed once and after that only compared.
import { ByteReader } from '../../base/byte-reader';
import { DataError, failData } from '../../base/errors';
import { JsonScanner } from '../../base/json-scanner/scanner';
import { JsonToken } from '../../base/json-scanner/syntax';

interface Envelope {
  readonly schema: string;
  /** The bytes on each side of the payload. */
  readonly before: Buffer;
  readonly after: Buffer;
}

/** Enough for a topic that mixes the events of many tables. */
const MAX_REMEMBERED = 64;
const BYTE_ORDER_MARK = Buffer.from('\ufeff');

export class Envelopes {
  /** The last one that was met comes first. */
  private readonly known: Envelope[] = [];
  private readonly scanner = new JsonScanner();
  private payload?: ByteReader;

  /** Leaves the reader where it was. The payload may not have been checked. */
  find(reader: ByteReader): Envelope {
    const { known } = this;
    if (known.length > 0 && surrounds(known[0], reader)) return known[0];
    const position = known.findIndex((envelope, i) => i > 0 && surrounds(envelope, reader));
    known.unshift(position < 0 ? this.parse(reader) : known.splice(position, 1)[0]);
    if (known.length > MAX_REMEMBERED) known.pop();
    return known[0];
  }

  /** Takes the whole record from `reader`, and gives a reader of the payload that is valid until the next call. */
  open(reader: ByteReader): ByteReader {
    const { before, after } = this.find(reader);
    if (this.payload?.bytes !== reader.bytes) this.payload = new ByteReader(reader.bytes);
    this.payload.seek(reader.at + before.length);
    this.payload.end = reader.end - after.length;
    reader.at = reader.end;
    return this.payload;
  }

  private parse({ bytes, at, end }: ByteReader): Envelope {
    const { scanner } = this;
    const ranges = new Map<string, [start: number, end: number]>();
    const hasMark = bytes.subarray(at, end).subarray(0, BYTE_ORDER_MARK.length).equals(BYTE_ORDER_MARK);
    scanner.reset(bytes, hasMark ? at + BYTE_ORDER_MARK.length : at, end);
    try {
      if (scanner.readValue() !== JsonToken.Object) failNoEnvelope('it is not an object');
      while (scanner.nextMember()) {
        const name = scanner.name();
        if (name !== 'schema' && name !== 'payload') failNoEnvelope('it has other members');
        scanner.skipValue();
        ranges.set(name, [scanner.valueStart, scanner.at]);
      }
      scanner.expectEnd();
    } catch (error) {
      if (error instanceof DataError && error.code !== NO_ENVELOPE)
        failData(error.code, `the value is not JSON: ${error.message}`);
      throw error;
    }
    const schema = ranges.get('schema') ?? failNoEnvelope('it has no "schema"');
    const payload = ranges.get('payload') ?? failNoEnvelope('it has no "payload"');
    return {
      schema: bytes.toString('utf8', ...schema),
      before: Buffer.from(bytes.subarray(at, payload[0])),
      after: Buffer.from(bytes.subarray(payload[1], end)),
    };
  }
}

/** The bytes to write around a payload. */
export function envelopeFor(schema: string): { before: Buffer; after: Buffer } {
  return { before: Buffer.from(`{"schema":${schema},"payload":`), after: Buffer.from('}') };
}

const NULL_ENVELOPE =
  /^\s*\{\s*"(schema|payload)"\s*:\s*null\s*,\s*"(?!\1)(schema|payload)"\s*:\s*null\s*\}\s*$/;
const MAX_NULL_ENVELOPE_BYTES = 64;

/** JsonConverter reads this as no value at all. */
export function isNullEnvelope(bytes: Buffer, start: number, end: number): boolean {
  return end - start <= MAX_NULL_ENVELOPE_BYTES && NULL_ENVELOPE.test(bytes.toString('latin1', start, end));
}

function surrounds({ before, after }: Envelope, { bytes, at, end }: ByteReader): boolean {
  return (
    end - at > before.length + after.length &&
    isAt(before, bytes, at) &&
    isAt(after, bytes, end - after.length)
  );
}

/** Up to this length a loop beats the native comparison. */
const SHORT_PART = 16;

function isAt(part: Buffer, bytes: Buffer, at: number): boolean {
  if (part.length > SHORT_PART) return part.compare(bytes, at, at + part.length) === 0;
  for (let i = 0; i < part.length; i++) if (bytes[at + i] !== part[i]) return false;
  return true;
}

const NO_ENVELOPE = 'NO_ENVELOPE';

function failNoEnvelope(cause: string): never {
  return failData(
    NO_ENVELOPE,
    `the value is not an envelope of "schema" and "payload": ${cause}. ` +
      'For JSON that is written with schemas.enable=false, use format: json',
  );
}
