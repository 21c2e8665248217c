// Rows as Avro values: the schema that holds all their variants, and the code that writes each.
import { js, type Program } from '../../base/code';
import type { StructField } from '../../sql/types';
import type { OutputVariant, Schema, ValueWriter, WriteContext } from '../format';
import { OutputSchema } from './output-schema';
import { removeLength } from './raw-bytes';
import { RowWriter } from './row-writer';
import { admitsNull, primitive, unionOf, type AvroRecord, type AvroType } from './schema';
import { AvroRowReader, isUnionOfRecords } from './value-reader';

type OutputAvroSchema = Schema & { readonly omitsLength: boolean };

export class AvroValueWriter implements ValueWriter {
  readonly schema: OutputAvroSchema;
  readonly columns: readonly StructField[];
  private readonly records = new Map<OutputVariant, AvroRecord>();
  private readonly isUnion: boolean;

  /** `inputType` is absent where the input is in another format. */
  constructor(
    private readonly program: Program,
    inputType: AvroType | undefined,
    private readonly variants: readonly OutputVariant[],
    schemaOf: (type: AvroType) => OutputAvroSchema,
  ) {
    const derived = new OutputSchema();
    for (const variant of variants)
      if (variant.row) this.records.set(variant, derived.recordFor(variant.row, avroInputOf(variant)?.row));
    const [[first, firstRecord]] = this.records;
    this.isUnion = inputType ? isUnionOfRecords(inputType) : variants.length > 1;

    let type: AvroType = firstRecord;
    if (this.isUnion) {
      const inputNull =
        inputType?.kind === 'union' ? inputType.branches.find(({ kind }) => kind === 'null') : undefined;
      type = unionOf(variants.map((variant) => this.records.get(variant) ?? inputNull ?? primitive('null')));
    } else if (inputType && firstRecord === avroInputOf(first)?.record) {
      // The steps kept the row's type, so a value that was wrapped in a row is unwrapped again.
      type = inputType;
    }
    derived.resolveNameClashes(type);
    this.schema = schemaOf(type);
    this.columns = firstRecord.fields.map((field, i) => ({
      name: field.name,
      type: first.row!.fields[i].expr.type,
      nullable: admitsNull(field.type),
    }));
  }

  write(variant: OutputVariant, context: WriteContext): readonly string[] {
    const { emitter } = context;
    const { omitsLength } = this.schema;
    if (this.isUnion) emitter.add(js`writer.int(${this.variants.indexOf(variant)});`);
    if (!variant.row) return [];
    const rowWriter = new RowWriter(context);
    if (omitsLength) emitter.add(js`const valueStart = writer.at;`);
    rowWriter.writeRecord(variant.row, this.records.get(variant)!);
    if (omitsLength) emitter.add(js`${this.program.bind(removeLength)}(writer, valueStart);`);
    return rowWriter.warnings;
  }
}

function avroInputOf({ input }: OutputVariant): AvroRowReader | undefined {
  return input instanceof AvroRowReader ? input : undefined;
}
