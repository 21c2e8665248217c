// A JSON value as a row. One pass checks the syntax and indexes the members, and generated code then checks their types.
import { js, lines, type Program } from '../../base/code';
import { JsonToken } from '../../base/json-scanner/syntax';
import type { Zone } from '../../sql/runtime/zone';
import type { InputColumn } from '../../sql/tree';
import type { RowReader, ValueReader } from '../format';
import { Decoders } from './decoders';
import { structTypeOf, type JsonNode } from './description';
import { documentIndex, scanDocument } from './document';
import { InputMember } from './input-member';

export interface ReaderOptions {
  /** The zone of a timestamp that has no offset. */
  readonly zone: Zone;
  /** The value is this member of an object, whose other members are ignored. */
  readonly envelopeMember?: string;
  readonly recordName?: string;
}

export function jsonReader(program: Program, root: JsonNode, options: ReaderOptions): ValueReader {
  const { zone, envelopeMember, recordName } = options;
  const reading = { program, decoders: new Decoders(zone), checkers: new Decoders(zone, true) };
  const document = documentIndex(root, envelopeMember);
  const isRow = root.type.kind === 'struct' && !root.codec;
  const value = isRow
    ? new InputMember('', { ...root, nullable: false, default: undefined }, document, 0, reading, [])
    : new InputMember('value', root, document, 0, reading, []);
  const rowReader: RowReader = {
    row: isRow ? value : rowAround(value),
    recordName,
    scan: (mark) => lines([...value.declarations(), value.check(mark), mark('')]),
    warnings: () =>
      isRow && value.isIgnored()
        ? ['the input declares no columns, so none of its members reaches the output']
        : [],
  };
  const prelude = js`${program.bind(scanDocument)}(reader, ${program.bind(document)}, ${program.bind(envelopeMember)});`;
  if (!isRow || !root.nullable) return { variants: [rowReader], prelude, warnings: [] };
  return {
    variants: [rowReader, { scan: () => js``, warnings: () => [] }],
    prelude,
    variantIndex: js`(${value.token()} === ${JsonToken.Null} ? 1 : 0)`,
    warnings: [],
  };
}

function rowAround(value: InputMember): InputColumn {
  return {
    name: '',
    type: structTypeOf([value]),
    nullable: false,
    value: () => js`[${value.value()}]`,
    isNull: () => js`false`,
    fields: () => [value],
  };
}
