// Derives the output's JSON Schema from the rows, and writes them under it or under a target.
import { containsType, type StructField } from '../../../sql/types';
import type { OutputVariant, Schema, ValueWriter, WriteContext, WriterOptions } from '../../format';
import { Derivation } from '../../json/declared/derivation';
import type { JsonNode } from '../../json/description';
import { writeJson } from '../../json/row-writer';
import { describe } from '../describe';
import { orNull } from '../shape';
import { isSame, type Subschema } from '../subschema';
import { PropertyBuilder } from './builder';
import { targetFitting } from './target';

/** What the writer needs from the format's own schema class. */
interface Schemas {
  readonly target: Subschema | undefined;
  schemaOf(derived: Subschema): Schema;
}

export class JsonSchemaWriter implements ValueWriter {
  readonly schema: Schema;
  readonly columns: readonly StructField[];
  readonly warnings: readonly string[];
  private readonly nodes = new Map<OutputVariant, JsonNode>();

  constructor(
    variants: readonly OutputVariant[],
    private readonly options: WriterOptions,
    { target, schemaOf }: Schemas,
  ) {
    const { zone, name } = options;
    const derivation = new Derivation(new PropertyBuilder(options.timestamps));
    const fitting = targetFitting(zone, options.target?.mayLeaveOut);
    const rows = variants.filter((variant) => variant.row);
    const timeType = rows.some(({ row }) => containsType(row!.type, ({ kind }) => kind === 'time'));
    const targetNode = target && describe(target, { zone, timeType });
    const branches: Subschema[] = [];
    for (const variant of rows) {
      const { row: input, recordName: inputName } = variant.input;
      const { schema } = derivation.ofRow(variant.row!, { input, inputName, name });
      const own = describe(schema, { zone, timeType });
      this.nodes.set(variant, targetNode ? fitting.ofRoot(own, targetNode) : own);
      if (!branches.some((branch) => isSame(branch, schema))) branches.push(schema);
    }
    const value = branches.length === 1 ? branches[0] : { anyOf: branches };
    const hasNull = rows.length < variants.length;
    const derived = hasNull ? orNull(value) : value;
    for (const variant of variants)
      if (!variant.row) this.nodes.set(variant, targetNode ?? describe(derived, { zone, timeType }));
    this.schema = options.target?.schema ?? schemaOf(derived);
    this.columns = rows[0].row!.fields.map(({ name, expr }) => ({
      name,
      type: expr.type,
      nullable: expr.nullable,
    }));
    this.warnings = [...fitting.warnings];
  }

  write(variant: OutputVariant, context: WriteContext): readonly string[] {
    return writeJson(variant, context, this.nodes.get(variant)!, { zone: this.options.zone });
  }
}
