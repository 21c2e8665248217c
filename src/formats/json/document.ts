// A whole record: one JSON value, which may lie in an envelope.
import type { ByteReader } from '../../base/byte-reader';
import { failData } from '../../base/errors';
import { JsonScanner } from '../../base/json-scanner/scanner';
import { JsonToken } from '../../base/json-scanner/syntax';
import type { JsonNode } from './description';
import { failWrongType, memberSite, MISSING, WRONG_JSON_TYPE } from './errors';
import { ObjectIndex } from './object-index';

const OPEN_OBJECT = 0x7b;

/** An index whose only slot is the value. */
export function documentIndex(root: JsonNode, envelopeMember = ''): ObjectIndex {
  return new DocumentIndex(new JsonScanner(), [{ name: envelopeMember, node: root }]);
}

/** An envelope mostly repeats its schema from record to record, and comparing that is faster than checking it. */
class DocumentIndex extends ObjectIndex {
  private lastObject: Buffer | undefined = undefined;

  protected override skipUndeclared(end: number): JsonToken {
    const { scanner, lastObject } = this;
    const { bytes, at } = scanner;
    if (lastObject && lastObject.compare(bytes, at, Math.min(at + lastObject.length, end)) === 0) {
      scanner.valueStart = at;
      scanner.at = at + lastObject.length;
      return JsonToken.Object;
    }
    const token = scanner.skipValue();
    if (token === JsonToken.Object)
      this.lastObject = Buffer.from(bytes.subarray(scanner.valueStart, scanner.at));
    return token;
  }
}

/** Checks the syntax of all that the reader has left, and leaves it at its end. */
export function scanDocument(reader: ByteReader, index: ObjectIndex, envelopeMember?: string): void {
  const { bytes, view, at, end } = reader;
  const { scanner } = index;
  scanner.reset(bytes, at, end);
  if (bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf && at + 3 <= end)
    scanner.at += 3;
  if (envelopeMember === undefined) index.scanLoneValue(view, end);
  else if (scanner.peek() === OPEN_OBJECT) index.scan(view, end);
  else failWrongType(scanner, scanner.readValue(), 'an object');
  scanner.expectEnd();
  if (index.tokenAt(0) === MISSING) failData(WRONG_JSON_TYPE, `${memberSite(envelopeMember!)} is missing`);
  reader.at = end;
}
