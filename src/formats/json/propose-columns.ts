// Guesses `columns` from sample records. Each type is the narrowest safe one that reads all the samples.
import { ByteReader } from '../../base/byte-reader';
import { getOrAdd } from '../../base/collections';
import { DataError } from '../../base/errors';
import { abs, fitsLong, powerOfTen } from '../../base/integer';
import type { JsonScanner } from '../../base/json-scanner/scanner';
import { JsonToken } from '../../base/json-scanner/syntax';
import { UTC } from '../../sql/runtime/zone';
import * as types from '../../sql/types';
import type { SqlType, StructType } from '../../sql/types';
import { columnsText } from './columns';
import { describeType } from './description';
import { documentIndex, scanDocument } from './document';
import { isoDateIn, isoTimestampIn } from './iso-dates';

/** An object with more names than this is taken for a map. */
const MAX_FIELDS = 200;
/** What lies deeper is a VARIANT. */
const MAX_DEPTH = 10;

/** Values that are not JSON objects are ignored. */
export function proposeColumns(values: Buffer[]): string | undefined {
  const row = new Observed();
  const document = documentIndex(describeType(types.VARIANT, true));
  for (const value of values) {
    try {
      scanDocument(new ByteReader(value), document);
    } catch (error) {
      if (error instanceof DataError) continue;
      throw error;
    }
    if (document.tokenAt(0) === JsonToken.Object) row.add(document.scanner, document.seek(0));
  }
  const type = row.struct();
  return type.fields.length > 0 ? columnsText(type) : undefined;
}

type Kind = keyof typeof SCALARS | 'array' | 'object';

const SCALARS = {
  boolean: types.BOOLEAN,
  long: types.BIGINT,
  /** Too long for a double to hold exactly. */
  exactLong: types.BIGINT,
  longer: types.decimalType(types.MAX_PRECISION, 0),
  double: types.DOUBLE,
  date: types.DATE,
  timestamp: types.TIMESTAMP,
  string: types.STRING,
  variant: types.VARIANT,
};

/** In each list, a kind reads the values of all those before it. */
const WIDENINGS: readonly (readonly (keyof typeof SCALARS)[])[] = [
  ['boolean'],
  ['long', 'exactLong', 'longer'],
  ['long', 'double'],
  ['date', 'timestamp', 'string'],
];

/** What the samples have at one path. */
class Observed {
  private readonly kinds = new Set<Kind>();
  /** By their names in lower case, since SQL would take all spellings for one. */
  private readonly members = new Map<string, { name: string; observed: Observed }>();
  private elements?: Observed;

  add(scanner: JsonScanner, token: JsonToken): void {
    if (token === JsonToken.Null) return;
    const kind = scanner.depth > MAX_DEPTH ? 'variant' : kindOf(scanner, token);
    this.kinds.add(kind);
    if (kind !== 'array' && kind !== 'object') return scanner.finishValue(token);
    while (scanner.nextItem()) {
      const inner = kind === 'array' ? (this.elements ??= new Observed()) : this.member(scanner.name());
      inner.add(scanner, scanner.readValue());
    }
  }

  struct(): StructType {
    const members = [...this.members.values()].filter(({ name }) => name !== '').slice(0, MAX_FIELDS);
    const fields = members.map(({ name, observed }) => ({ name, type: observed.type(), nullable: true }));
    return { kind: 'struct', fields };
  }

  private member(name: string): Observed {
    return getOrAdd(this.members, name.toLowerCase(), () => ({ name, observed: new Observed() })).observed;
  }

  private type(): SqlType {
    const { kinds, members } = this;
    // A STRING takes any value, so it suits a member that was always null.
    if (kinds.size === 0) return types.STRING;
    if (kinds.size === 1 && kinds.has('array'))
      return types.arrayType(this.elements?.type() ?? types.STRING, true);
    if (kinds.size === 1 && kinds.has('object'))
      return members.size > 0 && members.size <= MAX_FIELDS
        ? this.struct()
        : { kind: 'map', key: types.STRING, value: types.VARIANT, containsNull: true };
    const seen = WIDENINGS.map((list) => list.filter((kind) => kinds.has(kind)));
    return SCALARS[seen.find((list) => list.length === kinds.size)?.at(-1) ?? 'variant'];
  }
}

function kindOf(scanner: JsonScanner, token: JsonToken): Kind {
  if (token >= JsonToken.Array) return token === JsonToken.Array ? 'array' : 'object';
  if (token <= JsonToken.True) return 'boolean';
  if (token === JsonToken.Integer) {
    const value = scanner.unscaled();
    if (abs(value) <= Number.MAX_SAFE_INTEGER) return 'long';
    return fitsLong(value) ? 'exactLong' : abs(value) < powerOfTen(types.MAX_PRECISION) ? 'longer' : 'double';
  }
  if (token !== JsonToken.String) return 'double';
  const { bytes, valueStart, at } = scanner;
  if (isoDateIn(bytes, valueStart + 1, at - 1) !== null) return 'date';
  return isoTimestampIn(bytes, valueStart + 1, at - 1, UTC) !== null ? 'timestamp' : 'string';
}
