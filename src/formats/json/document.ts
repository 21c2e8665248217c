// A whole record: one JSON value, which may lie in an envelope.
import type { ByteReader } from '../../base/byte-reader';
import { failData } from '../../base/errors';
import { JsonScanner } from '../../base/json-scanner/scanner';
import type { JsonNode } from './description';
import { failWrongType, memberSite, MISSING, WRONG_JSON_TYPE } from './errors';
import { ObjectIndex } from './object-index';

const OPEN_OBJECT = 0x7b;

/** An index whose only slot is the value. */
export function documentIndex(root: JsonNode, envelopeMember = ''): ObjectIndex {
  return new ObjectIndex(new JsonScanner(), [{ name: envelopeMember, node: root }]);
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
