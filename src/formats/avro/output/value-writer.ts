// Rows as Avro values: the schema that holds all their variants, and the code that writes each.
import { js, type Program } from '../../../base/code';
import { UsageError } from '../../../base/errors';
import { constant } from '../../../sql/tree';
import { VOID, type StructField } from '../../../sql/types';
import type { OutputVariant, Schema, ValueWriter, WriteContext, WriterOptions } from '../../format';
import { Resolution } from '../evolution/resolution';
import { writeIndex } from '../evolution/transcoder';
import { removeLength } from '../raw-bytes';
import { admitsNull, branchesOf, primitive, unionOf, type AvroRecord, type AvroType } from '../schema';
import { AvroRowReader, isUnionOfRecords } from '../value-reader';
import { DerivedSchema } from './derived-schema';
import { RowWriter } from './row-writer';
import { withValidNames } from './valid-names';

type OutputAvroSchema = Schema & { readonly omitsLength: boolean };

/** What the writer needs from the format's own schema class. */
interface Schemas {
  readonly targetType: AvroType | undefined;
  schemaOf(type: AvroType, computed: ReadonlySet<string>): OutputAvroSchema;
}

export class AvroValueWriter implements ValueWriter {
  readonly schema: OutputAvroSchema;
  readonly columns: readonly StructField[];
  readonly warnings: readonly string[];
  private readonly records = new Map<OutputVariant, AvroRecord>();
  private readonly derived: AvroType;
  private readonly target: AvroType;
  private readonly resolution: Resolution;

  /** `inputType` is absent where the input is in another format. */
  constructor(
    private readonly program: Program,
    inputType: AvroType | undefined,
    variants: readonly OutputVariant[],
    private readonly options: WriterOptions,
    { targetType, schemaOf }: Schemas,
  ) {
    const derivation = new DerivedSchema(options);
    const isUnion = inputType ? isUnionOfRecords(inputType) : variants.length > 1;
    for (const variant of variants)
      if (variant.row)
        this.records.set(variant, derivation.rowRecord(variant.row, avroInputOf(variant)?.row, isUnion));
    const [[first, firstRecord]] = this.records;

    // Where the steps kept the row's type, a value that was wrapped in a row is unwrapped again.
    const isAsRead = inputType && firstRecord === avroInputOf(first)?.record;
    this.derived = isUnion ? this.unionOf(variants, inputType, options) : isAsRead ? inputType : firstRecord;
    derivation.records.resolveNameClashes(this.derived);
    this.target = targetType ?? this.derived;
    this.schema = schemaOf(targetType ?? withValidNames(this.derived), derivation.computed);

    const mayLeaveOut = options.target?.mayLeaveOut;
    this.resolution = new Resolution(
      mayLeaveOut ? { kind: 'inserting', zone: options.zone, mayLeaveOut } : { kind: 'promoting' },
    );
    const problem = this.resolution.problem(this.derived, this.target);
    if (problem) throw new UsageError('INCOMPATIBLE_DATA_FOR_TABLE', `in the output's schema, ${problem}`);
    this.warnings = [...this.resolution.warnings].map((warning) => `in the output's schema, ${warning}`);
    this.columns = firstRecord.fields.map((field, i) => ({
      name: field.name,
      type: first.row!.fields[i].expr.type,
      nullable: admitsNull(field.type),
    }));
  }

  write(variant: OutputVariant, context: WriteContext): readonly string[] {
    const { emitter } = context;
    const { derived, target } = this;
    const { omitsLength } = this.schema;
    const { row } = variant;
    const record = this.records.get(variant);
    const rowWriter = new RowWriter(context, this.resolution, this.options.timestamps !== 'millis');
    if (omitsLength) emitter.add(js`const valueStart = writer.at;`);
    if (!row || !record) rowWriter.writeColumn(constant(VOID, null), derived, target, []);
    else if (!branchesOf(derived).includes(record))
      rowWriter.writeColumn(row.fields[0].expr, derived, target, ['value']);
    else {
      const branch = this.resolution.branchFor(record, derived, target) as AvroRecord;
      emitter.add(writeIndex(target, branch));
      rowWriter.writeRecord(row, record, branch);
    }
    if (omitsLength) emitter.add(js`${this.program.bind(removeLength)}(writer, valueStart);`);
    return rowWriter.warnings;
  }

  /** With `schema.name`, all the rows must be alike, and they become one record. */
  private unionOf(
    variants: readonly OutputVariant[],
    inputType: AvroType | undefined,
    { name }: WriterOptions,
  ): AvroType {
    const inputNull = inputType && branchesOf(inputType).find(({ kind }) => kind === 'null');
    const branches = [
      ...new Set(variants.map((variant) => this.records.get(variant) ?? inputNull ?? primitive('null'))),
    ];
    if (name === undefined) return unionOf(branches);
    if (new Set(this.records.values()).size > 1)
      throw new UsageError(
        'INVALID_OUTPUT_COLUMN',
        'schema.name names one record, but the steps make different rows of the types in the input',
      );
    return branches.length === 1 ? branches[0] : unionOf(branches);
  }
}

function avroInputOf({ input }: OutputVariant): AvroRowReader | undefined {
  return input instanceof AvroRowReader ? input : undefined;
}
