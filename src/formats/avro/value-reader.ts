// An Avro value as rows. A union of records has a kind of row for each branch, and any value that is not a
// record is a row of one column, `value`.
import { ByteReader } from '../../base/byte-reader';
import { ByteWriter } from '../../base/byte-writer';
import { js, lines, type Code, type Program } from '../../base/code';
import { quote } from '../../base/errors';
import type { MarkErrorSite, RowReader, ValueReader } from '../format';
import { checkAtEnd, checkWithinEnd, readBranch } from './checks';
import { Decoders } from './decoders';
import { InputField } from './input-field';
import { misplacedLogicalTypes } from './lint';
import { logicalTypeOf } from './logical-types';
import { typesIn, valueBranchesOf, type AvroRecord, type AvroType, type AvroUnion } from './schema';

const WRAPPER_NAME = 'tidemill.Value';

/** Rewrites one whole body before it is read. */
export type BodyConverter = (reader: ByteReader, writer: ByteWriter) => void;

export function isUnionOfRecords(type: AvroType): type is AvroUnion {
  const branches = valueBranchesOf(type);
  return type.kind === 'union' && branches.length > 0 && branches.every(({ kind }) => kind === 'record');
}

export function avroReader(
  program: Program,
  type: AvroType,
  isDelimited: boolean,
  convert?: BodyConverter,
): ValueReader {
  const decoders = new Decoders(program);
  const checkEnd = js`${program.bind(isDelimited ? checkAtEnd : checkWithinEnd)}(reader);`;
  const readerOf = (record: AvroRecord): RowReader => new AvroRowReader(record, decoders, checkEnd);
  const common = {
    prelude: convert && js`reader = ${program.bind(converting(convert))}(reader);`,
    warnings: misplacedLogicalTypes(type),
  };
  if (!isUnionOfRecords(type))
    return { ...common, variants: [readerOf(type.kind === 'record' ? type : wrapped(type))] };
  const nullReader: RowReader = { scan: () => checkEnd, warnings: () => [] };
  return {
    ...common,
    variants: type.branches.map((branch) => (branch.kind === 'record' ? readerOf(branch) : nullReader)),
    variantIndex: js`${program.bind(readBranch)}(reader, ${type.branches.length})`,
  };
}

export class AvroRowReader implements RowReader {
  readonly row: InputField;
  readonly recordName: string | undefined;

  constructor(
    readonly record: AvroRecord,
    decoders: Decoders,
    private readonly checkEnd: Code,
  ) {
    // A record with a logical type stands for one value. Without its annotations it has columns again.
    const type = logicalTypeOf(record) ? { ...record, name: `${record.name}_`, json: {} } : record;
    this.row = new InputField({ name: '', type, json: {} }, decoders);
    this.recordName = record.name === WRAPPER_NAME ? undefined : record.name;
  }

  scan(mark: MarkErrorSite): Code {
    return lines([
      js`const depth = 0;`,
      ...this.row.declarations(),
      js`reader.seek(reader.at);`,
      this.row.scan((field) => mark(`field ${quote(field.path().join('.'))}`)),
      js`${mark('')} ${this.checkEnd}`,
    ]);
  }

  warnings(): string[] {
    return this.row.decodedFields().flatMap((field) => {
      const logical = [...typesIn(field.nonNullType)].map(logicalTypeOf).find((one) => one?.readingDrops);
      if (!logical) return [];
      const verb = logicalTypeOf(field.nonNullType) ? 'is' : 'holds';
      return `${quote(field.path().join('.'))} ${verb} ${logical.name}, and expressions drop its ${logical.readingDrops}`;
    });
  }
}

function wrapped(type: AvroType): AvroRecord {
  return { kind: 'record', name: WRAPPER_NAME, fields: [{ name: 'value', type, json: {} }], json: {} };
}

function converting(convert: BodyConverter): (reader: ByteReader) => ByteReader {
  const converted = new ByteWriter(1024);
  return function convertBody(reader) {
    converted.at = 0;
    convert(reader, converted);
    return new ByteReader(converted.written());
  };
}
