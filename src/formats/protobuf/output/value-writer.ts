// Rows as Protobuf messages: their schema, and the code that writes them.
import { js } from '../../../base/code';
import { failData, UsageError } from '../../../base/errors';
import type { Row } from '../../../sql/plan';
import { sameType, type StructField } from '../../../sql/types';
import type { OutputVariant, Schema, ValueWriter, WriteContext, WriterOptions } from '../../format';
import type { ProtoFile } from '../schema';
import { deriveFile } from './derived-schema';
import { Resolution } from './resolution';
import { RowWriter } from './row-writer';

/** What the writer needs from the format's own schema class. */
interface Schemas {
  /** Absent where the input is in another format. */
  readonly input: ProtoFile | undefined;
  readonly target: ProtoFile | undefined;
  schemaOf(file: ProtoFile): Schema;
}

export class ProtobufValueWriter implements ValueWriter {
  readonly schema: Schema;
  readonly columns: readonly StructField[];
  readonly warnings: readonly string[] = [];
  private readonly file: ProtoFile;

  constructor(
    variants: readonly OutputVariant[],
    private readonly options: WriterOptions,
    { input, target, schemaOf }: Schemas,
  ) {
    const written = variants.filter((variant) => variant.row);
    const rows = written.map(({ row }) => row!);
    if (!target && rows.some((row) => !sameType(row.type, rows[0].type)))
      throw new UsageError(
        'INVALID_OUTPUT_COLUMN',
        'a Protobuf output has one message, but the steps make different rows of the types in the input',
      );
    this.file = target ?? deriveFile(widest(rows), input, written[0].input.recordName, options.name);
    this.schema = schemaOf(this.file);
    this.columns = rows[0].fields.map(({ name, expr }) => ({
      name,
      type: expr.type,
      nullable: expr.nullable,
    }));
  }

  write({ row }: OutputVariant, context: WriteContext): readonly string[] {
    const { emitter } = context;
    if (!row) {
      emitter.add(js`${emitter.program.bind(failNullValue)}();`);
      return [];
    }
    const resolution = new Resolution(this.options.zone, this.options.target?.mayLeaveOut);
    new RowWriter(context, resolution).writeFields(row, this.file.main, []);
    return [...resolution.warnings];
  }
}

/** The first row, with each column nullable if it is so in any. */
function widest([first, ...others]: readonly Row[]): Row {
  const fields = first.fields.map((column, i) =>
    others.some((row) => row.fields[i].expr.nullable)
      ? { ...column, expr: { ...column.expr, nullable: true } }
      : column,
  );
  return { ...first, fields };
}

function failNullValue(): never {
  return failData('VALUE_DOES_NOT_FIT', 'the value is null, which a Protobuf message cannot be');
}
